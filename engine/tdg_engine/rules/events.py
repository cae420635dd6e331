"""The events with which `Match.apply` reports what an action did."""

from dataclasses import dataclass
from enum import Enum

from tdg_engine.rules.dice import Roll
from tdg_engine.rules.position import Play


class Ending(Enum):
    """An ending is the way in which a game finished."""

    BORNE_OFF = "borne off"
    DROPPED = "dropped"
    RESIGNED = "resigned"
    AWARDED = "awarded"
    FORFEITED = "forfeited"


@dataclass(frozen=True, slots=True)
class OpeningTied:
    """Both players threw the same opening die, and must throw again."""

    roll: Roll
    cube: int
    cube_turned: bool  # by the automatic double


@dataclass(frozen=True, slots=True)
class Opened:
    """A game began: `seat` threw the higher die, and plays both dice."""

    seat: int
    roll: Roll


@dataclass(frozen=True, slots=True)
class Rolled:
    """The player in `seat` rolled the dice."""

    seat: int
    roll: Roll


@dataclass(frozen=True, slots=True)
class Moved:
    """A turn ended. The play has no steps if it was blocked, or was illegal and stood."""

    seat: int
    play: Play


@dataclass(frozen=True, slots=True)
class Doubled:
    """The player in `seat` offered the cube."""

    seat: int
    value: int  # what the cube will show if taken
    instant: bool = False  # a beaver or raccoon


@dataclass(frozen=True, slots=True)
class Took:
    """The player in `seat` took a double, so the cube now shows `value`."""

    seat: int
    value: int
    instant: bool = False  # what was taken was a beaver or raccoon


@dataclass(frozen=True, slots=True)
class ResignationOffered:
    """The player in `seat` offered to give up the game for `points`."""

    seat: int
    points: int


@dataclass(frozen=True, slots=True)
class ResignationRejected:
    """The player in `seat` refused a resignation, so the game goes on."""

    seat: int


@dataclass(frozen=True, slots=True)
class GameWon:
    """The player in `seat` won a game, for `points` with the cube included."""

    seat: int
    points: int
    ending: Ending


@dataclass(frozen=True, slots=True)
class MatchWon:
    """The player in `seat` won the match."""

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
