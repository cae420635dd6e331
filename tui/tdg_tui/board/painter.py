"""From a picture to cells."""

import math
from functools import lru_cache
from typing import NamedTuple

from tdg_engine.rules import BAR, CHECKERS, OFF, Owner
from tdg_tui.board.brushes import MARK, BlockBrush, TextBrush
from tdg_tui.board.canvas import Canvas, Cell, write
from tdg_tui.board.geometry import BAR_COLUMN, COLUMNS, CUBE, BoardGeometry
from tdg_tui.board.palette import WHITE, Palette, readable_on
from tdg_tui.board.picture import THEIR_BAR, THEIR_OFF, BoardPicture, Flight

_PIPS = {
    1: ("   ", " o ", "   "),
    2: ("  o", "   ", "o  "),
    3: ("  o", " o ", "o  "),
    4: ("o o", "   ", "o o"),
    5: ("o o", " o ", "o o"),
    6: ("o o", "o o", "o o"),
}


class BoardStyle(NamedTuple):
    """How a board is drawn: its colours, its characters, and which side the home boards are on."""

    palette: Palette
    is_ascii: bool = False
    has_colour: bool = True
    flipped: bool = False


class _Stack(NamedTuple):
    """All that is drawn on one point, or on one side's half of the bar."""

    place: int
    checkers: int
    is_mine: bool
    marks: int  # checkers that have just arrived
    is_picked: bool
    is_target: bool
    ghosts: int  # checkers that have just left

    @classmethod
    def of(cls, picture: BoardPicture, place: int, count: int, is_mine: bool) -> "_Stack":
        is_target = place in picture.targets
        ghosts = 1 if is_target else picture.left.count(place)
        marks = picture.arrived.count(place)
        return cls(place, count, is_mine, marks, place == picture.picked, is_target, ghosts)


def paint(picture: BoardPicture, geometry: BoardGeometry, style: BoardStyle) -> Canvas:
    """Return the cells of a board that shows `picture`."""
    brush, empty = _empty_board(geometry, style)
    canvas, position = [row.copy() for row in empty], picture.view.position
    stacks = {BAR: (position.mine[BAR], True), THEIR_BAR: (position.theirs[BAR], False)}
    for point in range(1, BAR):
        mine = position.mine[point]
        stacks[point] = (mine or position.theirs[BAR - point], mine > 0)
    if flight := picture.flight:
        stacks[flight.source] = (stacks[flight.source][0] - 1, flight.is_mine)
    for place, (count, is_mine) in stacks.items():
        stack = _Stack.of(picture, place, count, is_mine)
        for y, columns, cells in _stack_cells(stack, geometry, style):
            canvas[y][columns] = cells
    for place, count in ((OFF, position.mine[OFF]), (THEIR_OFF, position.theirs[OFF])):
        _tray(canvas, brush, place, count)
    for place in range(OFF, BAR + 1):
        _label(canvas, brush, picture, place)
    _cube(canvas, brush, picture)
    _dice(canvas, brush, picture)
    if flight:
        _flying_checker(canvas, brush, flight, stacks)
    return canvas


@lru_cache(maxsize=4)
def _empty_board(geometry: BoardGeometry, style: BoardStyle) -> tuple[TextBrush, Canvas]:
    palette = style.palette
    kind = BlockBrush if style.has_colour and not style.is_ascii else TextBrush
    brush = kind(geometry, palette, style.is_ascii, style.has_colour)
    felt, wood, well = (
        Cell(" ", None, brush.colour(colour))
        for colour in (
            palette.felt,
            palette.frame,
            palette.mix(palette.frame, palette.felt, 0.6, palette.felt),
        )
    )
    upright, level, inner = brush.frame(True), brush.frame(False), geometry.column_width - 2
    insides = {geometry.column(CUBE): wood, BAR_COLUMN: wood, geometry.column(OFF): well}
    row = []
    for column in range(COLUMNS):
        if column in insides:
            row += [upright, *[insides[column]] * inner, upright]
        else:
            row += [felt] * geometry.column_width
    edge = [level] * geometry.width
    canvas = [edge.copy(), *(row.copy() for _ in range(geometry.height - 2)), edge.copy()]
    between_trays = geometry.column(OFF) * geometry.column_width + 1
    canvas[geometry.centre_row][between_trays : between_trays + inner] = [level] * inner
    for point in range(1, BAR):
        brush.point(canvas, point)
    return brush, canvas


def _flying_checker(
    canvas: Canvas, brush: TextBrush, flight: Flight, stacks: dict[int, tuple[int, bool]]
) -> None:
    geometry = brush.geometry

    def top_of(place: int) -> tuple[int, int]:
        count, is_mine = stacks.get(place, (0, flight.is_mine))
        return geometry.centre(place), geometry.row(
            place, count if is_mine == flight.is_mine else 0
        )

    x, y = (
        round(start + flight.share * (end - start))
        for start, end in zip(top_of(flight.source), top_of(flight.target), strict=True)
    )
    brush.checker(canvas, x, y, flight.is_mine, "", is_lit=False)


