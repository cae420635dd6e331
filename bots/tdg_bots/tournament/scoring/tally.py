"""From outcomes to standings. Memory does not grow with the number of matches."""

from collections import Counter
from dataclasses import asdict, dataclass, field
from itertools import zip_longest
from pathlib import Path
from typing import Any

from tdg_bots.tournament.schedule.plan import MatchResult, Plan
from tdg_bots.tournament.scoring.statistics import (
    SPRT_BOUND,
    Ratio,
    elo_ratings,
    log_likelihood_ratio,
)

MAX_FORFEITS_LISTED = 100  # matches.csv has them all
_MILLION = 1_000_000
_WIDEST_PPG = 3.0


@dataclass(frozen=True)
class Standing:
    agent: str
    matches: int
    wins: int
    elo: float
    elo_error: float  # every error is half a 95% interval
    forfeits: int


@dataclass(frozen=True)
class Pairing:
    """The first agent's results. Adjusted for luck: its share of matches, or for money its ppg."""

    first: str
    second: str
    matches: int
    wins: int
    games: int
    ppg: float
    ppg_error: float
    win_rate: float
    win_rate_error: float
    adjusted: float | None
    adjusted_error: float | None


@dataclass(frozen=True)
class Forfeit:
    agent: str
    opponent: str
    match: int  # from 1, within the pairing
    reason: str


@dataclass(frozen=True)
class Sprt:
    elo0: float
    elo1: float
    llr: float
    bound: float
    accepted: str | None  # elo0 or elo1


@dataclass(frozen=True)
class Results:
    """Printing it gives the tables. `standings` are best first; `pairings` keep the given order."""

    standings: list[Standing]
    pairings: list[Pairing]
    forfeits: list[Forfeit]
    sprt: Sprt | None
    length: int
    cubeless: bool
    seed: int
    played: int
    planned: int
    finished: bool
    folder: Path | None = field(default=None, compare=False)

    def to_json(self) -> dict[str, Any]:
        return {key: value for key, value in asdict(self).items() if key != "folder"}

    def __str__(self) -> str:
        from tdg_bots.tournament.scoring.tables import summary

        return "\n".join(summary(self.to_json()))


class Tally:
    """Batches count in their schedule's order, so that a test stops at the same one every time."""

    def __init__(self, plan: Plan) -> None:
        self._plan = plan
        self.counted = 0  # batches
        self._early: dict[int, list[MatchResult]] = {}
        self._wins, self._points, self._adjusted = (
            [Ratio() for _ in plan.pairings] for _ in range(3)
        )
        self._forfeits: list[Forfeit] = []
        self._forfeit_counts: Counter[int] = Counter()

    @property
    def is_finished(self) -> bool:
        sprt = self._sprt()
        return self.counted == self._plan.batch_count or bool(sprt and sprt.accepted)

    def has(self, batch: int) -> bool:
        return batch < self.counted or batch in self._early

    def add(self, batch: int, outcomes: list[MatchResult]) -> None:
        if not self.has(batch):
            self._early[batch] = outcomes
        while self.counted in self._early and not self.is_finished:
            self._count(self._early.pop(self.counted))
            self.counted += 1

    def _count(self, outcomes: list[MatchResult]) -> None:
        plan = self._plan
        _, pairing, numbers = plan.batch(self.counted)
        for both, times in Counter(zip_longest(outcomes[::2], outcomes[1::2])).items():
            pair = [outcome for outcome in both if outcome]
            wins, points = (
                sum(one.won for one in pair),
                sum(one.points - one.against for one in pair),
            )
            self._wins[pairing].add(wins, len(pair), times)
            self._points[pairing].add(points, sum(one.games for one in pair), times)
            skill = _MILLION * (wins if plan.length else points) - sum(one.luck for one in pair)
            self._adjusted[pairing].add(skill, _MILLION * len(pair), times)
        for number, outcome in zip(numbers, outcomes, strict=True):
            if outcome.forfeit:
                loser, winner = plan.pairings[pairing][:: -1 if outcome.won else 1]
                self._forfeit_counts[loser] += 1
                if len(self._forfeits) < MAX_FORFEITS_LISTED:
                    names = plan.labels[loser], plan.labels[winner]
                    self._forfeits.append(Forfeit(*names, number + 1, outcome.forfeit))

    def _sprt(self) -> Sprt | None:
        if not self._plan.sprt:
            return None
        elo0, elo1 = self._plan.sprt
        llr = log_likelihood_ratio(self._wins[0], elo0, elo1)
        accepted = None if abs(llr) < SPRT_BOUND else "elo1" if llr > 0 else "elo0"
        return Sprt(elo0, elo1, round(llr, 4), round(SPRT_BOUND, 4), accepted)

    def results(self, folder: Path | None = None) -> Results:
        plan = self._plan
        matches, wins = Counter[int](), Counter[int]()
        for (first, second), ratio in zip(plan.pairings, self._wins, strict=True):
            matches.update({first: ratio.count, second: ratio.count})
            wins.update({first: ratio.total, second: ratio.count - ratio.total})
        ratings = elo_ratings(len(plan.agents), plan.pairings, self._wins)
        standings = [
            Standing(
                plan.labels[at],
                matches[at],
                wins[at],
                round(elo, 2) + 0.0,
                round(error, 2),
                self._forfeit_counts[at],
            )
            for at, (elo, error) in enumerate(ratings)
        ]
        return Results(
            sorted(standings, key=lambda standing: -standing.elo),
            [self._pairing(at) for at in range(len(plan.pairings))],
            list(self._forfeits),
            self._sprt(),
            plan.length,
            plan.cubeless,
            plan.seed,
            sum(ratio.count for ratio in self._wins),
            plan.matches * len(plan.pairings),
            self.is_finished,
            folder,
        )

    def _pairing(self, at: int) -> Pairing:
        plan, wins, points, adjusted = (
            self._plan,
            self._wins[at],
            self._points[at],
            self._adjusted[at],
        )
        first, second = (plan.labels[agent] for agent in plan.pairings[at])
        # A sweep shows no spread, yet leaves room for about three losses in so many matches.
        least = min(3 / max(wins.count, 1), 1.0) if wins.total in (0, wins.count) else 0.0
        has_luck = plan.adjusts_for_luck
        return Pairing(
            first,
            second,
            wins.count,
            wins.total,
            points.count,
            round(points.mean, 6),
            round(points.error(_WIDEST_PPG), 6),
            round(wins.mean, 6),
            round(min(max(wins.error(1.0), least), 1.0), 6),
            round(adjusted.mean, 6) if has_luck else None,
            round(adjusted.error(1.0 if plan.length else _WIDEST_PPG), 6) if has_luck else None,
        )
