"""What a FIBS server says. `spellings` has the words; `extensions` has our additions.

A `player` is YOU when it is the receiver. A `length` of 0 is an unlimited match.
"""

from dataclasses import dataclass
from enum import Enum

from tdg_engine.rules import Roll
from tdg_protocol.fibs.board import Hops


class Event:
    """Any line from a server, apart from a `Board`."""

    __slots__ = ()


@dataclass(frozen=True, slots=True)
class Unknown(Event):
    """Free text, or a line that this release does not know. Show it."""

    text: str


class Prompt(Event, Enum):
    """The server waits for input, and does not end the line."""

    LOGIN = "login: "
    PASSWORD = "password: "
    NEW_PASSWORD = "Please give your password: "
    RETYPE = "Please retype your password: "
    MISMATCH = "** The two passwords were not identical. Please give them again. Password: "
    COMMAND = "> "


@dataclass(frozen=True, slots=True)
class Welcome(Event):
    name: str
    last_login: int
    last_host: str


@dataclass(frozen=True, slots=True)
class OwnInfo(Event):
    name: str
    allowpip: bool
    autoboard: bool
    autodouble: bool
    automove: bool
    away: bool
    bell: bool
    crawford: bool
    double: bool
    experience: int
    greedy: bool
    moreboards: bool
    moves: bool
    notify: bool
    rating: float
    ratings: bool
    ready: bool
    redoubles: str
    report: bool
    silent: bool
    timezone: str


@dataclass(frozen=True, slots=True)
class Motd(Event):
    lines: tuple[str, ...]


@dataclass(frozen=True, slots=True)
class WhoInfo(Event):
    """An absent value is the empty string. Only an extended client learns who is a `bot`."""

    name: str
    playing: str
    watching: str
    ready: bool
    away: bool
    rating: float
    experience: int
    idle: int
    login: int
    host: str
    client: str
    email: str
    bot: bool = False


@dataclass(frozen=True, slots=True)
class WhoEnd(Event):
    pass


@dataclass(frozen=True, slots=True)
class LoggedIn(Event):
    name: str
    text: str


@dataclass(frozen=True, slots=True)
class LoggedOut(Event):
    name: str
    text: str


@dataclass(frozen=True, slots=True)
class Mail(Event):
    """Left with the `message` command."""

    player: str
    time: int
    text: str


@dataclass(frozen=True, slots=True)
class MailSent(Event):
    name: str
    delivered: bool  # or else stored until the next login


class Channel(Enum):
    TELL = "tell"
    SHOUT = "shout"
    WHISPER = "whisper"
    KIBITZ = "kibitz"
    ALERT = "alert"


@dataclass(frozen=True, slots=True)
class Said(Event):
    channel: Channel
    player: str
    text: str
    to: str = ""  # set only in the echo of your own tell


@dataclass(frozen=True, slots=True)
class Invited(Event):
    player: str
    length: int | None  # None resumes the saved match


@dataclass(frozen=True, slots=True)
class InvitationSent(Event):
    opponent: str
    length: int | None


@dataclass(frozen=True, slots=True)
class SavedMatchWarning(Event):
    """Joining the invitation just received would discard a saved match."""

    length: int


@dataclass(frozen=True, slots=True)
class MatchStarted(Event):
    opponent: str
    length: int | None  # None: resumed, and `ResumedTurn` and the rest follow
    you_joined: bool


@dataclass(frozen=True, slots=True)
class ResumedTurn(Event):
    name: str


@dataclass(frozen=True, slots=True)
class ResumedLength(Event):
    length: int


@dataclass(frozen=True, slots=True)
class ResumedPoints(Event):
    name: str
    points: int


@dataclass(frozen=True, slots=True)
class StartReport(Event):
    player: str
    opponent: str
    length: int
    resumed: bool = False


@dataclass(frozen=True, slots=True)
class ResultReport(Event):
    winner: str
    loser: str
    length: int
    score: tuple[int, int]  # winner first


@dataclass(frozen=True, slots=True)
class GameStarted(Event):
    opponent: str


@dataclass(frozen=True, slots=True)
class OpeningRolled(Event):
    player: str
    die: int
    opponent: str
    opponent_die: int


