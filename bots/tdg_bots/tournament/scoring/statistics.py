"""Means, Elo and the sequential test. A pair of matches shares its dice, so it is one sample."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

Z_95 = 1.959964
_ELO_PER_LOGIT = 400 / math.log(10)
SPRT_BOUND = math.log(0.95 / 0.05)  # both kinds of error are 5%


@dataclass
class Ratio:
    """A total over a count, such as points per game. Whole sums do not depend on their order."""

    samples: int = 0
    total: int = 0
    count: int = 0
    _totals_squared: int = 0
    _products: int = 0
    _counts_squared: int = 0

    def add(self, total: int, count: int, times: int = 1) -> None:
        self.samples += times
        self.total += times * total
        self.count += times * count
        self._totals_squared += times * total * total
        self._products += times * total * count
        self._counts_squared += times * count * count

    @property
    def mean(self) -> float:
        return self.total / max(self.count, 1)

    @property
    def variance_of_total(self) -> float:
        if self.samples < 2:
            return 0.0
        total, count = self.total, self.count
        squares = self._totals_squared * count**2 - 2 * self._products * total * count
        squares += self._counts_squared * total**2
        return squares / count**2 * self.samples / (self.samples - 1)

    def error(self, widest: float) -> float:
        """Half the 95% interval. One sample says nothing of its spread, and gets `widest`."""
        if self.samples < 2:
            return widest
        return _student(self.samples - 1) * math.sqrt(self.variance_of_total) / self.count


def elo_ratings(
    agents: int, pairings: Sequence[tuple[int, int]], wins: Sequence[Ratio]
) -> list[tuple[float, float]]:
    """Each agent's rating, about a mean of zero, and half its 95% interval.

    Maximum likelihood, with half a win and half a loss added to each pairing so that a clean
    sweep stays finite. The intervals are a sandwich estimate from the spread of the pairs.
    """
    import numpy as np

    design = np.zeros((len(pairings), agents))
    for row, pairing in zip(design, pairings, strict=True):
        row[list(pairing)] = 1, -1
    won = np.array([ratio.total + 0.5 for ratio in wins])
    played = np.array([ratio.count + 1.0 for ratio in wins])
    ratings = np.zeros(agents)
    for _ in range(100):
        chances = 1 / (1 + np.exp(-design @ ratings))
        weights = played * chances * (1 - chances)
        inverse = np.linalg.pinv(design.T * weights @ design, rcond=1e-12, hermitian=True)
        step = inverse @ design.T @ (won - played * chances)
        ratings += step / max(np.abs(step).max(), 1)
        if np.abs(step).max() < 1e-10:
            break
    spread = design.T * (weights * [_pairing_effect(ratio) for ratio in wins]) @ design
    errors = Z_95 * np.sqrt(np.diag(inverse @ spread @ inverse))
    return list(
        zip((_ELO_PER_LOGIT * ratings).tolist(), (_ELO_PER_LOGIT * errors).tolist(), strict=True)
    )


def log_likelihood_ratio(wins: Ratio, elo0: float, elo1: float) -> float:
    """For `elo1` against `elo0`, by the normal approximation. Beyond ±SPRT_BOUND it is settled."""
    low, high = (1 / (1 + 10 ** (-elo / 400)) for elo in (elo0, elo1))
    middle = (low + high) / 2
    variance = _pairing_effect(wins) * middle * (1 - middle)
    return wins.count * (high - low) * (wins.mean - middle) / variance


def _pairing_effect(wins: Ratio) -> float:
    """The variance, as a share of that of unpaired matches; drawn to 1 in a small sample."""
    unpaired = wins.count * wins.mean * (1 - wins.mean)
    return (wins.variance_of_total + 2) / (unpaired + 2)


def _student(degrees: int) -> float:
    """The 97.5% point of Student's t."""
    if degrees < 4:
        return (12.706, 4.303, 3.182)[degrees - 1]
    return Z_95 + 2.3723 / degrees + 2.8225 / degrees**2 + 2.5558 / degrees**3
