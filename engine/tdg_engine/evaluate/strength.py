"""Cubeless games between evaluators, and a net's score against Pubeval."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from tdg_engine.evaluate.bearoff import bearoff_table
from tdg_engine.evaluate.evaluators import net_evaluator, pubeval_evaluator
from tdg_engine.evaluate.net import Net
from tdg_engine.kernels.choose import play_pairs
from tdg_engine.kernels.evaluator import Evaluator
from tdg_engine.runtime.intervals import student_95


class Estimate(NamedTuple):
    """An estimate is a measured mean, and how far off it may be."""

    mean: float
    error: float  # half the width of the 95% interval

    @classmethod
    def of(cls, samples: NDArray[np.float64]) -> "Estimate":
        """Return the estimate from two or more independent samples."""
        standard_error = samples.std(ddof=1) / len(samples) ** 0.5
        return cls(float(samples.mean()), float(student_95(len(samples) - 1) * standard_error))

    def __str__(self) -> str:
        return f"{self.mean:+.3f} ± {self.error:.3f}"


def duel(
    first: Evaluator, second: Evaluator, seeds: Sequence[int], referee: Evaluator | None = None
) -> tuple[NDArray[np.int64], NDArray[np.float64]]:
    """Return `first`'s points and luck in two games with each seed's dice. It opens the first."""
    points, luck = np.zeros((len(seeds), 2), np.int64), np.zeros((len(seeds), 2))
    streams = np.fromiter((seed % 2**63 for seed in seeds), np.int64, len(seeds))
    judging = first if referee is None else referee
    play_pairs(first, second, judging, bearoff_table(), streams, referee is not None, points, luck)
    return points, luck


def against_pubeval(net: Net, games: int, seed: int = 0, exact: bool = True) -> Estimate:
    """Return the points per cubeless game at 1-ply, with backgammons counting three."""
    seeds = range(seed << 32, (seed << 32) + games // 2)
    points, _ = duel(net_evaluator(net, exact), pubeval_evaluator(), seeds)
    return Estimate.of(points.mean(axis=1))
