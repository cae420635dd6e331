"""Cubeless games between judges, and a net's score against Pubeval."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from tdg_engine.evaluate.bearoff import bearoff_table
from tdg_engine.evaluate.evaluators import net_evaluator, pubeval_evaluator
from tdg_engine.evaluate.net import Net
from tdg_engine.kernels.choose import play_pairs
from tdg_engine.kernels.evaluator import Evaluator

Z_95 = 1.96


class Estimate(NamedTuple):
    mean: float
    error: float  # half the width of the 95% interval

    @classmethod
    def of(cls, samples: NDArray[np.float64]) -> "Estimate":
        """From two or more independent samples."""
        return cls(float(samples.mean()), float(Z_95 * samples.std(ddof=1) / len(samples) ** 0.5))

    def __str__(self) -> str:
        return f"{self.mean:+.3f} ± {self.error:.3f}"


def duel(
    first: Evaluator, second: Evaluator, seeds: Sequence[int], referee: Evaluator | None = None
) -> tuple[NDArray[np.int64], NDArray[np.float64]]:
    """`first`'s points and luck in two games a seed: it opens the first, with the same dice."""
    points, luck = np.zeros((len(seeds), 2), np.int64), np.zeros((len(seeds), 2))
    streams = np.fromiter((seed % 2**63 for seed in seeds), np.int64, len(seeds))
    judging = first if referee is None else referee
    play_pairs(first, second, judging, bearoff_table(), streams, referee is not None, points, luck)
    return points, luck


def against_pubeval(net: Net, games: int, seed: int = 0, exact: bool = True) -> Estimate:
    """Points per cubeless game at 1-ply, with backgammons counting three."""
    seeds = range(seed << 32, (seed << 32) + games // 2)
    points, _ = duel(net_evaluator(net, exact), pubeval_evaluator(), seeds)
    return Estimate.of(points.mean(axis=1))
