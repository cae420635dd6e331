"""Drawing a terminal's screen as an image. It needs matplotlib, for Pillow and for its font."""

from collections.abc import Iterable, Sequence
from functools import cache
from pathlib import Path

import matplotlib
from PIL import Image, ImageDraw, ImageFont
from rich.segment import Segment
from rich.style import Style

CELL_WIDTH, CELL_HEIGHT = 8, 16

_FONTS = Path(matplotlib.get_data_path()) / "fonts" / "ttf"
# Terminals draw these characters themselves, as rectangles: left, top, right and bottom.
_RECTANGLES = {
    **{glyph: (0, 16 - 2 * count, 8, 16) for count, glyph in enumerate("▁▂▃▄▅▆▇█", 1)},
    **{glyph: (0, 0, count, 16) for count, glyph in enumerate("▏▎▍▌▋▊▉", 1)},
    "▀": (0, 0, 8, 8),
    "▐": (4, 0, 8, 16),
    "▘": (0, 0, 4, 8),
    "▝": (4, 0, 8, 8),
    "▖": (0, 8, 4, 16),
    "▗": (4, 8, 8, 16),
    "─": (0, 8, 8, 9),
    "│": (4, 0, 5, 16),
}


def screenshot(lines: Sequence[Iterable[Segment]], columns: int) -> Image.Image:
    """Return a picture of a screen that is `columns` characters wide."""
    image = Image.new("RGB", (columns * CELL_WIDTH, len(lines) * CELL_HEIGHT))
    for row, segments in enumerate(lines):
        cells = [_cell(glyph, style or Style()) for text, style, _ in segments for glyph in text]
        for column, cell in enumerate(cells):
            image.paste(cell, (column * CELL_WIDTH, row * CELL_HEIGHT))
    return image


@cache
def _cell(glyph: str, style: Style) -> Image.Image:
    ink = style.color.get_truecolor() if style.color else (204, 204, 204)
    paper = style.bgcolor.get_truecolor(foreground=False) if style.bgcolor else (0, 0, 0)
    if style.bgcolor and style.bgcolor.is_default:
        paper = (0, 0, 0)
    if style.color and style.color.is_default:
        ink = (204, 204, 204)
    if style.reverse:
        ink, paper = paper, ink
    cell = Image.new("RGB", (CELL_WIDTH, CELL_HEIGHT), tuple(paper))
    if glyph in _RECTANGLES:
        cell.paste(tuple(ink), _RECTANGLES[glyph])
    else:
        ImageDraw.Draw(cell).text((0, 0), glyph, tuple(ink), _font(bool(style.bold)))
    if style.underline:
        cell.paste(tuple(ink), (0, 14, CELL_WIDTH, 15))
    return cell


@cache
def _font(is_bold: bool) -> ImageFont.FreeTypeFont:
    name = "DejaVuSansMono-Bold.ttf" if is_bold else "DejaVuSansMono.ttf"
    return ImageFont.truetype(_FONTS / name, 13)
