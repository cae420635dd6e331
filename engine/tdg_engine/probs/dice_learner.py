"""One iteration of PROBS for backgammon. Its nets have five outputs, so that Q can also double."""

import numpy as np

from tdg_engine.evaluate.bearoff import bearoff_table
from tdg_engine.evaluate.encodings import ENCODINGS
from tdg_engine.evaluate.evaluators import net_evaluator
from tdg_engine.evaluate.net import Floats, Net
from tdg_engine.kernels.board import LANES, Boards
from tdg_engine.kernels.forward import OUTPUTS
from tdg_engine.learn.encoder import Encoder
from tdg_engine.learn.layers import sigmoid
from tdg_engine.learn.minibatch import Network
from tdg_engine.probs.dice_search import MOST_PLAYS, play_games, search_plays
from tdg_engine.probs.learner import Fitter
from tdg_engine.probs.recipes import ProbsRecipe

_ENCODING = "deep"
_HIDDEN = (64, 32)


class DiceLearner:
    """This learner holds backgammon's V and Q, both of which judge the board after a play."""

    def __init__(self, recipe: ProbsRecipe, generator: np.random.Generator) -> None:
        self._recipe, self._encode = recipe, Encoder(_ENCODING)
        sizes = [ENCODINGS[_ENCODING].inputs, *_HIDDEN, OUTPUTS]
        self.v, self.q = (Fitter(Network.dense(sizes, generator), _logistic) for _ in range(2))

    def iterate(self, rate: float, generator: np.random.Generator) -> None:
        """Play games and fit V to their results, then search and fit Q to the values found."""
        recipe, table = self._recipe, bearoff_table()
        q = net_evaluator(self.net(), exact=False)
        play_seed, search_seed = generator.integers(2**62, size=2)
        played, results = _empty_samples(recipe.memory)
        count = play_games(
            q,
            table,
            recipe.games,
            play_seed,
            recipe.exploration,
            recipe.temperature,
            played,
            results,
        )
        self._fit(self.v, played, results[:count], rate, generator)

        roots = played[:count][generator.random(count) < recipe.searched]
        boards, values = _empty_samples(len(roots) * MOST_PLAYS)
        v = net_evaluator(self.net(self.v), exact=False)
        count = search_plays(q, v, table, roots, search_seed, recipe.expansions, boards, values)
        for _ in range(recipe.passes):
            self._fit(self.q, boards, values[:count], rate, generator)

    def net(self, fitter: Fitter | None = None) -> Net:
        """Return the net that `fitter` is training, which is Q by default."""
        parameters = (fitter or self.q).network.parameters
        return Net(_ENCODING, "relu", list(zip(parameters[::2], parameters[1::2], strict=True)))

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


def _empty_samples(rows: int) -> tuple[Boards, Floats]:
    return np.zeros((rows, LANES), np.int8), np.zeros((rows, OUTPUTS), np.float32)


def _logistic(sums: Floats) -> tuple[Floats, Floats]:
    outputs = sigmoid(sums)
    return outputs, outputs * (1 - outputs)
