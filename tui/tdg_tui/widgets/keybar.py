"""A row of things to do now. Each shows its key, and can be clicked."""

from collections.abc import Sequence
from typing import NamedTuple

from textual import events
from textual.content import Content
from textual.widget import Widget


class Key(NamedTuple):
    key: str
    caption: str
    action: str  # of the screen


class KeyBar(Widget):
    """Keys that do not fit are left out, the last one (help) excepted."""

    ALLOW_SELECT = False

    def __init__(self, keys: Sequence[Key] = (), id: str | None = None) -> None:
        super().__init__(id=id)
        self._keys, self._lit = list(keys), -1

    def show(self, keys: Sequence[Key], lit: int = -1) -> None:
        if (list(keys), lit) != (self._keys, self._lit):
            self._keys, self._lit = list(keys), lit
            self.refresh()

    def spans(self) -> list[tuple[int, int, Key]]:
        keys = self._keys.copy()
        while (
            len(keys) > 2
            and sum(len(key.key + key.caption) + 4 for key in keys) > self.size.width + 1
        ):
            del keys[-2]
        spans, start = [], 0
        for key in keys:
            spans.append((start, start := start + len(key.key + key.caption) + 4, key))
        return spans

    def render(self) -> Content:
        parts: list[tuple[str, str] | str] = []
        for index, (_, _, (key, caption, _)) in enumerate(self.spans()):
            lit = " reverse" * (index == self._lit)
            parts += [
                (f" {key}", f"bold $accent on $panel{lit}"),
                (f" {caption} ", f"on $panel{lit}"),
                " ",
            ]
        return Content.assemble(*parts[:-1])

    async def on_click(self, event: events.Click) -> None:
        for start, end, key in self.spans():
            if start <= event.x < end - 1:
                await self.screen.run_action(key.action)
