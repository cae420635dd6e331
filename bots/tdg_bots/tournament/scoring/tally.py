"""From the results of matches to standings. Memory does not grow with the number of matches."""

import math
from collections import defaultdict
from collections.abc import Iterator

from tdg_bots.tournament.schedule.batches import Batch, Schedule
from tdg_bots.tournament.schedule.match_result import MILLION, Details, Fault, MatchResult
from tdg_bots.tournament.schedule.plan import Plan
from tdg_bots.tournament.scoring.results import (
    DecisionTime,
    Forfeit,
    Pairing,
    PlayedRound,
    Results,
    Sprt,
    Standing,
)
from tdg_bots.tournament.scoring.statistics import SPRT_BOUND, elo_ratings, log_likelihood_ratio
from tdg_bots.tournament.scoring.totals import AgentTotals, PairingTotals, luck_adjusted
from tdg_engine import pairing as pairing_rules

MAX_FORFEITS_LISTED = 100  # matches.csv has them all


class Tally:
    """A tournament so far, and the schedule that follows from it.

    Batches count in their schedule's order, whatever order they end in. So a sequential test stops
    at the same batch every time.
    """

    def __init__(self, plan: Plan) -> None:
        self._plan, self.schedule = plan, Schedule(plan)
        self.counted = 0  # batches
        self.played = 0  # matches
        self._early: dict[int, list[MatchResult]] = {}
        self._pairings: dict[int, PairingTotals] = defaultdict(lambda: PairingTotals(plan))
        self._agents = [AgentTotals() for _ in plan.agents]
        self._forfeits: list[Forfeit] = []

    @property
    def is_finished(self) -> bool:
        sprt = self._sprt()
        return self.counted == self.schedule.batch_count or bool(sprt and sprt.accepted)

    def has(self, batch: int) -> bool:
        """Return whether the batch with this number has been added."""
        return batch < self.counted or batch in self._early

    def add(self, batch: int, results: list[MatchResult]) -> None:
        """Take in a batch. The last of a round lets the schedule grow by the next round."""
        schedule = self.schedule
        if not self.has(batch):
            self._early[batch] = results
        while self.counted in self._early and not self.is_finished:
            self._count(schedule.batch(self.counted), self._early.pop(self.counted))
            self.counted += 1
            if self.counted == schedule.batch_count:
                schedule.advance([self._pairings[at].lead for at in range(len(schedule.pairings))])

    def results(self) -> Results:
        plan, agents = self._plan, self._agents
        rounds = [PlayedRound(list(map(list, one.pairs)), one.bye) for one in self.schedule.rounds]
        errors = [error for agent in agents for error in agent.worst_errors]
        return Results(
            self._standings(),
            list(self._pairing_summaries()),
            list(self._forfeits),
            self._sprt(),
            plan.length,
            plan.cubeless,
            plan.seed,
            self.played,
            self.schedule.match_count,
            self.is_finished,
            format=plan.format,
            rounds=rounds if plan.has_rounds else None,
            worst_errors=errors if plan.pr else None,
            times=list(self._times()),
        )

    def _count(self, batch: Batch, results: list[MatchResult]) -> None:
        self.played += len(results)
        self._pairings[batch.pairing].add(results)
        for match, result in zip(batch.matches, results, strict=True):
            if result.forfeit or result.details:
                self._count_details(batch, match + 1, result)

    def _count_details(self, batch: Batch, match: int, result: MatchResult) -> None:
        details = result.details or Details()
        for side, agent in enumerate(batch.agents):
            totals = self._agents[agent]
            name, opponent = self._plan.labels[agent], self._plan.labels[batch.agents[1 - side]]
            if details.thinking:
                totals.thinking += details.thinking[side]
            if details.judgements:
                totals.add_judgement(details.judgements[side], name, opponent, match)
            if result.forfeit and side == result.won:
                totals.forfeits += 1
                fault = details.fault or Fault()
                self._forfeits.append(
                    Forfeit(name, opponent, match, result.forfeit, fault.position, fault.roll)
                )
                del self._forfeits[MAX_FORFEITS_LISTED:]

    def _sprt(self) -> Sprt | None:
        if not self._plan.sprt:
            return None
        elo0, elo1 = self._plan.sprt
        llr, accepted = log_likelihood_ratio(self._pairings[0].wins, elo0, elo1), None
        if abs(llr) >= SPRT_BOUND:
            accepted = "elo1" if llr > 0 else "elo0"
        return Sprt(elo0, elo1, round(llr, 4), round(SPRT_BOUND, 4), accepted)

    def _standings(self) -> list[Standing]:
        plan, pairings = self._plan, self.schedule.pairings
        wins = [self._pairings[at].wins for at in range(len(pairings))]
        ratings = elo_ratings(len(plan.agents), pairings, wins)
        if not plan.has_rounds:
            standings = [self._standing(at, *rating) for at, rating in enumerate(ratings)]
            return sorted(standings, key=lambda standing: -standing.elo)
        over = [one for one in self.schedule.rounds if one.scores]
        places = pairing_rules.standings(plan.labels, over)
        agents = [(plan.labels.index(place.name), place.score) for place in places]
        return [self._standing(at, *ratings[at], score) for at, score in agents]

    def _standing(
        self, agent: int, elo: float, elo_error: float, score: float | None = None
    ) -> Standing:
        plan, matches, wins, adjusted, variance = self._plan, 0, 0, 0.0, 0.0
        for at, pair in enumerate(self.schedule.pairings):
            totals = self._pairings[at]
            if agent not in pair or not (count := totals.wins.count):
                continue
            won, skill = totals.wins.total, totals.adjusted.total / MILLION
            if agent == pair[1]:
                won, skill = count - won, count - skill if plan.length else -skill
            matches, wins, adjusted = matches + count, wins + won, adjusted + skill
            variance += (count * totals.adjusted_error()) ** 2
        error = math.sqrt(variance) / matches if matches else math.inf
        return Standing(
            plan.labels[agent],
            matches,
            wins,
            round(elo, 2) + 0.0,
            round(elo_error, 2),
            self._agents[agent].forfeits,
            *luck_adjusted(plan, adjusted / max(matches, 1), error),
            score,
            *self._agents[agent].performance_rating(),
        )

    def _pairing_summaries(self) -> Iterator[Pairing]:
        labels = self._plan.labels
        rounds = [number for number, one in enumerate(self.schedule.rounds, 1) for _ in one.pairs]
        for at, (first, second) in enumerate(self.schedule.pairings):
            number = rounds[at] if rounds else None
            yield self._pairings[at].summary(labels[first], labels[second], number)

    def _times(self) -> Iterator[DecisionTime]:
        for label, agent in zip(self._plan.labels, self._agents, strict=True):
            if count := agent.thinking.decisions:
                mean, longest = agent.thinking.total / count, agent.thinking.longest
                yield DecisionTime(label, count, mean / MILLION, longest / MILLION)
