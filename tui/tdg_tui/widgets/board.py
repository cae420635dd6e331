"""The board on the screen. Only the rows that change are drawn again."""

from dataclasses import dataclass
from functools import lru_cache
from itertools import groupby, starmap, zip_longest
from operator import itemgetter, ne

from rich.segment import Segment
from rich.style import Style
from textual import events
from textual.geometry import Region
from textual.message import Message
from textual.strip import Strip
from textual.widget import Widget

from tdg_tui.board.canvas import Canvas
from tdg_tui.board.geometry import BoardGeometry
from tdg_tui.board.painter import BoardStyle, paint
from tdg_tui.board.palette import Colour, css
from tdg_tui.board.picture import BoardPicture

_RIGHT_BUTTON = 3
_GLYPH, _APPEARANCE = itemgetter(0), itemgetter(1, 2, 3)  # of a cell


class BoardWidget(Widget):
    """Shows a picture of a board, and reports clicks as the places that they land on."""

    ALLOW_SELECT = False

    @dataclass
    class Pressed(Message):
        """The left button went down on a place, or a drag ended on one."""

        place: int
        is_drop: bool = False

    @dataclass
    class RightClicked(Message):
        """The right button went down on a place."""

        place: int

    def __init__(self) -> None:
        super().__init__()
        self.geometry = BoardGeometry.fitting(0, 0)
        self.picture: BoardPicture | None = None
        self._canvas: Canvas = []
        self._strips: dict[int, Strip] = {}  # by row, as they go to the terminal
        self._style: BoardStyle | None = None
        self._pressed: int | None = None

    def show(self, picture: BoardPicture, geometry: BoardGeometry, style: BoardStyle) -> None:
        """Draw `picture`, and take the size of `geometry`."""
        if (picture, geometry, style) == (self.picture, self.geometry, self._style):
            return
        old, self._canvas = self._canvas, paint(picture, geometry, style)
        if style != self._style:  # Even the terminal's own colours may now be filtered differently.
            self._strips.clear()
            self.refresh()
        self.picture, self._style = picture, style
        if geometry != self.geometry or not old:
            self.geometry = geometry
            self.styles.width, self.styles.height = geometry.width, geometry.height
        changes = starmap(ne, zip_longest(old, self._canvas))
        for has_changed, run in groupby(enumerate(changes), key=itemgetter(1)):
            if has_changed:
                rows = [y for y, _ in run]
                for y in rows:
                    self._strips.pop(y, None)
                self.refresh(Region(0, rows[0], geometry.width, len(rows)))

    def render_lines(self, crop: Region) -> list[Strip]:
        """Return the rows as they are. Textual's own way looks for borders and tints in each."""
        filters, background = self.get_line_filters(), self.background_colors[1]
        for y in set(crop.line_range) - self._strips.keys():
            strip = self.render_line(y)
            for line_filter in filters:
                strip = Strip(line_filter.apply(list(strip), background), strip.cell_length)
            self._strips[y] = strip
        strips = [self._strips[y] for y in crop.line_range]
        return [strip.crop_extend(crop.x, crop.right, None) for strip in strips]

    def render_line(self, y: int) -> Strip:
        if y >= len(self._canvas):
            return Strip.blank(self.size.width, self.rich_style)
        segments = [
            Segment("".join(map(_GLYPH, run)), _rich_style(*appearance))
            for appearance, run in groupby(self._canvas[y], key=_APPEARANCE)
        ]
        return Strip(segments, self.geometry.width)

    def on_mouse_down(self, event: events.MouseDown) -> None:
        place = self.geometry.place_at(event.x, event.y)
        self._pressed = None
        if place is None:
            return
        if event.button == _RIGHT_BUTTON:
            self.post_message(self.RightClicked(place))
        else:
            self._pressed = place
            self.post_message(self.Pressed(place))

    def on_mouse_up(self, event: events.MouseUp) -> None:
        place = self.geometry.place_at(event.x, event.y)
        if place is not None and self._pressed not in (None, place):
            self.post_message(self.Pressed(place, is_drop=True))
        self._pressed = None


@lru_cache(maxsize=4096)
def _rich_style(foreground: Colour | None, background: Colour | None, style: str) -> Style:
    colours = ["default" if colour is None else css(colour) for colour in (foreground, background)]
    return Style.parse("{} {} on {}".format(style, *colours))
