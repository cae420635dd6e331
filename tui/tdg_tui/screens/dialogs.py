"""Questions. None has a default answer, so a stray Enter does nothing."""

from collections.abc import Sequence
from typing import ClassVar

from textual import events
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Vertical, VerticalScroll
from textual.content import Content
from textual.screen import ModalScreen
from textual.widgets import Static

from tdg_tui.widgets.keybar import Key, KeyBar


class Question(ModalScreen[str]):
    """Dismissed with the answer's key, or with "" by Escape. It leaves the board in view."""

    def __init__(
        self, text: str | Content, answers: dict[str, str], may_escape: bool = True
    ) -> None:
        super().__init__()
        self._text = Content.styled(text, "bold") if isinstance(text, str) else text
        self._keys = [Key(key, caption, f"answer({key!r})") for key, caption in answers.items()]
        self._keys += [Key("Esc", "Back", "answer('')")] * may_escape
        self._may_escape, self._lit = may_escape, -1
        self._is_answered = self._is_withdrawn = False

    def compose(self) -> ComposeResult:
        with Vertical(classes="dialog"):
            yield Static(self._text, id="question")
            yield KeyBar(self._keys)

    def reword(self, text: Content) -> None:
        self.query_one("#question", Static).update(text)

    def withdraw(self) -> None:
        """Now, or as soon as whatever covers it has gone."""
        self._is_withdrawn = True
        self.action_answer("")

    def on_screen_resume(self) -> None:
        if self._is_withdrawn:
            self.action_answer("")

    def action_answer(self, key: str) -> None:
        if not self._is_answered and self.app.screen is self:
            self._is_answered = True
            self.dismiss(key)

    async def on_key(self, event: events.Key) -> None:
        typed = (event.character or "").lower()
        chosen = [key for key in self._keys if key.key == typed]
        if event.key in ("left", "right", "tab"):
            self._lit = (max(self._lit, 0) - 1 if event.key == "left" else self._lit + 1) % len(
                self._keys
            )
            self.query_one(KeyBar).show(self._keys, self._lit)
        elif event.key == "enter" and self._lit >= 0:
            chosen = [self._keys[self._lit]]
        elif event.key == "escape" and self._may_escape:
            chosen = [self._keys[-1]]
        for key in chosen:
            event.stop()
            await self.run_action(key.action)


class Help(ModalScreen[None]):
    BINDINGS: ClassVar[list[BindingType]] = [Binding("escape,enter,q,question_mark,f1", "dismiss")]

    def __init__(self, keys: str) -> None:
        super().__init__()
        self._rows: Sequence[list[str]] = [
            line.split("  ", 1) for line in keys.strip().splitlines()
        ]

    def compose(self) -> ComposeResult:
        width = max(len(key) for key, _ in self._rows) + 2
        lines = [
            Content.assemble((key.ljust(width), "bold $accent"), text.strip())
            for key, text in self._rows
        ]
        with Vertical(classes="dialog"):
            yield VerticalScroll(Static(Content("\n").join(lines)))
            yield KeyBar([Key("Esc", "Close", "dismiss")])


class TooSmall(ModalScreen[None]):
    def compose(self) -> ComposeResult:
        yield Static("This window is too small. Make it 80x24 or larger; Ctrl-Q quits.")
