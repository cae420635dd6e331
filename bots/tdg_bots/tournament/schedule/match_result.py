"""What is known of one match once it is over. A pair of anything has the first agent's first.

Figures that are added up are whole numbers of millionths, so their sums are exact in any order.
"""

from msgspec import Struct

from tdg_bots.tournament.schedule.plan import Plan

MILLION = 1_000_000
WORST_ERRORS_KEPT = 10  # for each agent

_BACKGAMMON = 3


class Thinking(Struct, frozen=True, array_like=True):
    """The time that one agent spent on its decisions, in microseconds."""

    decisions: int = 0
    total: int = 0
    longest: int = 0

    def __add__(self, other: "Thinking") -> "Thinking":
        longest = max(self.longest, other.longest)
        return Thinking(self.decisions + other.decisions, self.total + other.total, longest)


class JudgedError(Struct, frozen=True, array_like=True):
    """A decision that lost equity."""

    loss: int
    position: str  # GNU Backgammon's IDs
    roll: str  # empty for a cube decision
    made: str
    best: str


class Judgement(Struct, frozen=True, array_like=True):
    """The equity that one agent lost, and the number of its decisions that count for a PR."""

    loss: int
    decisions: int
    worst: tuple[JudgedError, ...]


class Fault(Struct, frozen=True, omit_defaults=True):
    """What an agent was asked when it forfeited, as far as that is known."""

    position: str = ""  # GNU Backgammon's IDs
    roll: str = ""
    traceback: str = ""


class Details(Struct, frozen=True, omit_defaults=True):
    """The parts of a result that not every match has."""

    thinking: tuple[Thinking, Thinking] | None = None
    judgements: tuple[Judgement, Judgement] | None = None
    fault: Fault | None = None
    mat: str = ""


class MatchResult(Struct, frozen=True, array_like=True, omit_defaults=True, gc=False):
    """One match, as its pairing's first agent saw it."""

    won: int
    points: int
    against: int
    games: int
    luck: int  # as a share of the match, or for money in points
    forfeit: str = ""  # what the loser did
    details: Details | None = None

    @classmethod
    def forfeited(cls, plan: Plan, side: int, reason: str, details: Details) -> "MatchResult":
        """Return a loss for the first agent (side 0) or the second (side 1).

        A money game costs as much as can be lost without the cube.
        """
        points = plan.length or _BACKGAMMON
        if side == 0:
            return cls(0, 0, points, 1, 0, reason, details)
        return cls(1, points, 0, 1, 0, reason, details)
