"""What a match file says, before the rules are asked. Both readers give this to `replay`."""

import datetime
from dataclasses import dataclass, field
from enum import Enum

from tdg_engine.rules import Position, Record, Roll, Step
from tdg_engine.runtime.errors import InputError

MAX_ENTRIES = 100_000  # some 1,500 games


@dataclass(frozen=True)
class MatchFile:
    """This is a match as it was read, with a warning for each oddity of its file."""

    record: Record
    warnings: tuple[str, ...] = ()
    states_length: bool = True  # or else it was read as a money session
    date: datetime.date | None = None  # on which it was played, if the file tells


class MatchFileError(InputError):
    def __init__(self, line: int, cause: str) -> None:
        super().__init__(line, cause)

    def __str__(self) -> str:
        return f"line {self.args[0]}: {self.args[1]}"


@dataclass
class Turn:
    roll: Roll
    hops: list[Step] = field(default_factory=list)
    result: Position | None = None  # of an illegal play, seen by the mover


class Word(Enum):
    DOUBLE = "double"
    TAKE = "take"
    DROP = "drop"
    BEAVER = "beaver"  # or raccoon
    RESIGN = "resign"


@dataclass
class Wins:
    points: int | None


@dataclass
class SetUp:
    """What is None stays as it was."""

    position: Position | None = None  # seen by seat 0
    cube: int | None = None
    owner: tuple[int | None] | None = None  # holds a seat, or None for the centre


@dataclass
class Entry:
    line: int
    move: int  # as the file numbers them
    seat: int | None  # None where the file's layout does not tell
    deed: Turn | Word | Wins | SetUp
    cube: int = 0  # the value that a double names


@dataclass
class GameText:
    line: int
    score: tuple[int, int] | None
    entries: list[Entry] = field(default_factory=list)
    crawford: bool | None = None
    is_remainder: bool = False  # see `awards.py`


@dataclass
class Transcript:
    length: int | None = None
    players: tuple[str, str] = ("", "")
    crawford: bool = True
    jacoby: bool = False
    beavers: bool = False
    cubeless: bool = False
    games: list[GameText] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    _entries: int = 0

    def add(self, entry: Entry) -> None:
        self._entries += 1
        if self._entries > MAX_ENTRIES:
            raise MatchFileError(entry.line, f"more than {MAX_ENTRIES:,} turns, the limit")
        self.games[-1].entries.append(entry)

    def add_game(self, game: GameText) -> None:
        if len(self.games) >= MAX_ENTRIES // 10:
            raise MatchFileError(game.line, f"more than {MAX_ENTRIES // 10:,} games, the limit")
        self.games.append(game)
