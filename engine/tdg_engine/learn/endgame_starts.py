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


def back_game(chance: random.Random) -> tuple[Side, Side]:
    """One side holds two or three anchors, and the other is bringing its checkers home."""
    back, forward = _empty_side(), _empty_side()
    anchors = chance.sample(_ANCHORS, chance.choice([2, 2, 2, 2, 3]))
    for anchor in anchors:
        _place(back, forward, anchor, 2)
    for _ in range(chance.choice([0, 0, 1, 1, 2, 3])):
        _place(back, forward, chance.choice([*anchors, *anchors, *range(18, BAR + 1)]))
    _make_good_points(forward, back, chance.randint(3, 5), chance)
    _make_good_points(back, forward, chance.randint(1, 4), chance)
    if chance.random() < 0.35:
        _place(forward, back, chance.randint(14, BAR), chance.randint(1, 2))
    _spread_rest(forward, back, range(3, chance.choice([9, 9, 11, 14, 14])), chance)
    _spread_rest(back, forward, range(4, chance.choice([9, 14, 14, 19])), chance)
    return back, forward


def containment(chance: random.Random) -> tuple[Side, Side]:
    """One side was hit while bearing off, and the other tries to keep that checker back."""
    hit, holder = _empty_side(), _empty_side()
    _place(hit, holder, chance.choice([BAR, BAR, 24, 23, 22]), chance.choice([1, 1, 1, 2]))
    deepest = chance.randint(2, 5)
    for _ in range(chance.randint(1, hit[OFF])):
        _place(hit, holder, chance.randint(1, deepest))
    if chance.random() < 0.3:  # a prime that has to be rolled home from the outfield
        front = chance.randint(5, 13)
        for point in range(front, front + chance.randint(3, 6)):
            _place(holder, hit, point, 2)
    else:
        _make_good_points(holder, hit, chance.randint(2, 5), chance)
    _spread_rest(holder, hit, range(2, chance.choice([14, 19, BAR])), chance)
    return hit, holder


def stragglers(chance: random.Random) -> tuple[Side, Side]:
    """Each side has one checker that has still to pass the other's."""
    sides = _empty_side(), _empty_side()
    for side, other in (sides, sides[::-1]):
        _place(side, other, chance.randint(13, BAR))
    for side, other in (sides, sides[::-1]):
        deepest = chance.randint(2, 8)
        for _ in range(chance.choice([14, 14, chance.randint(0, 14)])):
            _place(side, other, chance.randint(1, deepest))
    return sides


def _empty_side() -> Side:
    return [CHECKERS] + [0] * BAR


def _place(side: Side, other: Side, point: int, count: int = 1) -> None:
    """Put checkers from the tray on a point, if it is free and there are so many."""
    if side[OFF] >= count and (point == BAR or not other[BAR - point]):
        side[OFF] -= count
        side[point] += count


def _make_good_points(side: Side, other: Side, count: int, chance: random.Random) -> None:
    free = [point for point in _POINTS_IN_ORDER if not other[BAR - point]]
    free.sort(key=lambda point: _POINTS_IN_ORDER.index(point) + chance.gauss(0, 1.5))
    for point in free[:count]:
        _place(side, other, point, 2)


def _spread_rest(side: Side, other: Side, points: Sequence[int], chance: random.Random) -> None:
    """Place what is left in the tray, by preference on points that the side has already."""
    free = [point for point in points if not other[BAR - point]]
    free = free or [BAR]
    while side[OFF]:
        weights = [3 if 0 < side[point] < 4 else 1 for point in free]
        _place(side, other, chance.choices(free, weights)[0])
