"""Made-up positions from the later parts of a game that people reach and self-play seldom does.

Each function returns both sides' counts, each in its own numbering. Checkers not placed are off.
"""

import random
from collections.abc import Sequence

from tdg_engine.rules import BAR, OFF
from tdg_engine.rules.position import CHECKERS

Side = list[int]

_ANCHORS = range(20, BAR)
_POINTS_IN_ORDER = (6, 5, 4, 7, 8, 3, 9, 2, 10, 1)  # as a player would like to make them


def back_game(generator: random.Random) -> tuple[Side, Side]:
    """Make a game where one side holds two or three anchors, and the other is coming home."""
    back, forward = _empty_side(), _empty_side()
    anchors = generator.sample(_ANCHORS, generator.choice([2, 2, 2, 2, 3]))
    for anchor in anchors:
        _place(back, forward, anchor, 2)
    for _ in range(generator.choice([0, 0, 0, 1, 1, 2, 3, 5])):
        _place(back, forward, generator.choice([*anchors, *anchors, *range(18, BAR + 1)]))
    _make_good_points(forward, back, generator.randint(3, 5), generator)
    _make_good_points(back, forward, generator.randint(1, 4), generator)
    if generator.random() < 0.35:
        _place(forward, back, generator.randint(14, BAR), generator.randint(1, 2))
    _spread_rest(forward, back, range(3, generator.choice([9, 9, 11, 14, 14])), generator)
    _spread_rest(back, forward, range(4, generator.choice([9, 14, 14, 19])), generator)
    return back, forward


def containment(generator: random.Random) -> tuple[Side, Side]:
    """Make a game where one side was hit bearing off, and the other keeps that checker back."""
    hit, holder = _empty_side(), _empty_side()
    _place(hit, holder, generator.choice([BAR, BAR, 24, 23, 22]), generator.choice([1, 1, 1, 2]))
    deepest = generator.randint(2, 5)
    for _ in range(generator.randint(1, hit[OFF])):
        _place(hit, holder, generator.randint(1, deepest))
    if generator.random() < 0.3:  # a prime that has to be rolled home from the outfield
        front = generator.randint(5, 13)
        for point in range(front, front + generator.randint(3, 6)):
            _place(holder, hit, point, 2)
    else:
        _make_good_points(holder, hit, generator.randint(2, 5), generator)
    _spread_rest(holder, hit, range(2, generator.choice([14, 19, BAR])), generator)
    return hit, holder


def stragglers(generator: random.Random) -> tuple[Side, Side]:
    """Make a game where each side has one checker that has still to pass the other's."""
    sides = _empty_side(), _empty_side()
    for side, other in (sides, sides[::-1]):
        _place(side, other, generator.randint(13, BAR))
    for side, other in (sides, sides[::-1]):
        deepest = generator.randint(2, 8)
        for _ in range(generator.choice([14, 14, generator.randint(0, 14)])):
            _place(side, other, generator.randint(1, deepest))
    return sides


def _empty_side() -> Side:
    return [CHECKERS] + [0] * BAR


def _place(side: Side, other: Side, point: int, count: int = 1) -> None:
    """Put checkers from the tray on a point, if it is free and there are so many."""
    if side[OFF] >= count and (point == BAR or not other[BAR - point]):
        side[OFF] -= count
        side[point] += count


def _make_good_points(side: Side, other: Side, count: int, generator: random.Random) -> None:
    free = [point for point in _POINTS_IN_ORDER if not other[BAR - point]]
    free.sort(key=lambda point: _POINTS_IN_ORDER.index(point) + generator.gauss(0, 1.5))
    for point in free[:count]:
        _place(side, other, point, 2)


def _spread_rest(side: Side, other: Side, points: Sequence[int], generator: random.Random) -> None:
    """Place what is left in the tray, by preference on points that the side has already."""
    free = [point for point in points if not other[BAR - point]]
    free = free or [BAR]
    while side[OFF]:
        weights = [3 if 0 < side[point] < 4 else 1 for point in free]
        _place(side, other, generator.choices(free, weights)[0])
