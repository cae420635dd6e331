"""One iteration of PROBS for backgammon. Its nets have five outputs, so that Q can also double."""

import numpy as np

from tdg_engine.evaluate.bearoff import bearoff_table
from tdg_engine.evaluate.encodings import ENCODINGS
from tdg_engine.evaluate.evaluators import net_evaluator
from tdg_engine.evaluate.net import Floats, Net
from tdg_engine.kernels.board import LANES, Boards
from tdg_engine.kernels.forward import OUTPUTS
from tdg_engine.learn.experience import Encoder
from tdg_engine.learn.layers import sigmoid
from tdg_engine.learn.minibatch import Network
from tdg_engine.probs.dice_search import MOST_PLAYS, play_games, search_plays
from tdg_engine.probs.learner import Fitter
from tdg_engine.probs.recipes import ProbsRecipe
from tdg_engine.runtime.archive import Arrays

_ENCODING = "deep"
_HIDDEN = (64, 32)


class DiceLearner:
    def __init__(self, recipe: ProbsRecipe, generator: np.random.Generator) -> None:
        self._recipe, self._encode = recipe, Encoder(_ENCODING)
        sizes = [ENCODINGS[_ENCODING].inputs, *_HIDDEN, OUTPUTS]
        self.v, self.q = (Fitter(Network.dense(sizes, generator), _logistic) for _ in range(2))

    def iterate(self, rate: float, generator: np.random.Generator) -> None:
        recipe, table = self._recipe, bearoff_table()
        q, (seed, other_seed) = (
            net_evaluator(self.net(), exact=False),
            generator.integers(2**62, size=2),
        )
        played, results = _blank(recipe.memory)
        count = play_games(
            q, table, recipe.games, seed, recipe.exploration, recipe.temperature, played, results
        )
        self._fit(self.v, played, results[:count], rate, generator)

        roots = played[:count][generator.random(count) < recipe.searched]
        boards, values = _blank(len(roots) * MOST_PLAYS)
        v = net_evaluator(self.net(self.v), exact=False)
        count = search_plays(q, v, table, roots, other_seed, recipe.expansions, boards, values)
        for _ in range(recipe.passes):
            self._fit(self.q, boards, values[:count], rate, generator)

    def net(self, fitter: Fitter | None = None) -> Net:
        """Q, by default."""
        parameters = (fitter or self.q).network.parameters
        return Net(_ENCODING, "relu", list(zip(parameters[::2], parameters[1::2], strict=True)))

    def state(self) -> Arrays:
        return self.v.optimiser.state("v") | self.q.optimiser.state("q")

    def _fit(
        self,
        fitter: Fitter,
        boards: Boards,
        targets: Floats,
        rate: float,
        generator: np.random.Generator,
    ) -> None:
        fitter.fit(
            lambda rows: self._encode(boards[rows]), targets, self._recipe.batch, rate, generator
        )


def _blank(rows: int) -> tuple[Boards, Floats]:
    return np.zeros((rows, LANES), np.int8), np.zeros((rows, OUTPUTS), np.float32)


def _logistic(sums: Floats) -> tuple[Floats, Floats]:
    outputs = sigmoid(sums)
    return outputs, outputs * (1 - outputs)
