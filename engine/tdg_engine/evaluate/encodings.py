"""How a board becomes a net's inputs. The mover's side comes first, then the opponent's."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.typing import NDArray

from tdg_engine.kernels.board import BAR, CHECKERS, LANES, OFF, THEIR_OFF
from tdg_engine.kernels.expert_features import EXPERT_FEATURES
from tdg_engine.kernels.features import FEATURES
from tdg_engine.kernels.forward import COUNTS
from tdg_engine.kernels.shot_features import SHOT_FEATURES

# From a point and n, the input that a side's n-th checker there adds to, and how much.
_Placement = Callable[[int, int], tuple[int, float]]


def _stacked(point: int, nth: int) -> tuple[int, float]:
    """Give a point four units: at least 1, 2 and 3 checkers, and half the number beyond three."""
    return 4 * (point - 1) + min(nth, 4) - 1, 1.0 if nth < 4 else 0.5


def _published(point: int, nth: int) -> tuple[int, float]:
    """Place a checker as the papers do. Their unit for being on turn, 98, is always 0 here."""
    if point == BAR:
        return 96, 0.5
    return (97, 1 / CHECKERS) if point == OFF else _stacked(point, nth)


def _deep(point: int, nth: int) -> tuple[int, float]:
    """Treat the bar as a point, and give each of the first twelve checkers off a unit."""
    return (99 + min(nth, 12), 1.0) if point == OFF else _stacked(point, nth)


def _counts(point: int, nth: int) -> tuple[int, float]:
    """Count the checkers on each point and those off, as the 1992 race net does."""
    return (24, 1 / CHECKERS) if point == OFF else (min(point, 24) - 1, 0.5)


def _home_counts(point: int, nth: int) -> tuple[int, float]:
    """Count the checkers in the home board alone, as the 1992 bearoff net does."""
    return (6, 1 / CHECKERS) if point == OFF else (min(point, 6) - 1, 0.5)


@dataclass(frozen=True)
class Encoding:
    """An encoding turns a board into inputs: some for each side's checkers, then any features."""

    per_side: int
    place: _Placement
    features: int = 0  # hand-made inputs, after the checkers'

    @property
    def inputs(self) -> int:
        return 2 * self.per_side + self.features


ENCODINGS = {
    "raw": Encoding(99, _published),
    "features": Encoding(99, _published, FEATURES),
    "deep-raw": Encoding(112, _deep),
    "deep": Encoding(112, _deep, FEATURES),
    "expert": Encoding(112, _deep, FEATURES + EXPERT_FEATURES),
    "shots": Encoding(112, _deep, FEATURES + EXPERT_FEATURES + SHOT_FEATURES),
    "race": Encoding(26, _counts),
    "bearoff": Encoding(8, _home_counts),
}


@cache
def checker_tables(name: str) -> tuple[NDArray[np.int64], NDArray[np.float32]]:
    """Return the input and the amount for the n-th checker in a lane, at `lane * COUNTS + n`."""
    encoding = ENCODINGS[name]
    units, amounts = np.zeros((LANES, COUNTS), np.int64), np.zeros((LANES, COUNTS), np.float32)
    for point in range(BAR + 1):
        for nth in range(1, COUNTS):
            unit, amount = encoding.place(point, nth)
            lanes = [point, THEIR_OFF - point]
            units[lanes, nth] = unit, unit + encoding.per_side
            amounts[lanes, nth] = amount
    return units.ravel(), amounts.ravel()
