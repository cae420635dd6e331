"""What is shown while a practice opponent starts, or when it could not."""

from typing import ClassVar

from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.content import Content
from textual.timer import Timer
from textual.widgets import Static

from tdg_tui.screens import requests
from tdg_tui.screens.base import BaseScreen
from tdg_tui.widgets.key_bar import Key, KeyBar

_PATIENCE_SECONDS = 5
_SLOW_START = "The very first start compiles the engine, which can take a minute."


class StartingScreen(BaseScreen):
    """Shows one message, and offers another level."""

    KEYS = """
n  choose another level or length
q  leave
"""
    BINDINGS: ClassVar[list[BindingType]] = [Binding("n", "new"), Binding("q,escape", "leave")]

    def __init__(self) -> None:
        super().__init__()
        self._message = Static(id="message")
        self._reassurance: Timer | None = None

    def compose(self) -> ComposeResult:
        yield self._message
        yield KeyBar([Key("n", "Level", "new"), Key("q", "Leave", "leave")], id="keys")

    def say(self, text: str, is_error: bool = False) -> None:
        """Show an error, or else what is being waited for, and after a while why that is slow."""
        self._message.update(Content.styled(text, "$error" if is_error else ""))
        if self._reassurance:
            self._reassurance.stop()
        if text and not is_error:
            longer = Content.assemble(text, "\n", (_SLOW_START, "$primary"))
            self._reassurance = self.set_timer(
                _PATIENCE_SECONDS, lambda: self._message.update(longer)
            )

    def action_new(self) -> None:
        self.post_message(requests.ChoosePractice())
