"""The board on the screen. Only the rows that change are drawn again."""

from dataclasses import dataclass
from functools import lru_cache
from itertools import groupby, zip_longest

from rich.segment import Segment
from rich.style import Style
from textual import events
from textual.geometry import Region
from textual.message import Message
from textual.strip import Strip
from textual.widget import Widget

from tdg_tui.board.brushes import Canvas
from tdg_tui.board.geometry import Geometry
from tdg_tui.board.painter import Look, paint
from tdg_tui.board.palette import Colour, css
from tdg_tui.board.picture import Picture

_RIGHT_BUTTON = 3


class Board(Widget):
    ALLOW_SELECT = False

    @dataclass
    class Pressed(Message):
        place: int
        is_drop: bool = False  # the end of a drag

    class Undone(Message):
        """By the right button."""

    def __init__(self) -> None:
        super().__init__()
        self.shape = Geometry.fitting(0, 0)
        self.picture: Picture | None = None
        self._canvas: Canvas = []
        self._pressed: int | None = None

    def show(self, picture: Picture, shape: Geometry, look: Look) -> None:
        old, self._canvas = self._canvas, paint(picture, shape, look)
        self.picture = picture
        if shape != self.shape or not old:
            self.shape = shape
            self.styles.width, self.styles.height = shape.width, shape.height
        for y, (before, after) in enumerate(zip_longest(old, self._canvas)):
            if before != after:
                self.refresh(Region(0, y, shape.width, 1))

    def render_line(self, y: int) -> Strip:
        if y >= len(self._canvas):
            return Strip.blank(self.size.width, self.rich_style)
        runs = groupby(self._canvas[y], key=lambda cell: cell[1:])
        segments = [Segment("".join(cell[0] for cell in run), _style(*key)) for key, run in runs]
        return Strip(segments, self.shape.width)

    def on_mouse_down(self, event: events.MouseDown) -> None:
        self._pressed = self.shape.place_at(event.x, event.y)
        if event.button == _RIGHT_BUTTON:
            self._pressed = None
            self.post_message(self.Undone())
        elif self._pressed is not None:
            self.post_message(self.Pressed(self._pressed))

    def on_mouse_up(self, event: events.MouseUp) -> None:
        place = self.shape.place_at(event.x, event.y)
        if place is not None and self._pressed not in (None, place):
            self.post_message(self.Pressed(place, is_drop=True))
        self._pressed = None


@lru_cache(maxsize=4096)
def _style(ink: Colour | None, paper: Colour | None, style: str) -> Style:
    colours = ["default" if colour is None else css(colour) for colour in (ink, paper)]
    return Style.parse("{} {} on {}".format(style, *colours))
