"""Two ways to put shapes into cells: in colour, by half-block pixels, and by characters alone."""

from functools import lru_cache
from math import hypot
from typing import NamedTuple

from tdg_tui.board.geometry import Geometry
from tdg_tui.board.palette import Colour, Palette, blend, is_light, readable_on


class Cell(NamedTuple):
    glyph: str
    ink: Colour | None = None
    paper: Colour | None = None
    style: str = ""


Canvas = list[list[Cell]]

_SHADES = 4  # of a pixel on a shape's edge


def write(
    canvas: Canvas,
    x: int,
    y: int,
    text: str,
    ink: Colour | None,
    style: str = "",
    paper: Colour | None = None,
) -> None:
    """Centred on `x`, over whatever is there unless `paper` is given."""
    row = canvas[y]
    start = min(max(x - len(text) // 2, 0), len(row) - len(text))
    for at, glyph in enumerate(text, start):
        row[at] = Cell(glyph, ink, row[at].paper if paper is None else paper, style)


class Glyphs:
    """For NO_COLOR and for ASCII. Solid checkers are the bottom player's, and hollow ones not."""

    def __init__(
        self, geometry: Geometry, palette: Palette, is_ascii: bool, has_colour: bool
    ) -> None:
        self.geometry, self.palette = geometry, palette
        self._is_ascii, self._has_colour = is_ascii, has_colour

    def colour(self, colour: Colour) -> Colour | None:
        return colour if self._has_colour else None

    def frame(self, is_upright: bool) -> Cell:
        return Cell(
            "│" if is_upright else "─",
            self.colour(self.palette.ink),
            self.colour(self.palette.frame),
            "dim",
        )

    def point(self, canvas: Canvas, point: int) -> None:
        shape = self.geometry
        for depth in range(shape.half):
            width = 1 + 2 * round((shape.step // 2 - 1) * (1 - depth / shape.half))
            y = 1 + depth if shape.is_top(point) else shape.height - 2 - depth
            ink = self.colour(blend(self.palette.points[point % 2], self.palette.ink, 0.3))
            write(
                canvas,
                shape.centre(point),
                y,
                (":." if self._is_ascii else "░·")[point % 2] * width,
                ink,
                "dim",
            )

    def checker(
        self, canvas: Canvas, x: int, y: int, is_mine: bool, label: str, is_lit: bool
    ) -> None:
        size, palette = self.geometry.size, self.palette
        ink = self.colour(palette.accent if is_lit else palette.mine if is_mine else palette.theirs)
        style, inside = "bold reverse" if is_lit else "bold", 2 * size - 1
        if size == 1:
            rows = ["({})".format(("OX" if self._is_ascii else "○●")[is_mine])]
        else:
            outlines = (
                ["/-\\| |\\_/", "/X\\XXX\\X/"] if self._is_ascii else ["╭─╮│ │╰─╯", "▄█▄███▀█▀"]
            )
            edges = [outlines[is_mine][at : at + 3] for at in (0, *[3] * (size - 2), 6)]
            rows = [edge[0] + edge[1] * inside + edge[2] for edge in edges]
        for down, text in enumerate(rows):
            write(canvas, x, y + down, text, ink, style)
        if label:
            text = label if size > 1 else f"({label})"[-3:] if len(label) == 1 else label + " "
            write(canvas, x, y + (size - 1) // 2, text, ink, "bold reverse" if is_mine else style)

    def tile(
        self, canvas: Canvas, x: int, y: int, rows: list[str], colour: Colour, is_dim: bool
    ) -> None:
        for down, text in enumerate(rows, -(len(rows) // 2)):
            write(
                canvas, x, y + down, text, self.colour(colour), "dim" if is_dim else "bold reverse"
            )


class Pixels(Glyphs):
    """A cell is two square pixels, as `▀` with the upper one for ink and the lower for paper."""

    def frame(self, is_upright: bool) -> Cell:
        return Cell(" ", None, self.palette.frame)

    def point(self, canvas: Canvas, point: int) -> None:
        shape, colour = self.geometry, self.palette.points[point % 2]
        length, is_top, centre = 2 * shape.half, shape.is_top(point), shape.centre(point)
        for depth in range(length):
            reach = (shape.step / 2 - 0.3) * (1 - depth / (length + 1))
            for across in range(-(shape.step // 2), shape.step // 2 + 1):
                cover = min(max(reach + 0.5 - abs(across), 0), 1, 2 * reach + 0.2)
                y = 2 + depth if is_top else 2 * shape.height - 3 - depth
                _dab(canvas, centre + across, y, colour, round(cover * _SHADES) / _SHADES)

    def checker(
        self, canvas: Canvas, x: int, y: int, is_mine: bool, label: str, is_lit: bool
    ) -> None:
        size, palette = self.geometry.size, self.palette
        colour = palette.accent if is_lit else palette.mine if is_mine else palette.theirs
        rim = blend(colour, 0 if is_light(colour) else 0xFFFFFF, 0.3)
        if size == 1:
            write(canvas, x, y, "( )", blend(colour, readable_on(colour), 0.55), "bold", colour)
        for across, down, cover, depth in _disc(size) if size > 1 else ():
            _dab(canvas, x + across, 2 * y + down, blend(colour, rim, depth), cover)
        write(canvas, x, y + (size - 1) // 2, label, readable_on(colour), "bold", colour)

    def tile(
        self, canvas: Canvas, x: int, y: int, rows: list[str], colour: Colour, is_dim: bool
    ) -> None:
        face = blend(colour, self.palette.felt, 0.7) if is_dim else colour
        ink = blend(face, readable_on(face), 0.35) if is_dim else readable_on(face)
        for down, text in enumerate(rows, -(len(rows) // 2)):
            write(canvas, x, y + down, text, ink, "bold", face)


def _dab(canvas: Canvas, x: int, y: int, colour: Colour, cover: float) -> None:
    if cover:
        glyph, ink, lower, _ = canvas[y // 2][x]
        assert lower is not None
        upper = ink if glyph == "▀" and ink is not None else lower
        upper, lower = (
            (upper, blend(lower, colour, cover)) if y % 2 else (blend(upper, colour, cover), lower)
        )
        canvas[y // 2][x] = Cell(" ", None, lower) if upper == lower else Cell("▀", upper, lower)


@lru_cache
def _disc(size: int) -> list[tuple[int, int, float, float]]:
    """Each pixel's place, how much of it the checker covers, and how far it lies in shadow."""
    pixels = []
    for down in range(2 * size):
        for across in range(-size, size + 1):
            x, y = across * size / (size + 0.4), down + 0.5 - size
            cover = min(max(1.3 * (size - hypot(x, y)) + 0.45, 0), 1)
            shadow = min(max(hypot(x + 0.15 * size, y + 0.3 * size) / size - 0.6, 0) * 2, 1)
            pixels.append((across, down, round(cover * _SHADES) / _SHADES, round(shadow * 3) / 3))
    return pixels
