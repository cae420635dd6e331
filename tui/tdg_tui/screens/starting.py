"""What is shown while a practice opponent starts, or when it could not."""

from typing import ClassVar

from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.content import Content
from textual.widgets import Static

from tdg_tui.screens import requests
from tdg_tui.screens.base import BaseScreen
from tdg_tui.widgets.key_bar import Key, KeyBar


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

    def compose(self) -> ComposeResult:
        yield self._message
        yield KeyBar([Key("n", "Level", "new"), Key("q", "Leave", "leave")], id="keys")

    def say(self, text: str, is_error: bool = False) -> None:
        self._message.update(Content.styled(text, "$error" if is_error else ""))

    def action_new(self) -> None:
        self.post_message(requests.ChoosePractice())
