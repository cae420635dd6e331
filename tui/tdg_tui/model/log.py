"""Chat and the server's messages as lines for the log."""

from collections import deque
from enum import Enum, auto
from typing import NamedTuple

from tdg_protocol import Board, Message, Notice, Refused, Remark, events
from tdg_protocol.fibs.extensions import Declined, Extension, MatFile
from tdg_protocol.fibs.wire import write_event
from tdg_tui.model.history import ABOUT_PLAY
from tdg_tui.model.wording import status_text

MAX_LOG_LINES = 500

# What the board, a list or a dialog shows better.
_SHOWN_ELSEWHERE = (
    *ABOUT_PLAY,
    Board,
    Extension,
    events.AnswerAwaited,
    events.FirstMove,
    events.GameStarted,
    events.GameWon,
    events.JoinOrLeave,
    events.LoggedIn,
    events.LoggedOut,
    events.MatchStarted,
    events.MatchWon,
    events.OwnInfo,
    events.PleaseMove,
    events.Prompt,
    events.RatingRow,
    events.ResultReport,
    events.ResumedLength,
    events.ResumedPoints,
    events.ResumedTurn,
    events.RollOrDouble,
    events.SavedMatch,
    events.Score,
    events.StartReport,
    events.WhoEnd,
    events.WhoInfo,
)
_NEEDLESS = {
    Remark.HEARD_BY,
    Remark.HEARD_BY_ONE,
    Remark.NO_SAVED_GAMES,
    Remark.RATINGS_HEADING,
    Remark.SAVED_HEADING,
    Remark.TAKEN_BACK,
    Remark.TYPE_JOIN,
    Remark.WAIT_FOR_JOIN,
}
_BOARDSTYLE_SET = Remark.VALUE_SET("boardstyle", 3)


class LineKind(Enum):
    """What a line of the log is about, which decides how it looks."""

    CHAT = auto()
    PRIVATE = auto()
    TROUBLE = auto()
    SERVER = auto()


class LogLine(NamedTuple):
    """One line of the log. Its text and speaker come from other people, and are not yet cleaned."""

    kind: LineKind
    text: str
    speaker: str = ""


class MessageLog:
    """The newest lines of chat and of the server's messages."""

    def __init__(self) -> None:
        self.count = 0  # of all the lines ever added
        self._lines: deque[LogLine] = deque(maxlen=MAX_LOG_LINES)

    def add(self, line: LogLine) -> None:
        self._lines.append(line)
        self.count += 1

    def lines_since(self, count: int = 0) -> list[LogLine]:
        """Return the lines still kept, of those added since the log had been given `count`."""
        return list(self._lines)[max(len(self._lines) - (self.count - count), 0) :]


class LogWriter:
    """Words each event for the log, leaving out what is shown better elsewhere."""

    def __init__(self) -> None:
        self.lists_players = False  # the person has asked `who`

    def lines(self, event: Message) -> list[LogLine]:
        match event:
            case events.Said(channel, player, text, to):
                if channel is not events.Channel.TELL:
                    return [LogLine(LineKind.CHAT, text, player)]
                return [
                    LogLine(LineKind.PRIVATE, text, f"You to {to}" if to else f"{player} to you")
                ]
            case events.WhoInfo(name) if self.lists_players:
                return [
                    LogLine(LineKind.SERVER, f"{name}, {event.rating:.0f}, {status_text(event)}")
                ]
            case events.WhoEnd():
                self.lists_players = False
            case events.Mail(player, _, text):
                return [LogLine(LineKind.PRIVATE, text, f"{player} left a message")]
            case events.MailSent(name, delivered):
                return [
                    LogLine(
                        LineKind.SERVER,
                        f"Your message to {name} is {'delivered' if delivered else 'stored'}.",
                    )
                ]
            case events.Motd(lines) | MatFile(_, lines):
                return [LogLine(LineKind.SERVER, line) for line in lines if line.strip()]
            case Declined(player, reason):
                return [LogLine(LineKind.PRIVATE, reason, f"{player} declines")]
            case Refused(_, text):
                return [LogLine(LineKind.TROUBLE, text.removeprefix("** "))]
            case Notice(remark) if remark in _NEEDLESS or event == _BOARDSTYLE_SET:
                pass
            case events.Unknown(text):
                return [LogLine(LineKind.SERVER, text)]
            case _ if not isinstance(event, _SHOWN_ELSEWHERE):
                return [
                    LogLine(LineKind.SERVER, line.removeprefix("** "))
                    for line in write_event(event).splitlines()
                ]
        return []
