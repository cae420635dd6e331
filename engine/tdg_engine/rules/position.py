"""Positions, and the plays that lead from one to the next."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from operator import mul

from tdg_engine.rules.checkers import BAR, CHECKERS, HOME_EDGE, OFF, Checkers, pip_count, rearmost
from tdg_engine.rules.dice import Roll
from tdg_engine.rules.notation import explain_illegal, parse_hops, write_steps
from tdg_engine.rules.plays import Step, check_turn, is_blocked, legal_results
from tdg_engine.runtime.errors import InputError, quoted

__all__ = [
    "BAR",
    "CHECKERS",
    "HOME_EDGE",
    "OFF",
    "AmbiguousPlayError",
    "ImpossiblePositionError",
    "Play",
    "Position",
    "rearmost",
]

_START = (0, 0, 0, 0, 0, 0, 5, 0, 3, 0, 0, 0, 0, 5, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 2, 0)


class ImpossiblePositionError(InputError):
    """No game can reach this arrangement of checkers."""


class AmbiguousPlayError(InputError):
    """The text of a play fits more than one legal play. They are in `plays`."""

    def __init__(self, text: str, plays: Sequence["Play"]) -> None:
        super().__init__(text, plays)
        self.plays = tuple(plays)

    def __str__(self) -> str:
        return f"{quoted(self.args[0])} could be " + " or ".join(map(str, self.plays))


@dataclass(frozen=True, slots=True)
class Play:
    """A play is a whole turn of checker moves. Plays that leave the same position are equal."""

    steps: tuple[Step, ...] = field(compare=False)
    result: "Position"  # still seen by the mover

    def __str__(self) -> str:
        """Return standard notation, such as `bar/22* 13/7(2)`. It is empty for a blocked turn."""
        return write_steps(self.steps)

    def __repr__(self) -> str:
        return f"<Play {self}>"


@dataclass(frozen=True, slots=True, repr=False)
class Position(Checkers):
    """A position is where the checkers stand, seen by the player whose checkers are `mine`.

    `mine` and `theirs` each hold 26 counts in that side's own numbering: borne off (0), points 1
    to 24, and the bar (25). The constructor checks nothing; `from_counts` and `from_points` do.
    A position prints as a board, and a notebook shows it as a picture.
    """

    @classmethod
    def start(cls) -> "Position":
        """Return the position in which a game begins."""
        return cls(_START, _START)

    @classmethod
    def from_counts(cls, mine: Iterable[int], theirs: Iterable[int]) -> "Position":
        """Return the position with these counts, or raise `ImpossiblePositionError`.

        A side is 26 counts, as in `mine`. It may also be the last 25 of them, points 1 to 24 and
        the bar, and then the missing checkers have been borne off.
        """
        position = cls(_with_off(mine), _with_off(theirs))
        position.validate()
        return position

    @classmethod
    def from_points(cls, mine: Mapping[int, int], theirs: Mapping[int, int]) -> "Position":
        """Return the position with `{point: count}` for each side, in its own numbering.

        The bar is point 25, and missing checkers have been borne off.
        """
        for point in (*mine, *theirs):
            if not OFF < point <= BAR:
                raise _impossible(f"there is no point {point}")
        points = range(1, BAR + 1)
        return cls.from_counts(
            (mine.get(point, 0) for point in points), (theirs.get(point, 0) for point in points)
        )

    def validate(self) -> None:
        """Raise `ImpossiblePositionError` unless each side has 15 checkers on points of its own."""
        mine, theirs = self.mine, self.theirs
        for side in (mine, theirs):
            if len(side) != BAR + 1 or min(side) < 0:
                raise _impossible("a side needs 26 counts, none negative")
            if sum(side) != CHECKERS:
                raise _impossible(f"one side has {sum(side)} checkers, and not {CHECKERS}")
        if any(map(mul, mine[1:BAR], theirs[BAR - 1 : OFF : -1])):
            shared = next(point for point in range(1, BAR) if mine[point] and theirs[BAR - point])
            raise _impossible(f"both sides have checkers on point {shared}")
        if mine[OFF] == theirs[OFF] == CHECKERS:
            raise _impossible("the board is empty")

    def flipped(self) -> "Position":
        """Return the same checkers as the other player sees them."""
        return Position(self.theirs, self.mine)

    def pip_counts(self) -> tuple[int, int]:
        """Return the pips that each side must move to bear everything off, mine first."""
        return pip_count(self.mine), pip_count(self.theirs)

    @property
    def is_race(self) -> bool:
        """Return whether the sides have passed each other, so that nothing can be hit."""
        return rearmost(self.mine) + rearmost(self.theirs) <= BAR or self.is_over

    @property
    def is_over(self) -> bool:
        """Return whether one side has borne off every checker."""
        return CHECKERS in (self.mine[OFF], self.theirs[OFF])

    def win_level(self) -> int:
        """Return 1, 2 or 3 if I have won a single game, a gammon or a backgammon, or else 0."""
        if self.mine[OFF] < CHECKERS:
            return 0
        if self.theirs[OFF]:
            return 1
        return 3 if rearmost(self.theirs) >= BAR - HOME_EDGE else 2

    def legal_plays(self, roll: Roll) -> tuple[Play, ...]:
        """Return one play for each position that I can reach. There is none if I am blocked."""
        return tuple([Play(steps, result) for result, steps in legal_results(self, roll).items()])

    def play_from_steps(self, roll: Roll, steps: Sequence[Sequence[int]]) -> Play:
        """Return the play made by one (source, target) for each die, in the order given.

        Raises `IllegalPlayError`. No steps at all is the legal play of a blocked turn.
        """
        return Play(*check_turn(self, roll, steps))

    def parse_play(self, text: str, roll: Roll) -> Play:
        """Read `24/13`, `24-18 18-13`, `8 5 6 5`, `Bar/22*`, `6/off`, `13/7(2)` and the like.

        A hit on the way is assumed only when there is no other route, so `str(play)` reads back
        as `play`. Raises `UnreadablePlayError`, `IllegalPlayError` or `AmbiguousPlayError`.
        """
        hops = parse_hops(text)
        plays = self.matching_plays(roll, hops)
        if not plays:
            if not hops and is_blocked(self, roll):
                return Play((), self)
            raise explain_illegal(self, roll, hops)
        if len(plays) > 1 and plays[0].result.theirs[BAR] == plays[1].result.theirs[BAR]:
            raise AmbiguousPlayError(text, plays)
        return plays[0]

    def matching_plays(self, roll: Roll, hops: Sequence[Step]) -> list[Play]:
        """Return the legal plays that `hops` could mean, beginning with those that hit least.

        A hop may span several dice. The plays all move the same checkers and hit every blot that
        a hop lands on. They differ in what they hit on the way.
        """
        if any(hop.target >= hop.source for hop in hops):
            return []
        mine = list(self.mine)
        for hop in hops:
            mine[hop.source] -= 1
            mine[hop.target] += 1
        landings = [BAR - hop.target for hop in hops if hop.target != OFF]
        plays = [
            Play(steps, result)
            for result, steps in legal_results(self, roll).items()
            if list(result.mine) == mine and not any(result.theirs[point] for point in landings)
        ]
        return sorted(plays, key=lambda play: play.result.theirs[BAR])

    def __repr__(self) -> str:
        return f"Position.from_points({_occupied(self.mine)}, {_occupied(self.theirs)})"

    def __str__(self) -> str:
        """Return the board as lines of text, with my checkers as X and my home at the bottom."""
        from tdg_engine.formats.text_board import draw_position

        return draw_position(self)

    def _repr_svg_(self) -> str:
        """Return the picture that a notebook shows."""
        from tdg_engine.formats.diagram import position_diagram

        return position_diagram(self)


def _occupied(side: tuple[int, ...]) -> dict[int, int]:
    return {point: side[point] for point in range(len(side) - 1, OFF, -1) if side[point]}


def _with_off(side: Iterable[int]) -> tuple[int, ...]:
    """Return a side's 26 counts, given either those or all but the count of checkers off."""
    given = tuple(side)
    counts = tuple(map(int, given))  # numpy's integers would overflow in a pip count
    if counts != given:
        raise _impossible("a count of checkers is a whole number")
    if len(counts) not in (BAR, BAR + 1) or min(counts) < 0:
        raise _impossible("a side needs 25 or 26 counts, none negative")
    if sum(counts) > CHECKERS:
        raise _impossible(f"one side has {sum(counts)} checkers, more than {CHECKERS}")
    return (CHECKERS - sum(counts), *counts) if len(counts) == BAR else counts


def _impossible(cause: str) -> ImpossiblePositionError:
    return ImpossiblePositionError(f"impossible position: {cause}")
