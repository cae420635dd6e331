"""What comes out of a match."""

from dataclasses import dataclass
from enum import Enum

from tdg_engine.rules.dice import Roll
from tdg_engine.rules.plays import Play


class Ending(Enum):
    BORNE_OFF = "borne off"
    DROPPED = "dropped"
    RESIGNED = "resigned"
    AWARDED = "awarded"
    FORFEITED = "forfeited"


@dataclass(frozen=True, slots=True)
class OpeningTied:
    roll: Roll
    cube: int
    cube_turned: bool  # by the automatic double


@dataclass(frozen=True, slots=True)
class Opened:
    """`seat` threw the higher die and plays both."""

    seat: int
    roll: Roll


@dataclass(frozen=True, slots=True)
class Rolled:
    seat: int
    roll: Roll


@dataclass(frozen=True, slots=True)
class Moved:
    """The play has no steps if the turn was blocked, or if it was an illegal one that stood."""

    seat: int
    play: Play


@dataclass(frozen=True, slots=True)
class Doubled:
    seat: int
    value: int  # what the cube will show if taken
    instant: bool = False  # a beaver or raccoon


@dataclass(frozen=True, slots=True)
class Took:
    seat: int
    value: int
    instant: bool = False


@dataclass(frozen=True, slots=True)
class ResignationOffered:
    seat: int
    points: int


@dataclass(frozen=True, slots=True)
class ResignationRejected:
    seat: int


@dataclass(frozen=True, slots=True)
class GameWon:
    seat: int
    points: int
    ending: Ending


@dataclass(frozen=True, slots=True)
class MatchWon:
    seat: int
    score: tuple[int, int]  # by seat, and not capped at the match length


Event = (
    OpeningTied
    | Opened
    | Rolled
    | Moved
    | Doubled
    | Took
    | ResignationOffered
    | ResignationRejected
    | GameWon
    | MatchWon
)
