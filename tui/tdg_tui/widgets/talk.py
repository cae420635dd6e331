"""The log of a session, and the line to type chat and commands into."""

from typing import ClassVar

from textual import events
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import VerticalScroll
from textual.content import Content
from textual.message import Message
from textual.screen import ModalScreen
from textual.widgets import Input, Static

from tdg_protocol import commands
from tdg_protocol.fibs.text import clean
from tdg_tui.model import narrator
from tdg_tui.model.narrator import Line
from tdg_tui.session import Session
from tdg_tui.widgets.keybar import Key, KeyBar

MAX_TYPED = 900
_SHOWN_LINES = 100
_STYLES = {
    narrator.PRIVATE: "$accent",
    narrator.TROUBLE: "$error",
    narrator.OTHER: "dim",
    narrator.GAME: "dim",
}


class Log(VerticalScroll, can_focus=False):
    def __init__(self) -> None:
        super().__init__(Static())
        self._seen = -1

    def on_mount(self) -> None:
        self.anchor()

    def follow(self, session: Session) -> None:
        if self._seen != session.logged:
            self._seen = session.logged
            lines = list(session.log)[-_SHOWN_LINES:]
            self.query_one(Static).update(Content("\n").join(map(_content, lines)))


class WholeLog(ModalScreen[None]):
    BINDINGS: ClassVar[list[BindingType]] = [Binding("escape,enter,q,l", "dismiss")]

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._text = Content("\n").join(map(_content, session.log))

    def compose(self) -> ComposeResult:
        yield VerticalScroll(Static(self._text))
        yield KeyBar([Key("Esc", "Close", "dismiss"), Key("↑↓ PgUp PgDn", "Scroll", "")])

    def on_mount(self) -> None:
        self.query_one(VerticalScroll).scroll_end(animate=False)


class TalkLine(Input):
    """Hidden until wanted, so that it takes no keys. A line that starts with / is a command."""

    BINDINGS: ClassVar[list[BindingType]] = [Binding("escape", "close")]

    class Closed(Message):
        pass

    def __init__(self) -> None:
        super().__init__(compact=True, max_length=MAX_TYPED, select_on_focus=False)
        self.display = False

    def open(self, placeholder: str, start: str = "") -> None:
        self.display, self.placeholder, self.value = True, placeholder, start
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

    def send(self, session: Session, chat: type[commands.Shout | commands.Kibitz]) -> None:
        text = clean(self.value).strip()
        if text.startswith("/") and text[1:].strip():
            session.send(commands.Raw(text[1:]))
        elif text:
            session.send(chat(text))
        self.action_close()


def _content(line: Line) -> Content:
    speaker = [(f"{clean(line.speaker)}: ", "bold")] * bool(line.speaker)
    return Content.assemble(*speaker, clean(line.text)).stylize_before(_STYLES.get(line.kind, ""))
