"""Two ways to put shapes into cells: in colour, by block characters, and by characters alone."""

from tdg_tui.board.blocks import disc, triangle
from tdg_tui.board.canvas import Canvas, Cell, fill, write
from tdg_tui.board.geometry import BoardGeometry
from tdg_tui.board.palette import Colour, Palette, blend, readable_on


class TextBrush:
    """For NO_COLOR and for ASCII. Solid checkers are the bottom player's, and hollow ones not."""

    def __init__(
        self, geometry: BoardGeometry, palette: Palette, is_ascii: bool, has_colour: bool
    ) -> None:
        self.geometry, self.palette = geometry, palette
        self._is_ascii, self._has_colour = is_ascii, has_colour

    def colour(self, colour: Colour) -> Colour | None:
        return colour if self._has_colour else None

    def frame(self, is_upright: bool) -> Cell:
        return Cell(
            "│" if is_upright else "─",
            self.colour(self.palette.text),
            self.colour(self.palette.frame),
            "dim",
        )

    def point(self, canvas: Canvas, point: int) -> None:
        geometry = self.geometry
        for depth in range(geometry.point_rows):
            width = 1 + 2 * round(
                (geometry.column_width // 2 - 1) * (1 - depth / geometry.point_rows)
            )
            y = 1 + depth if geometry.is_top(point) else geometry.height - 2 - depth
            foreground = self.colour(blend(self.palette.points[point % 2], self.palette.text, 0.3))
            write(
                canvas,
                geometry.centre(point),
                y,
                (":." if self._is_ascii else "░·")[point % 2] * width,
                foreground,
                "dim",
            )

    def checker(
        self, canvas: Canvas, x: int, y: int, is_mine: bool, label: str, is_lit: bool
    ) -> None:
        size, palette = self.geometry.checker_height, self.palette
        foreground = self.colour(
            palette.accent if is_lit else palette.mine if is_mine else palette.theirs
        )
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
            write(canvas, x, y + down, text, foreground, style)
        if label:
            text = label if size > 1 else f"({label})"[-3:] if len(label) == 1 else label + " "
            write(
                canvas,
                x,
                y + (size - 1) // 2,
                text,
                foreground,
                "bold reverse" if is_mine else style,
            )

    def ghost(self, canvas: Canvas, x: int, y: int, is_target: bool) -> None:
        """Where a checker may go, or where one stood."""
        foreground = self.colour(self.palette.accent if is_target else self.palette.text)
        text, style = ("[+]", "bold") if is_target else ("◦", "")
        write(canvas, x, y + (self.geometry.checker_height - 1) // 2, text, foreground, style)

    def tile(
        self, canvas: Canvas, x: int, y: int, rows: list[str], colour: Colour, is_dim: bool
    ) -> None:
        for down, text in enumerate(rows, -(len(rows) // 2)):
            write(
                canvas, x, y + down, text, self.colour(colour), "dim" if is_dim else "bold reverse"
            )


class BlockBrush(TextBrush):
    """For a terminal with colour."""

    def frame(self, is_upright: bool) -> Cell:
        return Cell(" ", None, self.palette.frame)

    def point(self, canvas: Canvas, point: int) -> None:
        geometry, colour, is_top = (
            self.geometry,
            self.palette.points[point % 2],
            self.geometry.is_top(point),
        )
        x, y, rows = (
            geometry.centre(point),
            1 if is_top else geometry.height - geometry.point_rows,
            geometry.point_rows - 1,
        )
        fill(canvas, x, y, triangle(geometry.column_width, rows, is_top), colour)
        write(canvas, x, y + rows if is_top else y - 1, "▼" if is_top else "▲", colour)

    def checker(
        self, canvas: Canvas, x: int, y: int, is_mine: bool, label: str, is_lit: bool
    ) -> None:
        size, palette = self.geometry.checker_height, self.palette
        colour = palette.accent if is_lit else palette.mine if is_mine else palette.theirs
        if size == 1:
            write(canvas, x, y, "( )", blend(colour, readable_on(colour), 0.6), "bold", colour)
        else:
            fill(canvas, x, y, disc(size), colour)
        if size > 2:
            colour = blend(colour, readable_on(colour), 0.12)
            fill(canvas, x, y, disc(size, 0.55), colour)
        write(canvas, x, y + (size - 1) // 2, label, readable_on(colour), "bold", colour)

    def ghost(self, canvas: Canvas, x: int, y: int, is_target: bool) -> None:
        size, palette = self.geometry.checker_height, self.palette
        colour = palette.accent if is_target else blend(palette.felt, palette.text, 0.45)
        if size > 1:
            fill(canvas, x, y, disc(size, 0.45), colour)
        else:
            write(canvas, x, y, "(+)" if is_target else "( )", colour, "bold", palette.felt)

    def tile(
        self, canvas: Canvas, x: int, y: int, rows: list[str], colour: Colour, is_dim: bool
    ) -> None:
        face = blend(colour, self.palette.felt, 0.7) if is_dim else colour
        foreground = blend(face, readable_on(face), 0.35) if is_dim else readable_on(face)
        for down, text in enumerate(rows, -(len(rows) // 2)):
            write(canvas, x, y + down, text, foreground, "bold", face)
