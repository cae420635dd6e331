"""What a match file says, before the rules are asked. Every reader gives this to `replay`."""

import datetime
import re
from dataclasses import dataclass, field
from enum import Enum

from tdg_engine.rules import Position, Record, Roll, Step
from tdg_engine.runtime.errors import InputError

MAX_ENTRIES = 100_000  # some 1,500 games
MAX_GAMES = 10_000


@dataclass(frozen=True)
class MatchFile:
    """This is a match as it was read, with a warning for each oddity of its file."""

    record: Record
    warnings: tuple[str, ...] = ()
    states_length: bool = True  # or else it was read as a money session
    date: datetime.date | None = None  # on which it was played, if the file tells


class MatchFileError(InputError):
    """One line of a match file cannot be read."""

    def __init__(self, line: int, cause: str) -> None:
        super().__init__(line, cause)
        self.line, self.cause = line, cause

    def __str__(self) -> str:
        return f"line {self.line}: {self.cause}"


@dataclass
class Turn:
    """A turn is a roll and its play, which is given as hops, as its result, or as both."""

    roll: Roll
    hops: list[Step] = field(default_factory=list)
    result: Position | None = None  # seen by the mover


class Keyword(Enum):
    """A keyword is an entry that needs only one word."""

    DOUBLE = "double"
    TAKE = "take"
    DROP = "drop"
    BEAVER = "beaver"  # or raccoon
    RESIGN = "resign"


@dataclass
class Wins:
    """This entry states a game's result."""

    points: int | None
    is_match_resigned: bool = False  # the winner gets all that it needs, whatever `points` says


@dataclass
class SetUp:
    """This entry sets the board or the cube. What is None stays as it was."""

    position: Position | None = None  # seen by seat 0
    cube: int | None = None
    owner: tuple[int | None] | None = None  # holds a seat, or None for the centre


@dataclass
class Entry:
    """An entry is one thing that a file says of a game, with the place where it says so."""

    line: int
    move: int  # as the file numbers them
    seat: int | None  # None where the file's layout does not tell
    content: Turn | Keyword | Wins | SetUp
    cube: int = 0  # the value that a double names


@dataclass
class GameText:
    """This is one game as a file has it."""

    line: int
    score: tuple[int, int] | None
    entries: list[Entry] = field(default_factory=list)
    crawford: bool | None = None
    is_remainder: bool = False  # see `awards.py`


@dataclass
class Transcript:
    """A transcript is a whole match as a file has it."""

    length: int | None = None
    players: tuple[str, str] = ("", "")
    crawford: bool = True
    jacoby: bool = False
    beavers: bool = False
    cubeless: bool = False
    date: datetime.date | None = None
    games: list[GameText] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    _entries: int = 0

    def add(self, entry: Entry) -> None:
        """Add an entry to the last game."""
        self._entries += 1
        if self._entries > MAX_ENTRIES:
            raise MatchFileError(entry.line, f"more than {MAX_ENTRIES:,} turns, the limit")
        self.games[-1].entries.append(entry)

    def add_game(self, game: GameText) -> None:
        if len(self.games) >= MAX_GAMES:
            raise MatchFileError(game.line, f"more than {MAX_GAMES:,} games, the limit")
        self.games.append(game)


def parse_date(text: str) -> datetime.date | None:
    """Read a date that begins with its year. Any other order is ambiguous, and gives None."""
    found = re.match(r"([0-9]{4})[-./]([0-9]{1,2})[-./]([0-9]{1,2})(?![0-9])", text)
    try:
        return datetime.date(*map(int, found.groups())) if found else None
    except ValueError:
        return None
