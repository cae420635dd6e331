"""Two ways to put shapes into cells: in colour, by block characters, and by characters alone."""

from tdg_tui.board.blocks import disc, triangle
from tdg_tui.board.canvas import Canvas, Cell, fill, write
from tdg_tui.board.geometry import BoardGeometry
from tdg_tui.board.palette import GREY, SILVER, Colour, Palette, is_light, readable_on

MARK = "●"  # the label of a checker that the last play has moved
# The top, middle and bottom rows of a large checker: the top player's, and then the bottom one's.
_ASCII_OUTLINES = (("/-\\", "| |", "\\_/"), ("/X\\", "XXX", "\\X/"))
_OUTLINES = (("╭─╮", "│ │", "╰─╯"), ("▄█▄", "███", "▀█▀"))


class TextBrush:
    """Draws for NO_COLOR and for ASCII. The bottom player's checkers are the solid ones."""

    def __init__(
        self, geometry: BoardGeometry, palette: Palette, is_ascii: bool, has_colour: bool
    ) -> None:
        self.geometry, self.palette = geometry, palette
        self._is_ascii, self._has_colour = is_ascii, has_colour

    def colour(self, colour: Colour) -> Colour | None:
        """Return `colour`, or None on a terminal that has none."""
        return colour if self._has_colour else None

    def frame(self, is_upright: bool) -> Cell:
        """Return one cell of the board's edge."""
        if self._has_colour:
            return Cell(" ", None, self.palette.frame)
        return Cell("│" if is_upright else "─", style="dim")

    def point(self, canvas: Canvas, point: int) -> None:
        """Draw the triangle of a point."""
        geometry, palette = self.geometry, self.palette
        glyph = (":." if self._is_ascii else "░·")[point % 2]
        colour = self.colour(palette.mix(palette.points[point % 2], palette.text, 0.2, GREY))
        style = "" if self._has_colour else "dim"
        for depth in range(geometry.point_rows):
            reach = round((geometry.column_width // 2 - 1) * (1 - depth / geometry.point_rows))
            y = 1 + depth if geometry.is_top(point) else geometry.height - 2 - depth
            write(canvas, geometry.centre(point), y, glyph * (2 * reach + 1), colour, style)

    def checker(
        self, canvas: Canvas, x: int, y: int, is_mine: bool, label: str, is_lit: bool
    ) -> None:
        """Draw a checker with its top row at `y`. The label is a stack's count, or a mark."""
        size, colour = self.geometry.checker_height, self.colour(self._shade(is_mine, is_lit))
        style = "bold reverse" if is_lit else "bold"
        for down, text in enumerate(self._checker_rows(is_mine)):
            write(canvas, x, y + down, text, colour, style)
        if label and size == 1:
            label = self._small_label(label, is_mine)
        write(canvas, x, y + (size - 1) // 2, label, colour, "bold reverse" if is_mine else style)

    def ghost(self, canvas: Canvas, x: int, y: int, is_target: bool) -> None:
        """Mark where a checker may go, or else where one stood."""
        colour = self.colour(self.palette.accent if is_target else self.palette.text)
        text, style = ("[+]", "bold") if is_target else ("( )", "dim")
        write(canvas, x, y + (self.geometry.checker_height - 1) // 2, text, colour, style)

    def tile(
        self, canvas: Canvas, x: int, y: int, rows: list[str], colour: Colour, is_dim: bool
    ) -> None:
        """Draw a die or the cube, centred on `x` and `y`."""
        style = "dim" if is_dim else "bold reverse"
        for down, text in enumerate(rows, -(len(rows) // 2)):
            write(canvas, x, y + down, text, self.colour(colour), style)

    def _shade(self, is_mine: bool, is_lit: bool) -> Colour:
        if is_lit:
            return self.palette.accent
        return self.palette.mine if is_mine else self.palette.theirs

    def _symbol(self, is_mine: bool) -> str:
        theirs, mine = "OX" if self._is_ascii else "○●"
        return mine if is_mine else theirs

    def _checker_rows(self, is_mine: bool) -> list[str]:
        size = self.geometry.checker_height
        if size == 1:
            return [f"({self._symbol(is_mine)})"]
        top, middle, bottom = (_ASCII_OUTLINES if self._is_ascii else _OUTLINES)[is_mine]
        rows = [top, *[middle] * (size - 2), bottom]
        inside = max(min(2 * size - 1, self.geometry.column_width - 4), 1)
        return [row[0] + row[1] * inside + row[2] for row in rows]

    def _small_label(self, label: str, is_mine: bool) -> str:
        """Return a whole checker of one row. A mark must not hide whose checker it is."""
        if label == MARK:
            return f"[{self._symbol(is_mine)}]"
        return f"({label})" if len(label) == 1 else f"{label} "


class BlockBrush(TextBrush):
    """Draws smooth shapes, for a terminal with colour and Unicode."""

    def point(self, canvas: Canvas, point: int) -> None:
        geometry, colour = self.geometry, self.palette.points[point % 2]
        x, rows, is_top = geometry.centre(point), geometry.point_rows - 1, geometry.is_top(point)
        y = 1 if is_top else geometry.height - geometry.point_rows
        fill(canvas, x, y, triangle(geometry.column_width, rows, is_top), colour)
        write(canvas, x, y + rows if is_top else y - 1, "▼" if is_top else "▲", colour)

    def checker(
        self, canvas: Canvas, x: int, y: int, is_mine: bool, label: str, is_lit: bool
    ) -> None:
        size, colour = self.geometry.checker_height, self._shade(is_mine, is_lit)
        if size == 1:
            self._flat_checker(canvas, x, y, colour, label)
            return
        fill(canvas, x, y, disc(size), colour)
        if label == MARK and size > 2:
            fill(canvas, x, y, disc(size, 0.45), self.palette.accent)
            return
        if size > 2:
            colour = self.palette.mix(colour, readable_on(colour), 0.12, colour)
            fill(canvas, x, y, disc(size, 0.55), colour)
        write(canvas, x, y + (size - 1) // 2, label, readable_on(colour), "", colour)

    def _flat_checker(self, canvas: Canvas, x: int, y: int, colour: Colour, label: str) -> None:
        """Draw a checker of one row, with a gap above it that keeps a stack countable."""
        if label == MARK and self.geometry.column_width >= 5:
            write(canvas, x, y, "▸   ◂", self.palette.accent, "bold", self.palette.felt)
        elif label:
            write(canvas, x, y, label.center(3), readable_on(colour), "", colour)
            return
        shape = "▆▆▆" if self.geometry.column_width > 3 else "▆▆ "  # Neighbours must not touch.
        write(canvas, x, y, shape, colour, "", self.palette.felt)

    def ghost(self, canvas: Canvas, x: int, y: int, is_target: bool) -> None:
        size, palette = self.geometry.checker_height, self.palette
        colour = palette.accent if is_target else self._faint(palette.text, 0.55)
        if size > 1:
            fill(canvas, x, y, disc(size, 0.45), colour)
        else:
            write(canvas, x, y, "(+)" if is_target else "( )", colour, "bold", palette.felt)

    def tile(
        self, canvas: Canvas, x: int, y: int, rows: list[str], colour: Colour, is_dim: bool
    ) -> None:
        face, ink = colour, readable_on(colour)
        if is_dim:
            face, ink = self.palette.mix(self.palette.felt, colour, 0.22, self.palette.felt), colour
        for down, text in enumerate(rows, -(len(rows) // 2)):
            write(canvas, x, y + down, text, ink, "", face)

    def _faint(self, colour: Colour, share: float) -> Colour:
        felt = self.palette.felt
        return self.palette.mix(felt, colour, share, GREY if is_light(felt) else SILVER)
