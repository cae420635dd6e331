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
    """Free text, or a line that this release does not know, which a client should show as it is."""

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
    """The login has succeeded."""

    name: str
    last_login: int
    last_host: str


@dataclass(frozen=True, slots=True)
class OwnInfo(Event):
    """The receiver's settings, sent once after `Welcome`."""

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
    """The message of the day."""

    lines: tuple[str, ...]


@dataclass(frozen=True, slots=True)
class WhoInfo(Event):
    """A user's status. An absent value is empty, and only an extended client learns of a `bot`."""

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
    """A run of `WhoInfo` lines has ended."""


@dataclass(frozen=True, slots=True)
class LoggedIn(Event):
    """A user has logged in."""

    name: str
    text: str


@dataclass(frozen=True, slots=True)
class LoggedOut(Event):
    """A user has logged out, or lost the connection."""

    name: str
    text: str


@dataclass(frozen=True, slots=True)
class Mail(Event):
    """A message that `player` left for you with the `message` command."""

    player: str
    time: int
    text: str


@dataclass(frozen=True, slots=True)
class MailSent(Event):
    """Your message has been delivered or stored."""

    name: str
    delivered: bool  # or else stored until the next login


class Channel(Enum):
    """The way in which something was said, which decides who hears it."""

    TELL = "tell"
    SHOUT = "shout"
    WHISPER = "whisper"
    KIBITZ = "kibitz"
    ALERT = "alert"


@dataclass(frozen=True, slots=True)
class Said(Event):
    """A line of chat, which may be the echo of your own."""

    channel: Channel
    player: str
    text: str
    to: str = ""  # set only in the echo of your own tell


@dataclass(frozen=True, slots=True)
class Invited(Event):
    """A player invites you to a match."""

    player: str
    length: int | None  # None resumes the saved match


@dataclass(frozen=True, slots=True)
class InvitationSent(Event):
    """Your invitation has been passed on."""

    opponent: str
    length: int | None


@dataclass(frozen=True, slots=True)
class SavedMatchWarning(Event):
    """Joining the invitation just received would discard a saved match."""

    length: int


@dataclass(frozen=True, slots=True)
class MatchStarted(Event):
    """Your match starts or resumes."""

    opponent: str
    length: int | None  # None: resumed, and `ResumedTurn` and the rest follow
    you_joined: bool


@dataclass(frozen=True, slots=True)
class ResumedTurn(Event):
    """The name of the player on turn in a resumed match."""

    name: str


@dataclass(frozen=True, slots=True)
class ResumedLength(Event):
    """The length of a resumed match."""

    length: int


@dataclass(frozen=True, slots=True)
class ResumedPoints(Event):
    """One player's score in a resumed match."""

    name: str
    points: int


@dataclass(frozen=True, slots=True)
class StartReport(Event):
    """Two other players start or resume a match."""

    player: str
    opponent: str
    length: int
    resumed: bool = False


@dataclass(frozen=True, slots=True)
class ResultReport(Event):
    """A match between two other players has ended."""

    winner: str
    loser: str
    length: int
    score: tuple[int, int]  # winner first


@dataclass(frozen=True, slots=True)
class GameStarted(Event):
    """A new game of the match begins."""

    opponent: str


@dataclass(frozen=True, slots=True)
class OpeningRolled(Event):
    """Each player has thrown one die for the first move."""

    player: str
    die: int
    opponent: str
    opponent_die: int


@dataclass(frozen=True, slots=True)
class AutomaticDouble(Event):
    """A tied opening roll has turned the cube."""

    value: int


@dataclass(frozen=True, slots=True)
class FirstMove(Event):
    """A player has won the opening roll, and plays its two dice."""

    player: str


@dataclass(frozen=True, slots=True)
class RollOrDouble(Event):
    """The server asks you to roll or double."""


@dataclass(frozen=True, slots=True)
class Rolled(Event):
    """A player has rolled."""

    player: str
    roll: Roll


@dataclass(frozen=True, slots=True)
class PleaseMove(Event):
    """The server asks you to play so many dice."""

    pieces: int


@dataclass(frozen=True, slots=True)
class CannotMove(Event):
    """A player's roll is blocked, and the server passes the turn by itself."""

    player: str


@dataclass(frozen=True, slots=True)
class OnlyMove(Event):
    """The server has made a forced move for a player who has `automove` on."""

    hops: Hops


@dataclass(frozen=True, slots=True)
class BoreOff(Event):
    """The server has borne checkers off for a player, from these points."""

    sources: tuple[int, ...]
    greedy: bool  # or else by the `off` command


@dataclass(frozen=True, slots=True)
class Moved(Event):
    """Another player has moved. `Colour.renumber` gives the hops in the mover's numbering."""

    player: str
    hops: Hops


@dataclass(frozen=True, slots=True)
class Doubled(Event):
    """A player has doubled. `answerer` is YOU if you must answer; a watcher is not told it."""

    player: str
    answerer: str = ""
    may_redouble: bool = False


@dataclass(frozen=True, slots=True)
class Redoubled(Event):
    """A player has taken a double and at once doubled again.

    `value` is what you took if you redoubled, and what is offered if you must answer.
    """

    player: str
    value: int = 0
    may_redouble: bool = False


@dataclass(frozen=True, slots=True)
class AnswerAwaited(Event):
    """Your instant redouble waits for the opponent's answer."""

    opponent: str
    may_redouble: bool = False


@dataclass(frozen=True, slots=True)
class Took(Event):
    """A player has taken a double."""

    player: str
    value: int = 0  # a watcher is not told it
    redouble: bool = False


@dataclass(frozen=True, slots=True)
class Dropped(Event):
    """A player has dropped a double, which ends the game."""

    player: str
    winner: str
    points: int


@dataclass(frozen=True, slots=True)
class ResignationOffered(Event):
    """A player offers to resign."""

    player: str
    winner: str
    points: int


@dataclass(frozen=True, slots=True)
class ResignationAccepted(Event):
    """A resignation has been accepted, which ends the game."""

    winner: str
    points: int


@dataclass(frozen=True, slots=True)
class ResignationRejected(Event):
    """A player has refused a resignation, and the game goes on."""

    player: str


@dataclass(frozen=True, slots=True)
class GameWon(Event):
    """A player has borne off. A game can also end with `Dropped` or `ResignationAccepted`."""

    winner: str
    points: int
    you_lost: bool = False


@dataclass(frozen=True, slots=True)
class Score(Event):
    """The score of the match, after a game."""

    length: int
    name: str
    points: int
    opponent: str
    opponent_points: int


@dataclass(frozen=True, slots=True)
class JoinOrLeave(Event):
    """The server asks for `Join()` before it starts the next game."""


@dataclass(frozen=True, slots=True)
class MatchWon(Event):
    """The match that you play or watch is over."""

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
    """You start or stop watching a player."""

    name: str
    started: bool = True


@dataclass(frozen=True, slots=True)
class Toggled(Event):
    """One of your toggles has been flipped."""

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
    """A row of `ratings`."""

    rank: int
    name: str
    rating: float
    experience: int
    own: bool = False  # marked with a star, as the receiver's row


@dataclass(frozen=True, slots=True)
class ShutdownWarning(Event):
    """The server will stop in so many seconds."""

    seconds: int
