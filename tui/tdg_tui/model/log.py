"""Events as lines for the log. Plays are in the numbers that the board shows."""

from collections import deque
from collections.abc import Collection, Sequence
from enum import Enum, auto
from typing import NamedTuple

from tdg_engine.rules import Match, Roll
from tdg_engine.rules.plays import point_name
from tdg_protocol import YOU, Board, Message, Notice, Refused, Remark, events
from tdg_protocol.fibs.extensions import Declined, Extension, MatFile, State
from tdg_protocol.fibs.wire import write_event
from tdg_tui.model.live_match import LiveMatch
from tdg_tui.model.wording import dice_text, status_text

MAX_LOG_LINES = 500

# What the board, a list or a dialog shows better.
_SHOWN_ELSEWHERE = (
    Board,
    Extension,
    events.AnswerAwaited,
    events.FirstMove,
    events.GameStarted,
    events.JoinOrLeave,
    events.LoggedIn,
    events.LoggedOut,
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
    Remark.TYPE_JOIN,
    Remark.WAIT_FOR_JOIN,
}
_BOARDSTYLE_SET = Remark.VALUE_SET("boardstyle", 3)


class LineKind(Enum):
    """What a line of the log is about, which decides how it looks."""

    CHAT = auto()
    PRIVATE = auto()
    GAME = auto()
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
    def __init__(self) -> None:
        self._roll = ""
        self.lists_players = False  # the person has asked `who`

    def play_line(
        self, player: str, steps: Sequence[Sequence[int]], blots: Collection[int] = ()
    ) -> LogLine:
        """`blots` are the points where the play would hit."""
        targets = [step[1] for step in steps]
        hits = {targets.index(point) for point in blots if point in targets}
        hops = " ".join(
            f"{point_name(step[0])}/{point_name(step[1])}{'*' * (at in hits)}"
            for at, step in enumerate(steps)
        )
        return LogLine(LineKind.GAME, f"{player} {self._roll}: {hops or 'cannot move'}")

    def lines(self, event: Message, table: LiveMatch | None) -> list[LogLine]:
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
            case events.OpeningRolled(_, die, _, other):
                self._roll = f"{max(die, other)}-{min(die, other)}"
            case events.Rolled(_, roll) | State(match=Match(roll=Roll() as roll)):
                self._roll = dice_text(roll)
            case events.Moved(player, hops) if table and table.state:
                steps = table.state.colour.renumber(hops)
                return [self.play_line(player, steps, table.blots_against(player))]
            case events.CannotMove(player):
                return [self.play_line(player, ())]
            case Declined(player, reason):
                return [LogLine(LineKind.PRIVATE, reason, f"{player} declines")]
            case Refused(_, text):
                return [LogLine(LineKind.TROUBLE, text.removeprefix("** "))]
            case Notice(remark) if remark in _NEEDLESS or event == _BOARDSTYLE_SET:
                pass
            case events.Unknown(text):
                return [LogLine(LineKind.SERVER, text)]
            case _ if sentence := _sentence(event):
                return [LogLine(LineKind.GAME, sentence)]
            case _ if not isinstance(event, _SHOWN_ELSEWHERE):
                return [
                    LogLine(LineKind.SERVER, line.removeprefix("** "))
                    for line in write_event(event).splitlines()
                ]
        return []


def _sentence(event: Message) -> str:
    def does(player: str, verb: str) -> str:
        return f"{player} {verb}{'' if player == YOU else 'es' if verb.endswith('s') else 's'}"

    def wins(winner: str, points: int) -> str:
        return f"{does(winner, 'win')} {points} point{'s' * (points != 1)}."

    match event:
        case events.Doubled(player):
            return f"{does(player, 'double')}."
        case events.Redoubled(player):
            return f"{does(player, 'beaver')}."
        case events.Took(player):
            return f"{does(player, 'take')}."
        case events.Dropped(player, winner, points):
            return f"{does(player, 'pass')}. {wins(winner, points)}"
        case events.ResignationOffered(player, _, points):
            return f"{does(player, 'offer')} to resign for {points}."
        case events.ResignationRejected(player):
            return f"{does(player, 'refuse')} the resignation."
        case events.ResignationAccepted(winner, points):
            return f"By resignation: {wins(winner, points)}"
        case events.GameWon(winner, points):
            return wins(winner, points)
        case events.MatchWon(winner, _, (high, low)):
            return f"{does(winner, 'win')} the match {high}-{low}."
    return ""