@dataclass(frozen=True, slots=True)
class AutomaticDouble(Event):
    value: int


@dataclass(frozen=True, slots=True)
class FirstMove(Event):
    player: str


@dataclass(frozen=True, slots=True)
class RollOrDouble(Event):
    pass


@dataclass(frozen=True, slots=True)
class Rolled(Event):
    player: str
    roll: Roll


@dataclass(frozen=True, slots=True)
class PleaseMove(Event):
    pieces: int


@dataclass(frozen=True, slots=True)
class CannotMove(Event):
    """The server passes the turn by itself."""

    player: str


@dataclass(frozen=True, slots=True)
class OnlyMove(Event):
    hops: Hops


@dataclass(frozen=True, slots=True)
class BoreOff(Event):
    sources: tuple[int, ...]
    greedy: bool  # or else by the `off` command


@dataclass(frozen=True, slots=True)
class Moved(Event):
    """Not sent to the mover. `Colour.renumber` gives the hops in the mover's numbering."""

    player: str
    hops: Hops


@dataclass(frozen=True, slots=True)
class Doubled(Event):
    """`answerer` is YOU if you must answer; a watcher is not told it."""

    player: str
    answerer: str = ""
    may_redouble: bool = False


@dataclass(frozen=True, slots=True)
class Redoubled(Event):
    """`value` is what you took if you redoubled, and what is offered if you must answer."""

    player: str
    value: int = 0
    may_redouble: bool = False


@dataclass(frozen=True, slots=True)
class AnswerAwaited(Event):
    opponent: str
    may_redouble: bool = False


@dataclass(frozen=True, slots=True)
class Took(Event):
    player: str
    value: int = 0  # a watcher is not told it
    redouble: bool = False


@dataclass(frozen=True, slots=True)
class Dropped(Event):
    player: str
    winner: str
    points: int


@dataclass(frozen=True, slots=True)
class ResignationOffered(Event):
    player: str
    winner: str
    points: int


@dataclass(frozen=True, slots=True)
class ResignationAccepted(Event):
    winner: str
    points: int


@dataclass(frozen=True, slots=True)
class ResignationRejected(Event):
    player: str


@dataclass(frozen=True, slots=True)
class GameWon(Event):
    """By bearing off. A game also ends with `Dropped` or `ResignationAccepted`."""

    winner: str
    points: int
    you_lost: bool = False


@dataclass(frozen=True, slots=True)
class Score(Event):
    length: int
    name: str
    points: int
    opponent: str
    opponent_points: int


@dataclass(frozen=True, slots=True)
class JoinOrLeave(Event):
    """Send `Join()` for the next game."""


@dataclass(frozen=True, slots=True)
class MatchWon(Event):
    winner: str
    length: int
    score: tuple[int, int]  # winner first


class Departure(Enum):
    """Why someone is gone. The value is the text of `LoggedOut`."""

    LEFT = "** Player {} has left the game."
    LOGGED_OUT = "{} logs out."
    DROPPED = "{} drops connection."
    TIMED_OUT = "Connection with {} timed out."
    NETWORK_ERROR = "Network error with {}."
    REPLACED = "Closed old connection with user {}."


@dataclass(frozen=True, slots=True)
class MatchSaved(Event):
    """Your match was interrupted by `player`."""

    player: str
    departure: Departure


@dataclass(frozen=True, slots=True)
class Watching(Event):
    name: str
    started: bool = True


@dataclass(frozen=True, slots=True)
class Toggled(Event):
    toggle: str
    on: bool


@dataclass(frozen=True, slots=True)
class SavedMatch(Event):
    """A row of `show saved`. `mark` is `**` (online and ready), ` *` (online) or blank."""

    mark: str
    opponent: str
    length: int
    points: int
    opponent_points: int


@dataclass(frozen=True, slots=True)
class RunningMatch(Event):
    """A row of `show games`."""

    player: str
    opponent: str
    length: int
    score: tuple[int, int]


@dataclass(frozen=True, slots=True)
class RatingRow(Event):
    rank: int
    name: str
    rating: float
    experience: int


@dataclass(frozen=True, slots=True)
class ShutdownWarning(Event):
    seconds: int
