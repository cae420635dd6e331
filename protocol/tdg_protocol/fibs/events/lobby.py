"""The events outside a match: logins, users, chat, invitations and the rows of lists."""

from dataclasses import dataclass
from enum import Enum

from tdg_protocol.fibs.events.base import Event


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


class Departure(Enum):
    """Why someone is gone. The value is the text of `LoggedOut`."""

    LEFT = "** Player {} has left the game."
    LOGGED_OUT = "{} logs out."
    DROPPED = "{} drops connection."
    TIMED_OUT = "Connection with {} timed out."
    NETWORK_ERROR = "Network error with {}."
    REPLACED = "Closed old connection with user {}."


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
