"""Small windows over a screen. The bottom row stays the row of keys, and shows the dialog's."""

from collections.abc import Sequence
from typing import ClassVar, TypeVar

from textual import events
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Vertical, VerticalScroll
from textual.content import Content
from textual.screen import ModalScreen
from textual.widget import Widget
from textual.widgets import Static

from tdg_tui.model.log import MessageLog
from tdg_tui.widgets.chat import log_text
from tdg_tui.widgets.key_bar import Key, KeyBar

Answer = TypeVar("Answer")

_CLOSE = Key("Esc", "Close", "dismiss")


class Dialog(ModalScreen[Answer]):
    """A box of widgets over the screen below, with its keys in the bottom row."""

    def __init__(self, *content: Widget, keys: Sequence[Key]) -> None:
        super().__init__()
        self._content, self._key_bar = content, KeyBar(keys, id="keys")

    def compose(self) -> ComposeResult:
        yield Vertical(*self._content, classes="dialog")
        yield self._key_bar


class Question(Dialog[str]):
    """Asks for one of `answers`, given as keys and captions. Escape dismisses it with "".

    There is no default answer, so a stray Enter does nothing.
    """

    def __init__(
        self, text: str | Content, answers: dict[str, str], may_escape: bool = True
    ) -> None:
        self._keys = [Key(key, caption, f"answer({key!r})") for key, caption in answers.items()]
        if may_escape:
            self._keys.append(Key("Esc", "Back", "answer('')"))
        wording = Content.styled(text, "bold") if isinstance(text, str) else text
        super().__init__(Static(wording), keys=self._keys)
        self._answers, self._may_escape = answers, may_escape
        self._selected: int | None = None
        self._is_answered = self._is_withdrawn = False

    def withdraw(self) -> None:
        """Close the question unanswered: now, or as soon as whatever covers it has gone."""
        self._is_withdrawn = True
        self.action_answer("")

    def on_screen_resume(self) -> None:
        if self._is_withdrawn:
            self.action_answer("")

    def action_answer(self, key: str) -> None:
        if not self._is_answered and self.is_attached and self.app.screen is self:
            self._is_answered = True
            self.dismiss(key)

    async def on_key(self, event: events.Key) -> None:
        typed = (event.character or "").lower()
        if typed in self._answers:
            self.action_answer(typed)
        elif event.key == "escape" and self._may_escape:
            self.action_answer("")
        elif event.key == "enter" and self._selected is not None:
            await self.run_action(self._keys[self._selected].action)
        elif event.key in ("left", "right", "tab"):
            self._select(-1 if event.key == "left" else 1)
        else:
            return
        event.stop()

    def _select(self, step: int) -> None:
        self._selected = 0 if self._selected is None else (self._selected + step) % len(self._keys)
        self._key_bar.show(self._keys, self._selected)


class KeyHelp(Dialog[None]):
    """Lists a screen's keys. Each line of `keys` has a key, two spaces, and its meaning."""

    BINDINGS: ClassVar[list[BindingType]] = [Binding("escape,enter,q,question_mark,f1", "dismiss")]

    def __init__(self, keys: str) -> None:
        rows = [line.split("  ", 1) for line in keys.splitlines() if line]
        width = max(len(key) for key, _ in rows) + 2
        lines = [
            Content.assemble((key.ljust(width), "bold $accent"), meaning.strip())
            for key, meaning in rows
        ]
        super().__init__(VerticalScroll(Static(Content("\n").join(lines))), keys=[_CLOSE])


class WholeLog(Dialog[None]):
    """Shows all of the log that is kept, to scroll through."""

    BINDINGS: ClassVar[list[BindingType]] = [Binding("escape,enter,q,l", "dismiss")]

    def __init__(self, log: MessageLog) -> None:
        text = VerticalScroll(Static(log_text(log.lines_since())))
        super().__init__(text, keys=[_CLOSE, Key("↑↓ PgUp PgDn", "Scroll", "")])

    def on_mount(self) -> None:
        self.query_one(VerticalScroll).scroll_end(animate=False)


class TooSmall(ModalScreen[None]):
    """Covers everything while the window is too small to play in."""

    def compose(self) -> ComposeResult:
        yield Static("This window is too small. Make it 80x24 or larger; Ctrl-Q quits.")
