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
from tdg_engine.runtime.archive import Arrays

_WEIGHT_DECAY = 0.01


class Fitter:
    """A net and its optimiser. `squash` gives the outputs and their slopes, from the last sums."""

    def __init__(self, network: Network, squash: Callable[[Floats], tuple[Floats, Floats]]) -> None:
        self.network, self._squash = network, squash
        self.optimiser = Adam(network.parameters, _WEIGHT_DECAY)

    def fit(
        self,
        encode: Callable[[NDArray[np.int64]], Floats],
        targets: Floats,
        batch: int,
        rate: float,
        generator: np.random.Generator,
    ) -> None:
        """One pass by squared error. `encode` is given rows; a target that is NaN is ignored."""
        order = generator.permutation(len(targets))
        for first in range(0, len(order), batch):
            rows, gradients = order[first : first + batch], self.network.zero_gradients()
            self.network.add_gradients(
                encode(rows), partial(self._slopes, targets[rows]), gradients
            )
            self.optimiser.step(gradients, rate)

    def _slopes(self, targets: Floats, sums: Floats) -> Floats:
        outputs, steepness = self._squash(sums[: len(targets)])
        slopes = np.zeros_like(sums)
        slopes[: len(targets)] = np.nan_to_num(outputs - targets) * steepness
        return slopes


class Learner:
    def __init__(self, game: Game, recipe: ProbsRecipe, generator: np.random.Generator) -> None:
        self.game, self._recipe = game, recipe
        self.v = Fitter(game.v_network(generator), _tanh)
        self.q = Fitter(game.q_network(generator), _tanh)

    def iterate(self, rate: float, generator: np.random.Generator) -> None:
        game, recipe = self.game, self._recipe
        states, results = self._self_play(generator)
        self._fit(self.v, states, results, 1, rate, generator)
        roots = states[generator.random(len(states)) < recipe.searched]
        v, q = (partial(game.predict, fitter.network) for fitter in (self.v, self.q))
        values = beam_search(game, roots, recipe.expansions, recipe.depth, v, q)
        self._fit(self.q, roots, values, recipe.passes, rate, generator)

    def state(self) -> Arrays:
        return self.v.optimiser.state("v") | self.q.optimiser.state("q")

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
        """The states seen, and each one's final result for its player to move."""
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
        recipe, legal = self._recipe, self.game.legal(states)
        values = self.game.predict(self.q.network, states).astype(np.float64)
        liking = np.exp(values / recipe.temperature) * legal
        noise = (generator.gamma(recipe.dirichlet, size=legal.shape) + 1e-300) * legal
        chances = (1 - recipe.exploration) * _shares(liking) + recipe.exploration * _shares(noise)
        # The first of several exponential clocks to ring is each one's by its share.
        drawn: NDArray[np.int64] = (chances / generator.exponential(size=legal.shape)).argmax(
            axis=1
        )
        return drawn


def _shares(weights: NDArray[np.float64]) -> NDArray[np.float64]:
    shares: NDArray[np.float64] = weights / weights.sum(axis=1, keepdims=True)
    return shares


def _tanh(sums: Floats) -> tuple[Floats, Floats]:
    outputs = np.tanh(sums)
    return outputs, 1 - outputs * outputs
