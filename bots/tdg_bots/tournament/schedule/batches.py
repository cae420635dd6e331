"""The schedule: a tournament's matches as numbered batches, which any worker can play alone."""

import math
from bisect import bisect_right
from collections.abc import Sequence
from itertools import combinations
from typing import NamedTuple

from tdg_bots.tournament.schedule.plan import Plan
from tdg_engine.pairing import DRAWN, FIRST_WON, SECOND_WON, Round, next_round, round_count

MAX_TIE_BREAKS = 100  # pairs of matches, after which the better seed goes through

_BATCHES_PER_PAIRING = 200
_LARGEST_BATCH, _LARGEST_CUBELESS_BATCH = 20, 500


class Batch(NamedTuple):
    """Some consecutive matches of one pairing. Everything is numbered from 0."""

    number: int
    pairing: int
    agents: tuple[int, int]
    matches: range


class _Stage(NamedTuple):
    """Matches that can be played at once: a round-robin, a round, or a round's tie-breaks."""

    first_batch: int
    pairings: Sequence[int]
    matches: range  # of each pairing


class Schedule:
    """The batches that are known so far.

    A round-robin is known from the start. A Swiss or a knockout grows through `advance`, and only
    by its results, so a tournament that is resumed gets the same batches again.
    """

    def __init__(self, plan: Plan) -> None:
        self._plan = plan
        self.pairings: list[tuple[int, int]] = []  # the two agents of each
        self.rounds: list[Round] = []  # the last has no scores until it is over
        self.batch_count = 0
        self._stages: list[_Stage] = []
        self._tie_break_matches = 0
        largest = _LARGEST_CUBELESS_BATCH if plan.is_cubeless_money else _LARGEST_BATCH
        fitting = min(max(plan.matches // _BATCHES_PER_PAIRING // 2 * 2, 2), largest)
        self._batch_size = plan.batch_size or fitting
        if plan.has_rounds:
            self._start_round()
        else:
            pairs = combinations(range(len(plan.agents)), 2)
            self._add_pairings([pair for pair in pairs if pair[0] == 0 or not plan.gauntlet])

    @property
    def match_count(self) -> int:
        """The number of matches in the whole tournament, unless more tie-breaks are needed."""
        plan, pairings = self._plan, len(self.pairings)
        if plan.format == "swiss":
            pairings = round_count("swiss", len(plan.agents), plan.rounds) * (len(plan.agents) // 2)
        elif plan.format == "knockout":
            pairings = len(plan.agents) - 1
        return pairings * plan.matches + self._tie_break_matches

    def batch(self, number: int) -> Batch:
        """Return a batch. Pairings take turns, so that standings mean something from the start."""
        at = bisect_right(self._stages, number, key=lambda stage: stage.first_batch) - 1
        first_batch, pairings, matches = self._stages[at]
        turn, place = divmod(number - first_batch, len(pairings))
        start, pairing = turn * self._batch_size, pairings[place]
        return Batch(
            number, pairing, self.pairings[pairing], matches[start : start + self._batch_size]
        )

    def advance(self, leads: Sequence[int]) -> None:
        """Add whatever follows, now that every known batch is played.

        `leads` say by how much the first agent of each pairing is ahead.
        """
        plan = self._plan
        if not plan.has_rounds:
            return
        current = range(len(self.pairings) - len(self.rounds[-1].pairs), len(self.pairings))
        tied = [pairing for pairing in current if leads[pairing] == 0]
        start = max(self._stages[-1].matches.stop, plan.first_tie_break)
        if plan.format == "knockout" and tied and start < plan.first_tie_break + 2 * MAX_TIE_BREAKS:
            self._tie_break_matches += 2 * len(tied)
            self._add_stage(tied, range(start, start + 2))
            return
        level = FIRST_WON if plan.format == "knockout" else DRAWN
        by_sign = {1: FIRST_WON, 0: level, -1: SECOND_WON}
        scores = [by_sign[max(min(leads[pairing], 1), -1)] for pairing in current]
        self.rounds[-1] = self.rounds[-1].with_scores(scores)
        self._start_round()

    def _start_round(self) -> None:
        plan, number_of = self._plan, self._plan.labels.index
        if coming := next_round(plan.format, plan.labels, self.rounds, rounds=plan.rounds):
            self.rounds.append(coming)
            self._add_pairings([(number_of(one), number_of(other)) for one, other in coming.pairs])

    def _add_pairings(self, pairs: list[tuple[int, int]]) -> None:
        first = len(self.pairings)
        self.pairings += pairs
        self._add_stage(range(first, len(self.pairings)), range(self._plan.matches))

    def _add_stage(self, pairings: Sequence[int], matches: range) -> None:
        self._stages.append(_Stage(self.batch_count, pairings, matches))
        self.batch_count += math.ceil(len(matches) / self._batch_size) * len(pairings)
