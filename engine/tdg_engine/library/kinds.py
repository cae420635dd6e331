"""Telling what kind of position a decision was made in, by a few rules of thumb."""

from enum import StrEnum

from tdg_engine.rules import BAR, HOME_EDGE, OFF, Position
from tdg_engine.rules.checkers import pip_count, rearmost

_OPENING_PIPS = 140  # Each side starts with 167, and has this many after about three rolls.
_OPENING_POINTS = 2  # the most home points that a side has in the opening
_BACK_GAME_DEFICIT = 40  # pips
_PRIME_POINTS = 4
_THEIR_HOME = range(BAR - HOME_EDGE, BAR)
_THEIR_BAR_POINT = BAR - HOME_EDGE - 1

Side = tuple[int, ...]


class PositionKind(StrEnum):
    """These are the kinds of position. A position is of the same kind for both players."""

    OPENING = "opening"
    MIDDLE_GAME = "middle game"
    BLITZ = "blitz"
    PRIME = "prime"
    HOLDING_GAME = "holding game"
    BACK_GAME = "back game"
    RACE = "race"
    BEAROFF = "bearoff"


def position_kind(position: Position) -> PositionKind:
    """Return the first kind that fits the position. A middle game is what fits no other."""
    mine, theirs = position.mine, position.theirs
    if position.is_race:
        is_home = max(rearmost(mine), rearmost(theirs)) <= HOME_EDGE
        return PositionKind.BEAROFF if is_home or mine[OFF] or theirs[OFF] else PositionKind.RACE
    for kind, fits in (
        (PositionKind.BACK_GAME, _plays_back_game),
        (PositionKind.BLITZ, _is_blitzing),
        (PositionKind.HOLDING_GAME, _is_holding),
        (PositionKind.PRIME, _is_priming),
    ):
        if fits(mine, theirs) or fits(theirs, mine):
            return kind
    if _is_undeveloped(mine) and _is_undeveloped(theirs):
        return PositionKind.OPENING
    return PositionKind.MIDDLE_GAME


def _points_held(side: Side, points: range) -> int:
    return sum(side[point] >= 2 for point in points)


def _home_points(side: Side) -> int:
    return _points_held(side, range(1, HOME_EDGE + 1))


def _has_anchor(side: Side) -> bool:
    return _points_held(side, _THEIR_HOME) > 0


def _plays_back_game(side: Side, other: Side) -> bool:
    """Tell whether `side` holds two points in the other's home, and is far behind."""
    is_far_behind = pip_count(side) - pip_count(other) >= _BACK_GAME_DEFICIT
    return is_far_behind and _points_held(side, _THEIR_HOME) >= 2


def _is_blitzing(side: Side, other: Side) -> bool:
    """Tell whether `side` has three home points and a checker of the other's under attack."""
    if _has_anchor(other) or not other[BAR] or side[OFF] or other[OFF]:
        return False
    under_attack = other[BAR] + sum(other[point] for point in _THEIR_HOME)
    return _home_points(side) >= 3 and under_attack >= 2


def _is_holding(side: Side, other: Side) -> bool:
    """Tell whether `side` waits on one point for a shot, the other's back checkers having left."""
    holds_point = _points_held(side, range(_THEIR_BAR_POINT, BAR)) > 0
    return holds_point and rearmost(other) < _THEIR_BAR_POINT - 1


def _is_priming(side: Side, other: Side) -> bool:
    """Tell whether `side` has four points in a row, with a checker of the other's behind them."""
    first_ahead = BAR - rearmost(other) + 1
    return any(
        _points_held(side, range(start, start + _PRIME_POINTS)) == _PRIME_POINTS
        for start in range(first_ahead, 10)
    )


def _is_undeveloped(side: Side) -> bool:
    return pip_count(side) >= _OPENING_PIPS and _home_points(side) <= _OPENING_POINTS
