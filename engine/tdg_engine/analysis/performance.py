"""One player's figures over many decisions."""

from collections.abc import Iterable
from dataclasses import dataclass

from tdg_engine.analysis.decisions import BLUNDER, Decision, Kind

NO_GRADE = "-"  # for a player who had nothing to decide

# GNU Backgammon's words for an error rate below each limit.
_GRADES = {
    2: "supernatural",
    5: "world class",
    8: "expert",
    12: "advanced",
    18: "intermediate",
    26: "casual",
    35: "beginner",
}
# eXtreme Gammon's words for a PR below each limit.
_PR_GRADES = {
    2.5: "world champion",
    5: "world class",
    7.5: "expert",
    12.5: "advanced",
    17.5: "intermediate",
    22.5: "casual",
}


@dataclass(frozen=True)
class Performance:
    """A performance is how well one player decided. Lower figures are better.

    The PR, or performance rating, is eXtreme Gammon's measure: 500 times the mean loss, leaving out
    obvious decisions. An error rate is GNU Backgammon's: thousandths of equity lost per decision.
    """

    pr: float
    error_rate: float  # of plays and cube decisions together
    checker_error_rate: float
    cube_error_rate: float
    unforced_plays: int
    cube_decisions: int
    blunders: int
    luck: float  # summed over all rolls, in equity
    grade: str  # GNU Backgammon's word for the error rate
    pr_grade: str  # eXtreme Gammon's word for the PR
    checker_pr: float
    cube_pr: float
    name: str = ""

    @classmethod
    def of(cls, own: Iterable[Decision], name: str = "") -> "Performance":
        """Return the performance shown by one player's decisions, from any number of matches."""
        decisions = list(own)
        plays = [decision for decision in decisions if decision.kind is Kind.PLAY]
        cubes = [decision for decision in decisions if decision.kind is not Kind.PLAY]
        pr, rate = _pr(decisions), _error_rate(decisions)
        is_graded = any(decision.counts_for_pr for decision in decisions)
        return cls(
            pr=pr,
            error_rate=rate,
            checker_error_rate=_error_rate(plays),
            cube_error_rate=_error_rate(cubes),
            unforced_plays=_counted(plays),
            cube_decisions=_counted(cubes),
            blunders=sum(decision.loss >= BLUNDER for decision in decisions),
            luck=sum(decision.luck for decision in decisions),
            grade=_error_rate_grade(rate) if is_graded else NO_GRADE,
            pr_grade=pr_grade(pr) if is_graded else NO_GRADE,
            checker_pr=_pr(plays),
            cube_pr=_pr(cubes),
            name=name,
        )

    @classmethod
    def of_seat(cls, decisions: Iterable[Decision], seat: int, name: str = "") -> "Performance":
        """Return the performance of the player in `seat`, given both players' decisions."""
        return cls.of((decision for decision in decisions if decision.seat == seat), name)


def pr_grade(pr: float) -> str:
    """Return eXtreme Gammon's word for a PR, from `world champion` down to `beginner`."""
    return next((grade for limit, grade in _PR_GRADES.items() if pr < limit), "beginner")


def _error_rate_grade(rate: float) -> str:
    return next((grade for limit, grade in _GRADES.items() if rate < limit), "novice")


def _counted(decisions: list[Decision]) -> int:
    return sum(decision.is_counted for decision in decisions)


def _error_rate(decisions: list[Decision]) -> float:
    return 1000 * sum(decision.loss for decision in decisions) / max(_counted(decisions), 1)


def _pr(decisions: list[Decision]) -> float:
    counted = sum(decision.counts_for_pr for decision in decisions)
    return 500 * sum(decision.loss for decision in decisions) / max(counted, 1)
