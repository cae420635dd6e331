"""Turning the record of a match into its result, with its luck and errors if they are wanted."""

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

from tdg_bots.tournament.schedule.match_result import (
    MILLION,
    WORST_ERRORS_KEPT,
    Details,
    JudgedError,
    Judgement,
    MatchResult,
    Thinking,
)
from tdg_bots.tournament.schedule.plan import Plan
from tdg_engine import MatchView
from tdg_engine.agents.loading import load_analyst
from tdg_engine.agents.ranking import Analyst
from tdg_engine.rules import Record, actions

if TYPE_CHECKING:
    from tdg_engine.analysis.decisions import Decision

_LEAST_ERROR_LISTED = 0.02  # a smaller loss may well be the judge's own mistake


class Judges:
    """The nets that measure luck and errors, if the plan asks for either."""

    def __init__(self, plan: Plan) -> None:
        self._plan = plan
        self.luck: Analyst | None = None
        self._errors = load_analyst(plan.pr_judge) if plan.pr else None
        if plan.adjusts_for_luck:
            self.luck = load_analyst(plan.luck_judge)
            self.luck.roll_equities(MatchView())

    def result(
        self,
        record: Record,
        score: tuple[int, int],
        first_seat: int,
        agents: tuple[int, int],
        thinking: tuple[Thinking, Thinking],
    ) -> MatchResult:
        """Return the result for the first of `agents`, which sat in `first_seat`."""
        plan, seats = self._plan, (first_seat, 1 - first_seat)
        points, against = (score[seat] for seat in seats)
        if plan.length:  # Points beyond it are worth nothing, and would only add noise.
            points, against = min(points, plan.length), min(against, plan.length)
        games = sum(
            isinstance(action, actions.OpeningRoll) and not action.roll.is_double
            for action in record.actions
        )
        details = Details(
            thinking, self._judgements(record, seats), mat=self._mat(record, seats, agents)
        )
        luck = self._luck(record, first_seat)
        return MatchResult(int(points > against), points, against, games, luck, details=details)

    def _luck(self, record: Record, seat: int) -> int:
        if not self.luck:
            return 0
        from tdg_engine.analysis.luck import total_luck

        luck = round(MILLION * total_luck(self.luck, record))
        return luck if seat == 0 else -luck

    def _judgements(
        self, record: Record, seats: tuple[int, int]
    ) -> tuple[Judgement, Judgement] | None:
        if not self._errors:
            return None
        from tdg_engine.analysis.decisions import analyse_game

        decisions = [
            decision
            for number, game in enumerate(record.games(), 1)
            for decision in analyse_game(self._errors, game, number, recheck_from=None)
        ]
        first, second = (
            _judgement([decision for decision in decisions if decision.seat == seat])
            for seat in seats
        )
        return first, second

    def _mat(self, record: Record, seats: tuple[int, int], agents: tuple[int, int]) -> str:
        if not self._plan.mat:
            return ""
        from tdg_engine.formats import write_mat

        left, right = (self._plan.labels[agents[seats.index(seat)]] for seat in (0, 1))
        return write_mat(replace(record, players=(left, right)))


def _judgement(decisions: Sequence["Decision"]) -> Judgement:
    worst = sorted(decisions, key=lambda decision: -decision.loss)[:WORST_ERRORS_KEPT]
    return Judgement(
        round(MILLION * sum(decision.loss for decision in decisions)),
        sum(decision.counts_for_pr for decision in decisions),
        tuple(_error(decision) for decision in worst if decision.loss >= _LEAST_ERROR_LISTED),
    )


def _error(decision: "Decision") -> JudgedError:
    view, roll = decision.view, decision.roll
    # A take is judged from the doubler's side, which is what `hint` expects.
    position = (view if view.on_roll else view.flipped()).gnu_id(roll)
    loss = round(MILLION * decision.loss)
    return JudgedError(loss, position, str(roll or ""), decision.made, decision.best)
