"""Everything that a board shows.

A *place* is somewhere that checkers can stand: a point, numbered as the bottom player counts,
that player's OFF (0) and BAR (25), or THEIR_BAR and THEIR_OFF.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from tdg_engine.rules import BAR, OFF, MatchView, Roll

THEIR_BAR, THEIR_OFF = 26, 27


class Die(NamedTuple):
    """A die on the board. One that has been used is drawn faintly."""

    value: int
    is_used: bool = False


class Flight(NamedTuple):
    """A checker on its way between two places. The position still has it at its source."""

    source: int
    target: int
    is_mine: bool
    share: float  # of the way, from 0 to 1


@dataclass(frozen=True)
class BoardPicture:
    """A position and what is marked on it. The player whose `view` it is sits at the bottom."""

    view: MatchView
    dice: tuple[Die, ...] = ()
    dice_are_mine: bool = True
    offered: int = 0  # the value of a double that waits for its answer
    sources: frozenset[int] = frozenset()  # the places that a checker can be picked up from
    targets: frozenset[int] = frozenset()  # the places that the picked checker can reach
    picked: int | None = None
    cursor: int | None = None
    left: tuple[int, ...] = ()  # the places that the last play took a checker from
    arrived: tuple[int, ...] = ()  # the places that it brought one to
    numbers_theirs: bool = False  # label the points as the top player counts them
    flight: Flight | None = None

    def with_play_marked(self, steps: Iterable[Sequence[int]], is_mine: bool) -> "BoardPicture":
        """Return this picture with a play marked. The steps are in the mover's numbering."""
        left: list[int] = []
        arrived: list[int] = []
        for step in sorted(map(tuple, steps), reverse=True):
            source, target = place_of(step[0], is_mine), place_of(step[1], is_mine)
            if source in arrived:
                arrived.remove(source)
            else:
                left.append(source)
            arrived.append(target)
        return replace(self, left=tuple(left), arrived=tuple(arrived))


def dice_of(roll: Roll | None, is_used: bool = False) -> tuple[Die, ...]:
    """Return the two dice of a roll, the higher first, or none if there is no roll."""
    return (Die(roll.high, is_used), Die(roll.low, is_used)) if roll else ()


def place_of(point: int, is_mine: bool) -> int:
    """Return the place on the board of a point that is given in its owner's numbering."""
    if is_mine:
        return point
    return {BAR: THEIR_BAR, OFF: THEIR_OFF}.get(point, BAR - point)
