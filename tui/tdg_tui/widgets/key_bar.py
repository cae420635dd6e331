"""A row of things to do now. Each shows its key, and can be clicked."""

from collections.abc import Sequence
from typing import NamedTuple

from textual import events
from textual.content import Content
from textual.widget import Widget


class Key(NamedTuple):
    """A key as it is shown, what it does in a word or two, and the screen's action for it."""

    key: str
    caption: str
    action: str

    @property
    def width(self) -> int:
        """The cells that it takes in a key bar, with the gap that follows it."""
        return len(self.key) + len(self.caption) + 4


class KeyBar(Widget):
    """Shows keys in a row. Those that do not fit are left out, but never the last one."""

    ALLOW_SELECT = False

    def __init__(self, keys: Sequence[Key] = (), id: str | None = None) -> None:
        super().__init__(id=id)
        self._keys = list(keys)
        self._selected: int | None = None

    def show(self, keys: Sequence[Key], selected: int | None = None) -> None:
        """Show these keys, with the one at the index `selected` highlighted."""
        if (list(keys), selected) != (self._keys, self._selected):
            self._keys, self._selected = list(keys), selected
            self.refresh()

    def placed_keys(self) -> list[tuple[int, Key]]:
        """Return the keys that fit, each with the x at which it starts."""
        keys = self._keys.copy()
        while len(keys) > 2 and sum(key.width for key in keys) > self.size.width + 1:
            del keys[-2]
        placed, start = [], 0
        for key in keys:
            placed.append((start, key))
            start += key.width
        return placed

    def render(self) -> Content:
        buttons = []
        for index, (_, key) in enumerate(self.placed_keys()):
            style = "on $panel reverse" if index == self._selected else "on $panel"
            buttons.append(
                Content.assemble(
                    (f" {key.key}", f"bold $accent {style}"), (f" {key.caption} ", style)
                )
            )
        return Content(" ").join(buttons)

    async def on_click(self, event: events.Click) -> None:
        for start, key in self.placed_keys():
            if key.action and start <= event.x < start + key.width - 1:
                await self.screen.run_action(key.action)
