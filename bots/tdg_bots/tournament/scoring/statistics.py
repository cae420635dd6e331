"""Means, Elo and the sequential test. A pair of matches shares its dice, so it is one sample.

Every error is half the width of a 95% interval.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from tdg_engine.runtime.intervals import Z_95, student_95

SPRT_BOUND = math.log(0.95 / 0.05)  # Both kinds of error are 5%.

_ELO_PER_LOGIT = 400 / math.log(10)
_UNKNOWN_ELO = 800  # the error of a comparison between agents that no chain of matches connects


@dataclass
class Ratio:
    """A total over a count, such as points per game, kept as whole sums over its samples."""

    samples: int = 0
    total: int = 0
    count: int = 0
    _totals_squared: int = 0
    _products: int = 0
    _counts_squared: int = 0

    def add(self, total: int, count: int, times: int = 1) -> None:
        """Add one sample, or `times` equal ones."""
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
        if self.samples < 2 or not self.count:
            return 0.0
        total, count = self.total, self.count
        squares = self._totals_squared * count**2 - 2 * self._products * total * count
        squares += self._counts_squared * total**2
        return squares / count**2 * self.samples / (self.samples - 1)

    @property
    def error(self) -> float:
        """The error by Student's t. It is infinite for one sample, which shows no spread."""
        if self.samples < 2 or not self.count:
            return math.inf
        return student_95(self.samples - 1) * math.sqrt(self.variance_of_total) / self.count


def share_error(wins: Ratio) -> float:
    """Return the error of a share of matches won: the longer arm of Wilson's interval."""
    if not wins.count:
        return 1.0
    if wins.total in (0, wins.count):  # Wilson's is too narrow for a sweep, so this is exact.
        return 1 - math.pow(0.025, 1 / wins.count)
    share, spread = wins.mean, Z_95**2 * _pairing_effect(wins) / wins.count
    centre = (share + spread / 2) / (1 + spread)
    half_width = math.sqrt(spread * share * (1 - share) + spread**2 / 4) / (1 + spread)
    return abs(centre - share) + half_width


def points_error(points: Ratio) -> float:
    """Return the error of points per game, which is never zero.

    A few games often all end alike, yet leave room for about three that are a point away.
    """
    return math.hypot(points.error, 3 / max(points.count, 1))


def elo_ratings(
    agents: int, pairings: Sequence[tuple[int, int]], wins: Sequence[Ratio]
) -> list[tuple[float, float]]:
    """Return each agent's rating, about a mean of zero, and its error.

    The fit is by maximum likelihood, with half a win and half a loss added to each pairing so that
    a clean sweep stays finite. The errors are a sandwich estimate from the spread of the pairs.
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
        information = design.T * weights @ design
        inverse = np.linalg.pinv(information, rcond=1e-12, hermitian=True)
        step = inverse @ design.T @ (won - played * chances)
        ratings += step / max(np.abs(step).max(), 1)
        if np.abs(step).max() < 1e-10:
            break
    spread = design.T * (weights * [_pairing_effect(ratio) for ratio in wins]) @ design
    variances = (_ELO_PER_LOGIT * Z_95) ** 2 * np.diag(inverse @ spread @ inverse)
    # Early in a Swiss, the pairings leave groups of agents that have not been compared at all.
    unknown = 1 - np.diag(inverse @ information) - 1 / agents
    errors = np.sqrt(np.maximum(variances + _UNKNOWN_ELO**2 * unknown, 0))
    return list(zip((_ELO_PER_LOGIT * ratings).tolist(), errors.tolist(), strict=True))


def log_likelihood_ratio(wins: Ratio, elo0: float, elo1: float) -> float:
    """Return the evidence for `elo1` against `elo0`. Beyond ±SPRT_BOUND, the test is settled."""
    low, high = (1 / (1 + 10 ** (-elo / 400)) for elo in (elo0, elo1))
    middle = (low + high) / 2
    variance = _pairing_effect(wins) * middle * (1 - middle)
    return wins.count * (high - low) * (wins.mean - middle) / variance


def _pairing_effect(wins: Ratio) -> float:
    """Return the variance as a share of that of unpaired matches, drawn to 1 in a small sample."""
    unpaired = wins.count * wins.mean * (1 - wins.mean)
    return (wins.variance_of_total + 2) / (unpaired + 2)
