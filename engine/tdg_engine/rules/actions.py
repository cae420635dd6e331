"""The actions that `Match.apply` takes.

A seat is one of the two players, 0 or 1. Points are in the numbering of the seat that acts.
"""

from dataclasses import dataclass

from tdg_engine.rules.dice import Roll
from tdg_engine.rules.position import Position


@dataclass(frozen=True, slots=True)
class OpeningRoll:
    """Start a game with one die each, seat 0's first. After a tie, another must follow."""

    roll: Roll


@dataclass(frozen=True, slots=True)
class Throw:
    """Roll the dice for `seat`, which gives up its chance to double in this turn."""

    seat: int
    roll: Roll


@dataclass(frozen=True, slots=True)
class Move:
    """Play the roll, with one (source, target) for each die. A blocked turn has no steps."""

    seat: int
    steps: tuple[tuple[int, ...], ...] = ()


@dataclass(frozen=True, slots=True)
class Double:
    """Offer to double the stakes, before rolling."""

    seat: int


@dataclass(frozen=True, slots=True)
class Redouble:
    """Take a double and at once double again (a beaver, then a raccoon). It needs an answer."""

    seat: int


@dataclass(frozen=True, slots=True)
class Resign:
    """Offer to lose a single game (1), a gammon (2) or a backgammon (3)."""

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
    """End the turn in `result`, seen by `seat`: an illegal play that was allowed to stand."""

    seat: int
    result: Position


@dataclass(frozen=True, slots=True)
class Award:
    """End the game with `points` to `seat`, whatever the board says, as a match file may."""

    seat: int
    points: int


@dataclass(frozen=True, slots=True)
class Forfeit:
    """Make `seat` lose the whole match, or in a money session the game at the cube's value."""

    seat: int


@dataclass(frozen=True, slots=True)
class SetScore:
    """Set the score to what a match file states. Any game in progress is given up."""

    score: tuple[int, int]
    post_crawford: bool = False
    is_result: bool = False  # it corrects what the game just ended was worth
    plays_on: bool = False  # another game follows, even if this score has ended the match


@dataclass(frozen=True, slots=True)
class SetPosition:
    """Set up the board and the cube, with `seat` to roll. `position` is seen by `seat`."""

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


@dataclass(frozen=True, slots=True)
class RollRequest:
    """Ask to roll. It is not an action: whoever holds the dice answers it with a `Throw`."""

    seat: int


# What a player can decide to do.
Choice = Action | RollRequest
