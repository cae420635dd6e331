"""TD(lambda) self-play, as in the TD-Gammon papers."""

import numpy as np

from tdg_engine.evaluate.bearoff import bearoff_table
from tdg_engine.evaluate.encodings import ENCODINGS
from tdg_engine.evaluate.evaluators import net_evaluator, weight_count, weight_views
from tdg_engine.evaluate.net import Floats, Net, named_arrays
from tdg_engine.kernels.board import START, Boards
from tdg_engine.kernels.forward import TD_OUTPUTS
from tdg_engine.kernels.structs import allocate
from tdg_engine.kernels.td import train_games
from tdg_engine.kernels.whitening import WHITENING
from tdg_engine.learn.recipes import TdRecipe
from tdg_engine.learn.whitening import StepWhitening
from tdg_engine.runtime.archive import Arrays

_GAMES_PER_STEP = 1000
# Until the whitening has seen real games, a high rate would drive the hidden units to 0 or 1.
_WARM_UP_GAMES, _WARM_UP_RATE = 2000, 0.15
_NO_WHITENING = allocate(WHITENING)


def random_net(encoding: str, hidden: int, seed: int, spread: float = 0.5) -> Net:
    """Return an untrained sigmoid net. The papers' initial weights are all within 0.5 of zero."""
    generator = np.random.default_rng(seed)

    def uniform(*shape: int, within: float = 0.5) -> Floats:
        return generator.uniform(-within, within, shape).astype(np.float32)

    units = hidden or TD_OUTPUTS
    layers = [(uniform(ENCODINGS[encoding].inputs, units, within=spread), uniform(units))]
    if hidden:
        layers.append((uniform(hidden, TD_OUTPUTS), uniform(TD_OUTPUTS)))
    return Net(encoding, "sigmoid", layers)


class TdTrainer:
    """Trains a net that plays both sides with no help. `starts` replaces the opening position."""

    def __init__(self, recipe: TdRecipe, seed: int, starts: Boards | None = None) -> None:
        self.games = 0
        self.recipe, self._seed, self._starts = recipe, seed, starts
        initial = random_net(recipe.encoding, recipe.hidden, seed, recipe.spread)
        self._evaluator = net_evaluator(initial, exact=False)
        self._weights = weight_views(self._evaluator["net"], initial.layers)
        self._traces = np.zeros((TD_OUTPUTS, weight_count(self._evaluator["net"])), np.float32)
        inputs = ENCODINGS[recipe.encoding].inputs
        self._whitening = StepWhitening(inputs, recipe.hidden) if recipe.is_whitened else None

    def advance(self) -> None:
        recipe, starts = self.recipe, self._starts
        games = np.arange(self.games, min(self.games + _GAMES_PER_STEP, recipe.games))
        rates = np.interp(games, [0, recipe.games], [recipe.rate, recipe.final_rate])
        if self._whitening and self.games < _WARM_UP_GAMES:
            rates = np.minimum(rates, _WARM_UP_RATE)
        train_games(
            self._evaluator,
            bearoff_table(),
            recipe.hidden,
            START if starts is None else starts[games % len(starts)],
            self._seed,
            self.games,
            rates,
            float(recipe.trace_decay),
            self._traces,
            self._whitening.struct if self._whitening else _NO_WHITENING,
            starts is None,
        )
        self.games += len(games)
        if self._whitening:
            self._whitening.renew()

    def net(self) -> Net:
        layers = [(weights.copy(), biases.copy()) for weights, biases in self._weights]
        return Net(self.recipe.encoding, "sigmoid", layers)

    def state(self) -> Arrays:
        return named_arrays("", self._weights) | (
            self._whitening.state() if self._whitening else {}
        )
