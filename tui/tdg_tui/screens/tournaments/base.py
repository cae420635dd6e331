"""What the list of tournaments and the screen of one tournament share."""

from typing import ClassVar

from textual.binding import Binding, BindingType
from textual.content import Content
from textual.widgets import Static

from tdg_protocol import commands
from tdg_protocol.fibs.tourneys import OPEN
from tdg_tui.model.tournaments import TournamentState
from tdg_tui.screens.base import BaseScreen
from tdg_tui.screens.dialogs import Question, WholeLog
from tdg_tui.services.session import ServerSession
from tdg_tui.widgets.chat import ChatInput, LogView
from tdg_tui.widgets.sortable_table import SortableTable

SHARED_KEYS = """
c, /, l     chat with everyone; a server command; the whole log
q, Esc      go back
"""


class TournamentBase(BaseScreen):
    """A screen with a heading, a table and the log, in which the server's answers appear."""

    DEFAULT_CSS = """
    TournamentBase LogView { max-height: 20%; border-top: solid $panel; padding: 0 2; }
    """
    SCOPED_CSS = False
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("enter", "choose"),
        Binding("j", "join"),
        Binding("w", "withdraw"),
        Binding("c", "chat('')", priority=True),
        Binding("slash,colon", "chat('/')", priority=True),
        Binding("l", "log"),
        Binding("q,escape", "leave"),
    ]

    def __init__(self, session: ServerSession, state: TournamentState) -> None:
        super().__init__()
        self._session, self._state = session, state
        self._log_start = session.log.count
        self._heading, self._table, self._log = Static(id="heading"), SortableTable(), LogView()
        self._chat = ChatInput(commands.Shout, "Say to everyone, or /command. Esc closes this.")

    def on_mount(self) -> None:
        self.set_interval(1, self.redraw)  # for the time until a start, and for the log

    def draw_frame(self, title: str, about: str) -> None:
        """Draw the heading and the log."""
        trouble = self._session.trouble
        rest = Content.styled(trouble, "$error") if trouble else Content(about)
        self._heading.update(Content.styled(f" {title}  ", "bold $accent") + rest, layout=False)
        self._log.follow(self._session.log, self._log_start)

    def send(self, words: str) -> None:
        """Send the server a `tourney` command."""
        self._session.send(commands.Tourney(words))

    def send_if_sure(self, words: str, question: str, answer: str) -> None:
        """Send a `tourney` command that cannot be undone, after asking."""
        asking = Question(question, {"y": answer})
        self.app.push_screen(asking, lambda key: self.send(words) if key else None)

    def withdraw(self, number: int, status: str) -> None:
        if status == OPEN:
            self.send(f"withdraw {number}")
        else:
            question = "Withdraw for good? You forfeit any match that you have yet to finish."
            self.send_if_sure(f"withdraw {number}", question, "Yes, withdraw")

    def action_choose(self) -> None:
        """Act on the row under the cursor."""

    def action_chat(self, start: str) -> None:
        self._chat.open(start)

    def action_log(self) -> None:
        self.app.push_screen(WholeLog(self._session.log))

    def on_sortable_table_chosen(self) -> None:
        self.action_choose()

    def on_chat_input_entered(self, event: ChatInput.Entered) -> None:
        self._session.send(event.command)

    def on_chat_input_closed(self) -> None:
        self.redraw()
