"""Running totals for one pairing and for one agent, which do not grow with the matches."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import zip_longest

from tdg_bots.tournament.schedule.match_result import (
    MILLION,
    WORST_ERRORS_KEPT,
    Judgement,
    MatchResult,
    Thinking,
)
from tdg_bots.tournament.schedule.plan import Plan
from tdg_bots.tournament.scoring.results import Pairing, WorstError
from tdg_bots.tournament.scoring.statistics import Ratio, points_error, share_error

_BACKGAMMON = 3
_PR_PER_EQUITY = 500


class PairingTotals:
    """The sums over one pairing's matches, as its first agent saw them."""

    def __init__(self, plan: Plan) -> None:
        self._plan = plan
        self.wins, self.points, self.adjusted = Ratio(), Ratio(), Ratio()

    @property
    def lead(self) -> int:
        """By how many matches the first agent is ahead, or for money by how many points."""
        return 2 * self.wins.total - self.wins.count if self._plan.length else self.points.total

    def add(self, results: Sequence[MatchResult]) -> None:
        """Add a batch, which begins with the first match of a pair."""
        for both, times in Counter(zip_longest(results[::2], results[1::2])).items():
            pair = [result for result in both if result]
            wins = sum(result.won for result in pair)
            points = sum(result.points - result.against for result in pair)
            self.wins.add(wins, len(pair), times)
            self.points.add(points, sum(result.games for result in pair), times)
            luck = sum(result.luck for result in pair)
            skill = MILLION * (wins if self._plan.length else points) - luck
            self.adjusted.add(skill, MILLION * len(pair), times)

    def adjusted_error(self) -> float:
        """Return the error of the luck-adjusted result, which may be infinite."""
        if not self.adjusted.variance_of_total:  # as when every match was forfeited
            return share_error(self.wins) if self._plan.length else points_error(self.points)
        # However alike a few matches were, one more could move the mean by this much.
        return max(self.adjusted.error, 1 / self.wins.count)

    def summary(self, first: str, second: str, round_number: int | None) -> Pairing:
        plan, wins, points = self._plan, self.wins, self.points
        ppg, ppg_error = _bounded(points.mean, points_error(points), *_ppg_range(plan))
        adjusted, error = luck_adjusted(plan, self.adjusted.mean, self.adjusted_error())
        return Pairing(
            first,
            second,
            matches=wins.count,
            wins=wins.total,
            games=points.count,
            ppg=ppg,
            ppg_error=ppg_error,
            win_rate=round(wins.mean, 6),
            win_rate_error=round(share_error(wins), 6),
            adjusted=adjusted,
            adjusted_error=error,
            round=round_number,
        )


@dataclass
class AgentTotals:
    """The sums over one agent's matches that its pairings' totals do not hold."""

    forfeits: int = 0
    thinking: Thinking = field(default_factory=Thinking)
    losses: Ratio = field(default_factory=Ratio)  # of equity, over the decisions that count
    worst_errors: list[WorstError] = field(default_factory=list)

    def add_judgement(self, judgement: Judgement, agent: str, opponent: str, match: int) -> None:
        self.losses.add(judgement.loss, MILLION * judgement.decisions)
        known = {(error.position, error.made) for error in self.worst_errors}
        self.worst_errors += [
            WorstError(
                agent,
                opponent,
                match,
                one.loss / MILLION,
                one.position,
                one.roll,
                one.made,
                one.best,
            )
            for one in judgement.worst
            if (one.position, one.made) not in known
        ]
        self.worst_errors.sort(key=lambda error: -error.loss)
        del self.worst_errors[WORST_ERRORS_KEPT:]

    def performance_rating(self) -> tuple[float | None, float | None]:
        """Return the PR and its error. Either is None until enough matches have been judged."""
        if not self.losses.count:
            return None, None
        error = _PR_PER_EQUITY * self.losses.error
        pr = round(_PR_PER_EQUITY * self.losses.mean, 2)
        return pr, round(error, 2) if math.isfinite(error) else None


def luck_adjusted(plan: Plan, mean: float, error: float) -> tuple[float | None, float | None]:
    """Return a luck-adjusted mean and its error as they are reported, if they are."""
    if not plan.adjusts_for_luck:
        return None, None
    low, high = (0, 1) if plan.length else _ppg_range(plan)
    return _bounded(mean, error, low, high)


def _ppg_range(plan: Plan) -> tuple[float, float]:
    most = plan.length or (_BACKGAMMON if plan.cubeless else math.inf)
    return -most, most


def _bounded(mean: float, error: float, low: float, high: float) -> tuple[float, float]:
    """Keep an estimate among the possible values, and its error no wider than they are."""
    mean = min(max(mean, low), high)
    error = min(error, max(mean - low, high - mean))
    if math.isinf(error):  # With a cube there is no limit, but JSON needs a number.
        error = abs(mean) + _BACKGAMMON
    return round(mean, 6) + 0.0, round(error, 6)
