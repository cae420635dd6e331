"""A position as an SVG picture, seen and numbered from the side of `mine`, which is light."""

from collections.abc import Iterator
from math import atan2, degrees, hypot
from typing import NamedTuple

from tdg_engine.rules import BAR, OFF, MatchView, Owner, Play, Position, Roll
from tdg_engine.rules.notation import checker_paths
from tdg_engine.runtime.templates import render

# Lengths are in the picture's own units, and agree with templates/diagram.svg.
_TOP, _MIDDLE, _BOTTOM = 18, 158, 298
_FIRST_COLUMN, _COLUMN_WIDTH, _BAR_X, _OFF_X, _CUBE_X = 46, 26, 202, 390, 14
_CHECKER_HEIGHT = 23
_CUBE_Y = {Owner.CENTRE: _MIDDLE, Owner.ME: _MIDDLE + 128, Owner.OPPONENT: _MIDDLE - 128}
_DICE_X = (278, 308)
_ARROW_BEND = 0.16  # as a share of its length; arrows of the two plays bend apart


class _Stack(NamedTuple):
    """A stack is where one side's checkers stand on a point, on the bar or off the board."""

    x: int
    base: int
    direction: int  # 1 if it grows downwards, and -1 if upwards
    most: int  # the checkers that are drawn; the last of a taller stack shows the count

    def y(self, checker: int) -> int:
        """Return the centre of the checker with this number, counted from 1."""
        return self.base + self.direction * (12 + _CHECKER_HEIGHT * (min(checker, self.most) - 1))


class _Checker(NamedTuple):
    x: int
    y: int
    is_mine: bool
    label: int | None


class _Arrow(NamedTuple):
    is_best: bool
    curve: str  # as SVG path data
    tip: tuple[int, int]
    angle: int  # of the head, in degrees


def position_diagram(position: Position) -> str:
    """Return the picture of a position alone, with no cube and no dice."""
    return diagram(MatchView(position, cubeless=True))


def diagram(
    view: MatchView, roll: Roll | None = None, played: Play | None = None, best: Play | None = None
) -> str:
    """Return the picture of a view, with dashed red arrows for `played` and green for `best`."""
    tiles = [(_CUBE_X, _CUBE_Y[view.owner], view.cube)] if view.has_cube else []
    if roll:
        tiles += [(_DICE_X[0], _MIDDLE, roll.high), (_DICE_X[1], _MIDDLE, roll.low)]
    arrows: list[_Arrow] = []
    if played:
        arrows += _arrows(view.position, played, is_best=False)
    if best:
        arrows += _arrows(view.position, best, is_best=True)
    return render(
        "tdg_engine.formats",
        "diagram.svg",
        points={point: _stack(point, is_mine=True) for point in range(1, BAR)},
        checkers=_checkers(view.position),
        tiles=tiles,
        arrows=arrows,
    )


def _stack(point: int, is_mine: bool) -> _Stack:
    """Return the place of one side's checkers on `point`, which is in that side's numbering."""
    if point == BAR:
        return (
            _Stack(_BAR_X, _MIDDLE - 10, -1, 3) if is_mine else _Stack(_BAR_X, _MIDDLE + 10, 1, 3)
        )
    if point == OFF:
        return _Stack(_OFF_X, _BOTTOM, -1, 1) if is_mine else _Stack(_OFF_X, _TOP, 1, 1)
    my_point = point if is_mine else BAR - point
    column = my_point - 13 if my_point > 12 else 12 - my_point
    if column >= 6:
        column += 1  # the bar is a column too
    x = _FIRST_COLUMN + _COLUMN_WIDTH * column
    return _Stack(x, _TOP, 1, 5) if my_point > 12 else _Stack(x, _BOTTOM, -1, 5)


def _checkers(position: Position) -> Iterator[_Checker]:
    for side, is_mine in ((position.mine, True), (position.theirs, False)):
        for point, count in enumerate(side):
            stack = _stack(point, is_mine)
            for checker in range(1, min(count, stack.most) + 1):
                label = count if checker == stack.most < count else None
                yield _Checker(stack.x, stack.y(checker), is_mine, label)


def _arrows(position: Position, play: Play, is_best: bool) -> Iterator[_Arrow]:
    """Yield an arrow from each checker that moves to where it ends, by way of any that it hits."""
    counts, hits = list(position.mine), {step.target for step in play.steps if step.hit}
    for source, *stops in checker_paths(play.steps):
        for target in [stop for stop in stops[:-1] if stop in hits] + stops[-1:]:
            origin, goal = _stack(source, is_mine=True), _stack(target, is_mine=True)
            counts[target] += 1
            yield _arrow(
                (origin.x, origin.y(max(counts[source], 1))),
                (goal.x, goal.y(counts[target])),
                is_best,
            )
            counts[source] -= 1
            source = target


def _arrow(start: tuple[int, int], tip: tuple[int, int], is_best: bool) -> _Arrow:
    across, down = tip[0] - start[0], tip[1] - start[1]
    length = hypot(across, down)
    bend = _ARROW_BEND * min(length, 120) / length
    if is_best:
        bend = -bend
    control_x = round(start[0] + across / 2 - down * bend)
    control_y = round(start[1] + down / 2 + across * bend)
    curve = f"M{start[0]} {start[1]}Q{control_x} {control_y} {tip[0]} {tip[1]}"
    angle = round(degrees(atan2(tip[1] - control_y, tip[0] - control_x)))
    return _Arrow(is_best, curve, tip, angle)
