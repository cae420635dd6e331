"""What the deep net learns from: self-play games with every roll backed up."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from tdg_engine.evaluate.bearoff import bearoff_table
from tdg_engine.evaluate.encodings import ENCODINGS
from tdg_engine.evaluate.evaluators import SHORTLISTS, load_weights, net_evaluator
from tdg_engine.evaluate.net import Floats, Net
from tdg_engine.kernels import backups
from tdg_engine.kernels.board import LANES, Boards
from tdg_engine.kernels.forward import OUTPUTS
from tdg_engine.kernels.moves import ROLLS
from tdg_engine.kernels.rows import WIDTH_STEP
from tdg_engine.learn.layers import sigmoid
from tdg_engine.learn.products import FrozenNetwork, padded_rows

GAMES_IN_STEP = 64
CACHE_ROWS = 512  # a batch whose layers stay in a core's own cache
_BOARDS_PER_RIVALRY = 6


class Encoder:
    """Boards as rows of inputs, padded with rows of zeros for speed. Serves one thread."""

    def __init__(self, encoding: str) -> None:
        self._inputs = ENCODINGS[encoding].inputs
        sizes = [(self._inputs, WIDTH_STEP), (WIDTH_STEP, OUTPUTS)]
        blank = [(np.zeros(size, np.float32), np.zeros(size[1], np.float32)) for size in sizes]
        self._net = net_evaluator(Net(encoding, "relu", blank))["net"]

    def __call__(self, boards: Boards) -> Floats:
        inputs = np.zeros((padded_rows(len(boards)), self._inputs), np.float32)
        backups.encode(self._net, boards, inputs)
        return inputs


class Experience(NamedTuple):
    pairs: Boards  # (n, 2, LANES): a play that was made, and a rival
    targets: Floats  # (n, 2, OUTPUTS)
    games: int  # that ended
    # For the pruning net: all the plays of some rolls, where each roll's plays end, their equities.
    rivals: Boards
    rival_ends: NDArray[np.int64]
    rival_equities: NDArray[np.float64]


class Tables:
    """GAMES_IN_STEP games that are played side by side, a few turns at a time, by one thread."""

    def __init__(self, net: Net, starts: Boards, generator: np.random.Generator) -> None:
        self._starts = starts
        self.played = np.repeat(generator.choice(starts, GAMES_IN_STEP), 2, axis=0)
        self._evaluator = net_evaluator(net)
        self._encode = Encoder(net.encoding)
        self._candidates = np.zeros((len(self.played) * ROLLS * max(SHORTLISTS), LANES), np.int8)

    def play(
        self, net: Net, turns: int, trace_decay: float, generator: np.random.Generator
    ) -> Experience:
        evaluator, table, played = self._evaluator, bearoff_table(), self.played
        load_weights(evaluator, net)
        network = FrozenNetwork(net.layers)
        boards = np.zeros((turns, GAMES_IN_STEP, 2, LANES), np.int8)
        targets = np.zeros((turns, GAMES_IN_STEP, 2, OUTPUTS), np.float32)
        expected = np.zeros((turns, GAMES_IN_STEP, OUTPUTS), np.float32)
        ended = np.zeros((turns, GAMES_IN_STEP), np.bool_)
        ends = np.zeros(len(played) * ROLLS + 1, np.int64)
        for turn, seed in enumerate(generator.integers(2**62, size=turns)):
            boards[turn] = played.reshape(-1, 2, LANES)
            backups.propose(evaluator, played, self._candidates, ends)
            candidates = self._candidates[: ends[-1]]
            outputs = self._judged(network, candidates)
            means = targets[turn].reshape(-1, OUTPUTS)
            ended[turn] = backups.back_up(
                evaluator, table, candidates, ends, outputs, seed, played, means, expected[turn]
            )
            fresh = generator.choice(self._starts, ended[turn].sum())
            played.reshape(-1, 2, LANES)[ended[turn]] = fresh[:, None]
        _add_later_surprises(targets, expected, ended, trace_decay)

        sample = boards.reshape(-1, LANES)[::_BOARDS_PER_RIVALRY].copy()
        rivals = np.zeros((len(sample) * backups.MOST_RIVALS, LANES), np.int8)
        ends = np.zeros(len(sample) + 1, np.int64)
        rolls = backups.list_rivals(evaluator, sample, int(generator.integers(2**62)), rivals, ends)
        rivals = rivals[: ends[rolls]]
        return Experience(
            boards.reshape(-1, 2, LANES),
            targets.reshape(-1, 2, OUTPUTS),
            int(ended.sum()),
            rivals,
            ends[: rolls + 1],
            backups.exact_equities(evaluator, table, rivals, self._judged(network, rivals)),
        )

    def _judged(self, network: FrozenNetwork, boards: Boards) -> Floats:
        sums = [
            network.predict(self._encode(boards[start : start + CACHE_ROWS]))
            for start in range(0, max(len(boards), 1), CACHE_ROWS)
        ]
        return sigmoid(np.concatenate(sums))


def _add_later_surprises(
    targets: Floats, expected: Floats, ended: NDArray[np.bool_], trace_decay: float
) -> None:
    """Make one-turn backups into lambda-returns from which each roll's luck is absent.

    The rival, which was not played on, gets the same correction as its twin.
    """
    for turn in reversed(range(len(targets) - 1)):
        surprise = (targets[turn + 1, :, 0] - expected[turn]) * ~ended[turn, :, None]
        seen_by_other = surprise[:, [0, 3, 4, 1, 2]] * [-1, 1, 1, 1, 1]
        targets[turn] += trace_decay * seen_by_other[:, None]
    np.clip(targets, 0, 1, out=targets)