# From one picture to the next, all but a few of the 26 stacks stay as they are.
@lru_cache(maxsize=96)
def _stack_cells(
    stack: _Stack, geometry: BoardGeometry, style: BoardStyle
) -> list[tuple[int, slice, list[Cell]]]:
    """Return the rows that a stack changes on the empty board, with its columns and their cells."""
    brush, empty = _empty_board(geometry, style)
    canvas = [row.copy() for row in empty]
    _stack(canvas, brush, stack)
    left = geometry.column(stack.place) * geometry.column_width
    columns = slice(left, left + geometry.column_width)
    return [(y, columns, row[columns]) for y, row in enumerate(canvas) if row != empty[y]]


def _stack(canvas: Canvas, brush: TextBrush, stack: _Stack) -> None:
    geometry, place, count = brush.geometry, stack.place, stack.checkers
    x, shown = geometry.centre(place), min(count, geometry.capacity(place))
    labels = [MARK] * stack.marks
    if count > shown:
        labels.append(str(count))
    for index, label in enumerate(([""] * shown + labels)[len(labels) :]):
        is_lit = stack.is_picked and index == shown - 1
        brush.checker(canvas, x, geometry.row(place, index), stack.is_mine, label, is_lit)
    for index in range(shown, min(shown + stack.ghosts, geometry.capacity(place))):
        brush.ghost(canvas, x, geometry.row(place, index), stack.is_target)


def _tray(canvas: Canvas, brush: TextBrush, place: int, count: int) -> None:
    geometry, palette = brush.geometry, brush.palette
    x, colour = (
        geometry.centre(place),
        brush.colour(palette.mine if place == OFF else palette.theirs),
    )
    base, way = (geometry.height - 2, -1) if place == OFF else (1, 1)
    rows = math.ceil(count * (geometry.point_rows - 1) / CHECKERS)
    for row in range(rows):
        write(canvas, x, base + way * row, "▬" * (geometry.column_width - 2), colour)
    if count:
        write(canvas, x, base + way * rows, str(count), colour, "bold")


def _label(canvas: Canvas, brush: TextBrush, picture: BoardPicture, place: int) -> None:
    geometry, palette = brush.geometry, brush.palette
    number = BAR - place if picture.numbers_theirs else place
    text = {OFF: "off", BAR: "bar"}.get(place, str(number))
    is_marked = place in picture.targets or place in picture.sources
    if place in (OFF, BAR) and not is_marked:
        return
    x, y = geometry.centre(place), 0 if geometry.is_top(place) else geometry.height - 1
    ink = readable_on(palette.frame)
    foreground, background, style = palette.mix(palette.frame, ink, 0.7, ink), None, ""
    if place == picture.cursor:
        text = f">{text}<"
    if place in picture.targets or place in (picture.picked, picture.cursor):
        foreground, style = palette.accent, "bold reverse"
        background = brush.colour(readable_on(palette.accent))
    elif is_marked:
        foreground, style = ink, "bold underline"
    write(canvas, x, y, text, brush.colour(foreground), style, background)


def _cube(canvas: Canvas, brush: TextBrush, picture: BoardPicture) -> None:
    geometry, view = brush.geometry, picture.view
    if view.cubeless or view.crawford or view.length == 1:
        return
    height = 3 if geometry.column_width > 5 else 1
    rows = {Owner.ME: geometry.height - 2 - height // 2, Owner.OPPONENT: 1 + height // 2}
    x, y, colour = geometry.centre(CUBE), rows.get(view.owner, geometry.centre_row), WHITE
    if picture.offered:
        x, y, colour = geometry.centre(BAR), geometry.centre_row, brush.palette.accent
        height = min(height, geometry.middle_rows)
    text = str(picture.offered or view.cube).center(min(2 * height + 1, geometry.column_width - 2))
    margin = [" " * len(text)] * (height // 2)
    brush.tile(canvas, x, y, [*margin, text, *margin], colour, is_dim=False)


def _dice(canvas: Canvas, brush: TextBrush, picture: BoardPicture) -> None:
    geometry, palette = brush.geometry, brush.palette
    is_large = geometry.checker_height > (1 if geometry.middle_rows > 1 else 2)
    gap = " " if geometry.column_width > 5 or len(picture.dice) <= 2 else ""  # Four must fit.
    pitch = 7 + 2 * len(gap) if is_large else min(5, geometry.column_width + 1)
    between = (3, 4) if picture.dice_are_mine else (9, 10)
    x = (sum(map(geometry.centre, between)) - pitch * (len(picture.dice) - 1)) // 2
    for index, (value, is_used) in enumerate(picture.dice):
        rows = [f" {value} "]
        if is_large:
            rows = [f" {gap.join(row)} ".replace("o", "●") for row in _PIPS[value]]
        colour = palette.mine if picture.dice_are_mine else palette.theirs
        brush.tile(canvas, x + pitch * index, geometry.centre_row, rows, colour, is_used)
