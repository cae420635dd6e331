"""A grid of character cells, and writing text and shapes into it."""

from typing import NamedTuple

from tdg_tui.board.blocks import MOSTLY_FOREGROUND, Block
from tdg_tui.board.palette import Colour


class Cell(NamedTuple):
    """One character. A colour of None is the terminal's own."""

    glyph: str
    foreground: Colour | None = None
    background: Colour | None = None
    style: str = ""


Canvas = list[list[Cell]]


def write(
    canvas: Canvas,
    x: int,
    y: int,
    text: str,
    foreground: Colour | None,
    style: str = "",
    background: Colour | None = None,
) -> None:
    """Write text centred on `x`. It keeps the cells' background unless it is given one."""
    row = canvas[y]
    start = min(max(x - len(text) // 2, 0), len(row) - len(text))
    for at, glyph in enumerate(text, start):
        behind = row[at].background if background is None else background
        row[at] = Cell(glyph, foreground, behind, style)


def fill(canvas: Canvas, x: int, y: int, shape: list[Block], colour: Colour) -> None:
    """Paint a shape over the canvas, with the middle of its top row at `x` and `y`."""
    for across, down, glyph, is_inverse in shape:
        row = canvas[y + down]
        old = row[x + across]
        under = old.foreground if old.glyph in MOSTLY_FOREGROUND else old.background
        row[x + across] = Cell(glyph, under, colour) if is_inverse else Cell(glyph, colour, under)
