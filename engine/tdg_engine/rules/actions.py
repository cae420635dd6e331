"""What goes into a match. Seats are 0 and 1; points are in the acting seat's numbering."""

from dataclasses import dataclass

from tdg_engine.rules.dice import Roll
from tdg_engine.rules.position import Position


@dataclass(frozen=True, slots=True)
class OpeningRoll:
    """Seat 0's die, then seat 1's. Starts a game; after a tie another must follow."""

    roll: Roll


@dataclass(frozen=True, slots=True)
class Throw:
    seat: int
    roll: Roll


@dataclass(frozen=True, slots=True)
class Move:
    """One (source, target) per die, as in `Play.steps`. A blocked turn is passed with none."""

    seat: int
    steps: tuple[tuple[int, ...], ...] = ()


@dataclass(frozen=True, slots=True)
class Double:
    seat: int


@dataclass(frozen=True, slots=True)
class Redouble:
    """Take and at once double again: a beaver, then a raccoon. It must be answered in turn."""

    seat: int


@dataclass(frozen=True, slots=True)
class Resign:
    """Offer a single game (1), a gammon (2) or a backgammon (3)."""

    seat: int
    level: int = 1


@dataclass(frozen=True, slots=True)
class Accept:
    """Take the double, or accept the resignation."""

    seat: int


@dataclass(frozen=True, slots=True)
class Reject:
    """Drop the double, or refuse the resignation."""

    seat: int


@dataclass(frozen=True, slots=True)
class Place:
    """An illegal play that stood at the table: the turn ends in `result`, seen by `seat`."""

    seat: int
    result: Position


@dataclass(frozen=True, slots=True)
class Award:
    """End the game by decree, as a match file or a referee says, with `points` to `seat`."""

    seat: int
    points: int


@dataclass(frozen=True, slots=True)
class Forfeit:
    """`seat` loses the whole match, or in a money session the game at the cube's value."""

    seat: int


@dataclass(frozen=True, slots=True)
class SetScore:
    """A match file's word on the score. Any game in progress is given up."""

    score: tuple[int, int]
    post_crawford: bool = False
    is_result: bool = False  # it corrects what the game just ended was worth


@dataclass(frozen=True, slots=True)
class SetPosition:
    """A match file sets up the board and the cube, with `seat` to roll and seeing `position`."""

    seat: int
    position: Position
    cube: int = 1
    cube_owner: int | None = None


Action = (
    OpeningRoll
    | Throw
    | Move
    | Double
    | Redouble
    | Resign
    | Accept
    | Reject
    | Place
    | Award
    | Forfeit
    | SetScore
    | SetPosition
)
