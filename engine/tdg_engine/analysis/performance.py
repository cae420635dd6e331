"""One player's figures over many decisions. Rates are in thousandths of equity."""

from collections.abc import Iterable
from dataclasses import dataclass

from tdg_engine.analysis.decisions import BLUNDER, Decision, Kind

# GNU Backgammon's words for error rates below each limit.
_GRADES = (
    (2, "supernatural"),
    (5, "world class"),
    (8, "expert"),
    (12, "advanced"),
    (18, "intermediate"),
    (26, "casual"),
    (35, "beginner"),
)


@dataclass(frozen=True)
class Performance:
    pr: float  # eXtreme Gammon's measure: 500 times the mean loss
    error_rate: float  # GNU Backgammon's: plays and cube decisions together
    checker_error_rate: float
    cube_error_rate: float
    unforced_plays: int
    cube_decisions: int
    blunders: int
    luck: float  # summed over all rolls, in equity
    grade: str

    @classmethod
    def of(cls, own: Iterable[Decision]) -> "Performance":
        decisions = list(own)
        plays = [decision for decision in decisions if decision.kind is Kind.PLAY]
        cubes = [decision for decision in decisions if decision.kind is not Kind.PLAY]
        rate, for_pr = _rate(decisions), sum(decision.counts_for_pr for decision in decisions)
        return cls(
            500 * sum(decision.loss for decision in decisions) / max(for_pr, 1),
            rate,
            _rate(plays),
            _rate(cubes),
            _counted(plays),
            _counted(cubes),
            sum(decision.loss >= BLUNDER for decision in decisions),
            sum(decision.luck for decision in decisions),
            next((grade for limit, grade in _GRADES if rate < limit), "novice") if for_pr else "-",
        )

    @classmethod
    def of_seat(cls, decisions: Iterable[Decision], seat: int) -> "Performance":
        return cls.of(decision for decision in decisions if decision.seat == seat)


def _counted(decisions: list[Decision]) -> int:
    return sum(decision.is_counted for decision in decisions)


def _rate(decisions: list[Decision]) -> float:
    return 1000 * sum(decision.loss for decision in decisions) / max(_counted(decisions), 1)
