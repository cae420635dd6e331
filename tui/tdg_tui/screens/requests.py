"""The messages that a screen posts upwards when it wants another screen, or is done.

Any of them can also be given to the app as the first thing to do.
"""

from dataclasses import dataclass

from textual.message import Message
from textual.screen import Screen

from tdg_engine.formats import Situation
from tdg_engine.rules import Record
from tdg_protocol import Client, Login


@dataclass
class Close(Message):
    """Close a screen and any above it. Closing the last one ends the client."""

    screen: Screen[None]


class ShowMenu(Message):
    """Show the menu of a player's own client."""


class ShowWelcome(Message):
    """Show a visitor's first screen."""


@dataclass
class ShowLogin(Message):
    """Show the login form. With a name and a password, it logs in at once."""

    login: Login | None = None  # by default the last server and name, or the visitor's club
    is_registering: bool = False


@dataclass
class EnterLobby(Message):
    """Show the lobby of a server that `client` has logged in to."""

    login: Login
    client: Client
    plays_at_once: bool = False  # invite a house bot without waiting to be asked


@dataclass
class Practise(Message):
    """Play a bot on a private server. What is left out is as it was last time.

    Without a length or a position, an unfinished match goes on.
    """

    opponent: str | None = None  # a level or an agent
    length: int | None = None
    start: Situation | None = None  # play on from here, as whoever has to decide
    jacoby: bool | None = None  # in a money session, as are beavers
    beavers: bool | None = None


class ChoosePractice(Message):
    """Ask for a level and a length, and then practise."""


@dataclass
class Rematch(Message):
    """Play the opponent of `screen`'s last match again, on the same terms."""

    screen: Screen[None]


@dataclass
class Review(Message):
    """Review a match, with the player in `seat` at the bottom."""

    record: Record
    seat: int | None = 0  # None is the seat that has one of the names in the player's library
    remark: str = ""


@dataclass
class ReviewFromServer(Message):
    """Fetch a finished match by its number on the server, and review it."""

    match_id: int


@dataclass
class EditPosition(Message):
    """Open the position editor, on the opening position unless it is given another."""

    situation: Situation | None = None


class OpenLibrary(Message):
    """Show the library of the player's matches."""


class OpenDrills(Message):
    """Start asking the drills that are due."""


@dataclass
class OpenTournaments(Message):
    """Show the tournaments of the server that the player is logged in to, or one of them."""

    number: int | None = None


class AddSshKey(Message):
    """Ask for a public key that will log the player in to this server by SSH."""


@dataclass
class Export(Message):
    """Save `content` as a new file, and tell the player where it is or why that failed."""

    name: str
    content: str | bytes
