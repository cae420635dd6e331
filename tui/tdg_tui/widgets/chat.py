"""The log of chat and server messages, and the line to type chat and commands into."""

from dataclasses import dataclass
from typing import ClassVar

from textual import events
from textual.binding import Binding, BindingType
from textual.containers import VerticalScroll
from textual.content import Content
from textual.message import Message
from textual.widgets import Input, Static

from tdg_protocol import commands
from tdg_protocol.fibs.text import clean
from tdg_tui.model.log import LineKind, LogLine, MessageLog

MAX_TYPED = 900
_SHOWN_LINES = 100
_STYLES = {
    LineKind.PRIVATE: "$accent",
    LineKind.TROUBLE: "$error",
    LineKind.SERVER: "$primary",
}
# So that what the server's own messages tell a player to type works as typed.
_COMMANDS_WITHOUT_SLASH = ("who", "help")


class LogView(VerticalScroll, can_focus=False):
    """Shows the newest lines of a log."""

    def __init__(self) -> None:
        self._text = Static()
        super().__init__(self._text)
        self._shown: list[LogLine] = []

    def on_mount(self) -> None:
        self.anchor()

    def follow(self, log: MessageLog, since: int = 0) -> None:
        """Show what is new in `log`, leaving out the first `since` lines that it was ever given."""
        lines = log.lines_since(since)[-_SHOWN_LINES:]
        if lines != self._shown:
            self._shown = lines
            self._text.update(log_text(lines))


class ChatInput(Input):
    """A line for chat, or for a command after a slash. It is hidden until it is wanted."""

    BINDINGS: ClassVar[list[BindingType]] = [Binding("escape", "close")]

    @dataclass
    class Entered(Message):
        """The player has typed something to send to the server."""

        command: commands.Command

    class Closed(Message):
        """The line has been hidden again."""

    def __init__(self, chat: type[commands.Shout | commands.Kibitz], placeholder: str) -> None:
        super().__init__(
            placeholder=placeholder, compact=True, max_length=MAX_TYPED, select_on_focus=False
        )
        self._chat = chat
        self.display = False

    def open(self, start: str = "") -> None:
        """Show the line with `start` typed already, and give it the keyboard."""
        self.display, self.value = True, start
        self.screen.set_focus(self)
        self.cursor_position = len(start)

    def action_close(self) -> None:
        if self.display:
            self.display, self.value = False, ""
            self.screen.set_focus(None)
            self.post_message(self.Closed())

    def on_blur(self, event: events.Blur) -> None:
        if self.app.app_focus and not self.value:
            self.action_close()

    async def action_submit(self) -> None:
        text = clean(self.value).strip()
        if text.startswith("/") or text.lower() in _COMMANDS_WITHOUT_SLASH:
            if line := text.removeprefix("/").strip():
                self.post_message(self.Entered(commands.Raw(line)))
        elif text:
            self.post_message(self.Entered(self._chat(text)))
        self.action_close()


def log_text(lines: list[LogLine]) -> Content:
    """Return log lines as styled text, in which other people's words are never markup."""
    return Content("\n").join(map(_line_text, lines))


def _line_text(line: LogLine) -> Content:
    speaker = f"{clean(line.speaker)}: " if line.speaker else ""
    text = Content.assemble((speaker, "bold"), clean(line.text))
    return text.stylize_before(_STYLES.get(line.kind, ""))
