"""The one way from the client to the machine that it runs on, and to servers.

No screen opens a file, reads the environment, starts a process or makes a connection by itself.
A player's own client is given a `FullAccess`, and a visitor's a `RestrictedAccess`.
"""

import re
from dataclasses import dataclass
from itertools import count
from pathlib import Path

from tdg_engine import InputError
from tdg_engine.formats import MatchFile, Situation, parse_id, read_match, read_position
from tdg_engine.library.matches import default_library_path
from tdg_engine.runtime.atomic import write_atomically
from tdg_engine.runtime.folders import config_folder, data_folder
from tdg_protocol import Client, Login, connect, register
from tdg_tui.model.preferences import Preferences
from tdg_tui.model.wording import typed_path
from tdg_tui.services.engine import Engine, EngineProcess
from tdg_tui.services.practice import PracticeServer
from tdg_tui.services.preferences_file import PreferencesFile


class RestrictedError(InputError):
    """A visitor asked for something that only a player's own client may do."""

    def __init__(self, what: str) -> None:
        super().__init__(f"{what} needs tdgammon on your own machine")


@dataclass(frozen=True)
class Club:
    """The one server that a visitor may use, and their ways into it."""

    name: str  # what the visitor sees in place of the server's address
    login: Login  # for members and for registering; the visitor supplies the name and password
    guest: Login | None = None  # None if the club admits no guests
    member: Login | None = None  # set if the visitor is known already, as by an SSH key
    allows_registration: bool = True
    offered_keys: tuple[str, ...] = ()  # the visitor's SSH public keys that no member has added


class Access:
    """Everything that the client may ask of its machine. This base class refuses all of it.

    So whatever is added here is closed to visitors until `RestrictedAccess` opens it.
    """

    club: Club | None = None  # set only for a visitor

    def __init__(self, engine: Engine) -> None:
        self.engine = engine

    def load_preferences(self) -> tuple[Preferences, str]:
        """Return the preferences to start with, and a warning about them that may be empty."""
        return Preferences(), ""

    def save_preferences(self, preferences: Preferences) -> None:
        """Keep the preferences for the next run, where there is a place to keep them."""

    async def connect(self, login: Login) -> Client:
        """Log in to a server."""
        raise RestrictedError("connecting to another server")

    async def register(self, login: Login) -> None:
        """Create an account on a server."""
        raise RestrictedError("registering on another server")

    def practice_server(self) -> PracticeServer:
        """Return a private server, not yet started, that can run any agent as the opponent."""
        raise RestrictedError("practice on a private server")

    def library_path(self) -> Path:
        """Return where the library of the player's matches is kept."""
        raise RestrictedError("a library of matches")

    def read_match(self, path: Path, length: int | None = None) -> MatchFile:
        """Read a match file. `length` is used if the file states none."""
        raise RestrictedError("reading a file")

    def read_position(self, path: Path) -> Situation:
        """Read a position file."""
        raise RestrictedError("reading a file")

    def export(self, name: str, content: str | bytes) -> Path:
        """Write a new file called `name`, or nearly so, and return its path. None is replaced."""
        raise RestrictedError("saving a file")


class FullAccess(Access):
    """The access of a player's own client: their files, their processes, and any server."""

    def __init__(self, engine: Engine | None = None) -> None:
        super().__init__(engine or EngineProcess())
        self._preferences_file = PreferencesFile(config_folder() / "client.json")

    def load_preferences(self) -> tuple[Preferences, str]:
        return self._preferences_file.load()

    def save_preferences(self, preferences: Preferences) -> None:
        self._preferences_file.save(preferences)

    async def connect(self, login: Login) -> Client:
        return await connect(login)

    async def register(self, login: Login) -> None:
        await register(login)

    def practice_server(self) -> PracticeServer:
        return PracticeServer(data_folder() / "practice")

    def library_path(self) -> Path:
        return default_library_path()

    def read_match(self, path: Path, length: int | None = None) -> MatchFile:
        return read_match(path, length)

    def read_position(self, path: Path) -> Situation:
        return read_position(expanded(path))

    def export(self, name: str, content: str | bytes) -> Path:
        # The name may be made of other people's names.
        wanted = Path(re.sub(r"[^\w.-]+", "_", name).lstrip(".-")[-120:])
        try:
            path, numbers = wanted.absolute(), count(2)
            while path.exists():
                path = path.with_stem(f"{wanted.stem}-{next(numbers)}")
            write_atomically(path, content)
        except OSError as error:
            raise InputError(f"cannot write {wanted} in this folder: {error.strerror}") from None
        return path


class RestrictedAccess(Access):
    """The access of a visitor: one club's server and the engine that they are lent, and no more."""

    club: Club

    def __init__(self, club: Club, engine: Engine) -> None:
        super().__init__(engine)
        self.club = club

    async def connect(self, login: Login) -> Client:
        if login.address != self.club.login.address:
            return await super().connect(login)
        return await connect(login)

    async def register(self, login: Login) -> None:
        if login.address != self.club.login.address:
            return await super().register(login)
        if not self.club.allows_registration:
            raise InputError("this club makes its accounts itself; ask its host for one")
        return await register(login)


def expanded(path: Path) -> Path:
    """Return `path` with a leading `~` replaced as a shell would, if that can be done."""
    try:
        return path.expanduser()
    except RuntimeError:
        return path


def position_from(text: str, access: Access) -> Situation:
    """Return the position that some text holds, or that the file which it names holds."""
    path = typed_path(text)
    is_file = "\n" not in text.strip() and path.suffix.lower() in (".xgp", ".xg", ".txt")
    return access.read_position(path) if is_file else parse_id(text)
