"""Winning chances through a match, with errors marked. A click goes to that moment."""

from collections.abc import Sequence
from dataclasses import dataclass

from textual import events
from textual.content import Content
from textual.message import Message
from textual.widget import Widget

_EIGHTHS = " ▁▂▃▄▅▆▇█"


class ChanceGraph(Widget):
    ALLOW_SELECT = False

    @dataclass
    class Picked(Message):
        index: int

    def __init__(self) -> None:
        super().__init__()
        self._chances: Sequence[float] = ()
        self._marks: Sequence[str] = ()
        self._at = 0

    def show(self, chances: Sequence[float], marks: Sequence[str], at: int) -> None:
        self._chances, self._marks, self._at = chances, marks, at
        self.refresh()

    def _span(self, x: int) -> range:
        count, width = len(self._chances), self.size.width
        return range(x * count // width, max((x + 1) * count // width, x * count // width + 1))

    def render(self) -> Content:
        if not self._chances:
            return Content()
        spans, height = [self._span(x) for x in range(self.size.width)], self.size.height - 1
        levels = [round(8 * height * self._chances[span[-1]]) for span in spans]
        cursor = next(x for x, span in enumerate(spans) if self._at in span)
        rows = [
            Content.styled(
                "".join(_EIGHTHS[min(max(level - 8 * row, 0), 8)] for level in levels),
                "$primary on $panel",
            ).stylize("$accent on $accent 30%", cursor, cursor + 1)
            for row in reversed(range(height))
        ]
        marks = [{self._marks[index] for index in span} for span in spans]
        under = ["!" if "??" in marked else "?" if "?" in marked else " " for marked in marks]
        under[cursor] = "^"
        return Content("\n").join([*rows, Content.styled("".join(under), "bold $accent")])

    def on_click(self, event: events.Click) -> None:
        if self._chances:
            self.post_message(self.Picked(self._span(min(event.x, self.size.width - 1))[0]))
