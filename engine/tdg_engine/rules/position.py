"""Where the checkers stand."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING

from tdg_engine.runtime.errors import InputError

if TYPE_CHECKING:
    from tdg_engine.rules.dice import Roll
    from tdg_engine.rules.plays import Play

OFF = 0
HOME_EDGE = 6
BAR = 25
CHECKERS = 15

_START = (0, 0, 0, 0, 0, 0, 5, 0, 3, 0, 0, 0, 0, 5, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 2, 0)


class ImpossiblePositionError(InputError):
    """No game can reach this arrangement of checkers."""


@dataclass(frozen=True, slots=True)
class Position:
    """Both sides' checkers, seen by one player.

    Each side is 26 counts in its *own* numbering: OFF (0), points 1 to 24, BAR (25). Both move
    from 24 down to 1, so my point `p` is their point `25 - p`. Plays are always made by `mine`.
    The constructor checks nothing; `from_counts` and `from_points` do.
    """

    mine: tuple[int, ...]
    theirs: tuple[int, ...]

    @classmethod
    def start(cls) -> "Position":
        return cls(_START, _START)

    @classmethod
    def from_counts(cls, mine: Iterable[int], theirs: Iterable[int]) -> "Position":
        """From 25 counts a side, points 1 to 24 and the bar. Missing checkers are off."""
        position = cls(_with_off(tuple(mine)), _with_off(tuple(theirs)))
        for point in range(1, BAR):
            if position.mine[point] and position.theirs[BAR - point]:
                raise ImpossiblePositionError(
                    f"impossible position: both sides have checkers on point {point}"
                )
        if position.mine[OFF] == position.theirs[OFF] == CHECKERS:
            raise ImpossiblePositionError("impossible position: the board is empty")
        return position

    @classmethod
    def from_points(cls, mine: Mapping[int, int], theirs: Mapping[int, int]) -> "Position":
        """From `{point: count}`, each side in its own numbering. Missing checkers are off."""
        for point in (*mine, *theirs):
            if not OFF < point <= BAR:
                raise ImpossiblePositionError(f"impossible position: there is no point {point}")
        points = range(1, BAR + 1)
        return cls.from_counts(
            (mine.get(point, 0) for point in points), (theirs.get(point, 0) for point in points)
        )

    def flipped(self) -> "Position":
        """The same checkers, seen by the other player."""
        return Position(self.theirs, self.mine)

    def pip_counts(self) -> tuple[int, int]:
        return _pips(self.mine), _pips(self.theirs)

    @property
    def is_race(self) -> bool:
        """True once the sides have passed each other, so that nothing can be hit."""
        return rearmost(self.mine) + rearmost(self.theirs) <= BAR or self.is_over

    @property
    def is_over(self) -> bool:
        return CHECKERS in (self.mine[OFF], self.theirs[OFF])

    def win_level(self) -> int:
        """1, 2 or 3 if I have won a single game, a gammon or a backgammon; else 0."""
        if self.mine[OFF] < CHECKERS:
            return 0
        if self.theirs[OFF]:
            return 1
        return 3 if rearmost(self.theirs) >= BAR - HOME_EDGE else 2

    def legal_plays(self, roll: "Roll") -> tuple["Play", ...]:
        """One play for each position that I can reach; none if I am blocked."""
        from tdg_engine.rules.plays import legal_plays

        return legal_plays(self, roll)

    def parse_play(self, text: str, roll: "Roll") -> "Play":
        """Read a play in any usual spelling. See `notation.parse_play`."""
        from tdg_engine.rules.notation import parse_play

        return parse_play(self, text, roll)

    def __repr__(self) -> str:
        mine, theirs = (
            {point: side[point] for point in range(BAR, OFF, -1) if side[point]}
            for side in (self.mine, self.theirs)
        )
        return f"Position.from_points({mine}, {theirs})"


def rearmost(side: "tuple[int, ...] | list[int]") -> int:
    """The highest point that `side` occupies, or OFF when it has borne everything off."""
    for point in range(BAR, OFF, -1):
        if side[point]:
            return point
    return OFF


def _pips(side: tuple[int, ...]) -> int:
    return sum(point * count for point, count in enumerate(side))


def _with_off(counts: tuple[int, ...]) -> tuple[int, ...]:
    if len(counts) != BAR or min(counts) < 0:
        raise ImpossiblePositionError("impossible position: a side needs 25 counts, none negative")
    if sum(counts) > CHECKERS:
        raise ImpossiblePositionError(
            f"impossible position: one side has {sum(counts)} checkers, more than {CHECKERS}"
        )
    return (CHECKERS - sum(counts), *counts)
