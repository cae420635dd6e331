"""One iteration of PROBS as published, for the games without dice."""

from collections.abc import Callable
from functools import partial

import numpy as np
from numpy.typing import NDArray

from tdg_engine.evaluate.net import Floats
from tdg_engine.learn.minibatch import Network
from tdg_engine.learn.optimisers import Adam
from tdg_engine.probs.beam import beam_search
from tdg_engine.probs.games import Game
from tdg_engine.probs.recipes import ProbsRecipe
from tdg_engine.probs.results import ONGOING
from tdg_engine.probs.rules import States, play_actions

_WEIGHT_DECAY = 0.01


class Fitter:
    """A fitter trains one net by squared error.

    `activation` turns the sums of the net's last layer into its outputs and their derivatives.
    """

    def __init__(
        self, network: Network, activation: Callable[[Floats], tuple[Floats, Floats]]
    ) -> None:
        self.network, self._activation = network, activation
        self.optimiser = Adam(network.parameters, _WEIGHT_DECAY)

    def fit(
        self,
        encode: Callable[[NDArray[np.int64]], Floats],
        targets: Floats,
        batch: int,
        rate: float,
        generator: np.random.Generator,
    ) -> None:
        """Make one pass over `targets`, ignoring NaNs. `encode` gives the inputs for some rows."""
        order = generator.permutation(len(targets))
        for first in range(0, len(order), batch):
            rows, gradients = order[first : first + batch], self.network.zero_gradients()
            self.network.add_gradients(
                encode(rows), partial(self._loss_gradient, targets[rows]), gradients
            )
            self.optimiser.step(gradients, rate)

    def _loss_gradient(self, targets: Floats, sums: Floats) -> Floats:
        outputs, derivatives = self._activation(sums[: len(targets)])
        gradient = np.zeros_like(sums)
        gradient[: len(targets)] = np.nan_to_num(outputs - targets) * derivatives
        return gradient


class Learner:
    """This learner holds V and Q for a game without dice."""

    def __init__(self, game: Game, recipe: ProbsRecipe, generator: np.random.Generator) -> None:
        self.game, self._recipe = game, recipe
        self.v = Fitter(game.v_network(generator), _tanh)
        self.q = Fitter(game.q_network(generator), _tanh)

    def iterate(self, rate: float, generator: np.random.Generator) -> None:
        """Play games and fit V to their results, then search and fit Q to the values found."""
        game, recipe = self.game, self._recipe
        states, results = self._self_play(generator)
        self._fit(self.v, states, results, 1, rate, generator)
        roots = states[generator.random(len(states)) < recipe.searched]
        if not len(roots):  # A tiny iteration may leave nothing to search.
            return
        v, q = (partial(game.predict, fitter.network) for fitter in (self.v, self.q))
        values = beam_search(game, roots, recipe.expansions, recipe.depth, v, q)
        self._fit(self.q, roots, values, recipe.passes, rate, generator)

    def _fit(
        self,
        fitter: Fitter,
        states: States,
        targets: Floats,
        passes: int,
        rate: float,
        generator: np.random.Generator,
    ) -> None:
        game, batch = self.game, self._recipe.batch
        if game.mirrored:
            states = np.concatenate([states, game.mirrored(states)])
            targets = np.concatenate([targets, targets[:, ::-1]])
        for _ in range(passes):
            fitter.fit(lambda rows: game.encode(states[rows]), targets, batch, rate, generator)

    def _self_play(self, generator: np.random.Generator) -> tuple[States, Floats]:
        """Return the states seen, and each one's final result for its player to move."""
        game, recipe = self.game, self._recipe
        states, live, sign = game.starts(recipe.games), np.arange(recipe.games), 1
        seen, results = [], np.zeros(recipe.games, np.float32)  # for the player who began
        while len(live):
            seen.append((states, live, sign))
            states, ends = play_actions(game.kind, states, self._explore(states, generator))
            over = ends != ONGOING
            results[live[over]] = sign * ends[over]
            states, live, sign = states[~over], live[~over], -sign
        states = np.concatenate([turn for turn, _, _ in seen])
        targets = np.concatenate([sign * results[games] for _, games, sign in seen])
        kept = generator.permutation(len(states))[: recipe.memory]
        return states[kept], targets[kept, None]

    def _explore(self, states: States, generator: np.random.Generator) -> NDArray[np.int64]:
        """Draw an action for each state, from a mixture of Q's softmax and Dirichlet noise."""
        recipe, legal = self._recipe, self.game.legal(states)
        values = self.game.predict(self.q.network, states).astype(np.float64)
        weights = np.exp(values / recipe.temperature) * legal
        noise = (generator.gamma(recipe.dirichlet, size=legal.shape) + 1e-300) * legal
        chances = (1 - recipe.exploration) * _shares(weights) + recipe.exploration * _shares(noise)
        # Dividing by exponential variates makes each action the largest with its own chance.
        keys = chances / generator.exponential(size=legal.shape)
        drawn: NDArray[np.int64] = keys.argmax(axis=1)
        return drawn


def _shares(weights: NDArray[np.float64]) -> NDArray[np.float64]:
    shares: NDArray[np.float64] = weights / weights.sum(axis=1, keepdims=True)
    return shares


def _tanh(sums: Floats) -> tuple[Floats, Floats]:
    outputs = np.tanh(sums)
    return outputs, 1 - outputs * outputs
