"""Two ways to put shapes into cells: in colour, by block characters, and by characters alone."""

from typing import NamedTuple

from tdg_tui.board.blocks import MOSTLY_INK, Block, disc, spike
from tdg_tui.board.geometry import Geometry
from tdg_tui.board.palette import Colour, Palette, blend, readable_on


class Cell(NamedTuple):
    glyph: str
    ink: Colour | None = None
    paper: Colour | None = None
    style: str = ""


Canvas = list[list[Cell]]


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

    def ghost(self, canvas: Canvas, x: int, y: int, is_target: bool) -> None:
        """Where a checker may go, or where one stood."""
        ink = self.colour(self.palette.accent if is_target else self.palette.ink)
        text, style = ("[+]", "bold") if is_target else ("◦", "")
        write(canvas, x, y + (self.geometry.size - 1) // 2, text, ink, style)

    def tile(
        self, canvas: Canvas, x: int, y: int, rows: list[str], colour: Colour, is_dim: bool
    ) -> None:
        for down, text in enumerate(rows, -(len(rows) // 2)):
            write(
                canvas, x, y + down, text, self.colour(colour), "dim" if is_dim else "bold reverse"
            )


class Blocks(Glyphs):
    """For a terminal with colour."""

    def frame(self, is_upright: bool) -> Cell:
        return Cell(" ", None, self.palette.frame)

    def point(self, canvas: Canvas, point: int) -> None:
        shape, colour, is_top = (
            self.geometry,
            self.palette.points[point % 2],
            self.geometry.is_top(point),
        )
        x, y, rows = shape.centre(point), 1 if is_top else shape.height - shape.half, shape.half - 1
        _fill(canvas, x, y, spike(shape.step, rows, is_top), colour)
        write(canvas, x, y + rows if is_top else y - 1, "▼" if is_top else "▲", colour)

    def checker(
        self, canvas: Canvas, x: int, y: int, is_mine: bool, label: str, is_lit: bool
    ) -> None:
        size, palette = self.geometry.size, self.palette
        colour = palette.accent if is_lit else palette.mine if is_mine else palette.theirs
        if size == 1:
            write(canvas, x, y, "( )", blend(colour, readable_on(colour), 0.6), "bold", colour)
        else:
            _fill(canvas, x, y, disc(size), colour)
        if size > 2:
            colour = blend(colour, readable_on(colour), 0.12)
            _fill(canvas, x, y, disc(size, 0.55), colour)
        write(canvas, x, y + (size - 1) // 2, label, readable_on(colour), "bold", colour)

    def ghost(self, canvas: Canvas, x: int, y: int, is_target: bool) -> None:
        size, palette = self.geometry.size, self.palette
        colour = palette.accent if is_target else blend(palette.felt, palette.ink, 0.45)
        if size > 1:
            _fill(canvas, x, y, disc(size, 0.45), colour)
        else:
            write(canvas, x, y, "(+)" if is_target else "( )", colour, "bold", palette.felt)

    def tile(
        self, canvas: Canvas, x: int, y: int, rows: list[str], colour: Colour, is_dim: bool
    ) -> None:
        face = blend(colour, self.palette.felt, 0.7) if is_dim else colour
        ink = blend(face, readable_on(face), 0.35) if is_dim else readable_on(face)
        for down, text in enumerate(rows, -(len(rows) // 2)):
            write(canvas, x, y + down, text, ink, "bold", face)


def _fill(canvas: Canvas, x: int, y: int, blocks: list[Block], colour: Colour) -> None:
    for across, down, glyph, is_inverse in blocks:
        row = canvas[y + down]
        old = row[x + across]
        under = old.ink if old.glyph in MOSTLY_INK else old.paper
        row[x + across] = Cell(glyph, under, colour) if is_inverse else Cell(glyph, colour, under)
