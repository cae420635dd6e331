"""Settling a close decision by truncated rollouts, which stop as soon as the answer is clear.

The dice are always the same, so an answer depends on neither the run nor the number of threads.
"""

from typing import NamedTuple

import numpy as np

from tdg_engine.agents.searcher import Searcher, my_turn, their_last_turn
from tdg_engine.kernels.board import Boards
from tdg_engine.kernels.cube import OWNED
from tdg_engine.kernels.evaluator import Turn
from tdg_engine.kernels.rollout import EQUITY, Rows, play_trials
from tdg_engine.rules import MatchView

_TURNS = 8  # after which the net's opinion stands
_STEP = 36  # trials; every first roll comes once in so many
_FEWEST = 72  # trials, before the spread is trusted
_JOB = 12  # trials that a thread takes at a time
_CLEAR = 2.5  # standard errors
_NEGLIGIBLE = 0.0004  # a standard error so small that a wrong choice could cost nothing
_SEED = 1


class Line(NamedTuple):
    """A line of play is a board, the turn that led to it, and the trials played from it so far."""

    played: Boards
    turn: Turn
    must_roll: bool
    trials: list[Rows]

    def equities(self, count: int | None = None) -> Rows:
        """Return side 0's equity in each of the first `count` trials, or in all."""
        return np.array([row[EQUITY] for row in self.trials[:count]])


class ShortRollouts:
    """These are one decision's rollouts, of at most `most_trials` trials for each line of play."""

    def __init__(self, searcher: Searcher, view: MatchView, most_trials: int, workers: int) -> None:
        self._searcher, self._view = searcher, view
        self._most_trials, self._workers = most_trials, workers
        self.plays: dict[int, Line] = {}  # by the caller's number for each

    def compare(self, plays: dict[int, Boards]) -> dict[int, Rows]:
        """Roll out these plays beside any from earlier calls, and return everyone's means.

        A play that stopped early is measured against the leader on the dice that both had.
        """
        for number, board in plays.items():
            self.plays.setdefault(number, Line(board[None], my_turn(self._view), False, []))
        lines = live = list(self.plays.values())
        for count in self._counts():
            self._extend(live, count)
            leader = max(live, key=lambda line: line.equities(count).mean())
            gaps = [(line, leader.equities(count) - line.equities(count)) for line in live]
            live = [line for line, gap in gaps if line is leader or not _is_settled(gap)]
            if len(live) == 1:
                break
        longest = max(lines, key=lambda line: len(line.trials)).trials
        return {
            number: np.mean(longest, axis=0)
            + np.mean(np.subtract(line.trials, longest[: len(line.trials)]), axis=0)
            for number, line in self.plays.items()
        }

    def cube(self) -> tuple[Rows, float]:
        """Return the means without a double, and the equity after a double and a take."""
        played, turn = their_last_turn(self._view)
        kept, taken = Line(played, turn, True, []), Line(played, (1, 1, OWNED), True, [])
        for count in self._counts():
            self._extend([kept, taken], count)
            doubled = taken.equities() if taken.equities().mean() < 1 else 1
            if _is_settled(kept.equities() - doubled) and _is_settled(taken.equities() - 1):
                break
        return np.mean(kept.trials, axis=0), float(taken.equities().mean())

    def _counts(self) -> list[int]:
        return [*range(_FEWEST, self._most_trials, _STEP), self._most_trials]

    def _extend(self, lines: list[Line], count: int) -> None:
        jobs = [
            (line, first, min(_JOB, count - first))
            for line in lines
            for first in range(len(line.trials), count, _JOB)
        ]
        results = self._searcher.map(self._play, jobs, self._workers)
        for (line, _, _), rows in zip(jobs, results, strict=True):
            line.trials.extend(rows)

    def _play(self, searcher: Searcher, job: tuple[Line, int, int]) -> Rows:
        (played, turn, must_roll, _), first, trials = job
        rows, evaluator = np.zeros((trials, EQUITY + 1)), searcher.evaluator_for(self._view)
        play_trials(
            evaluator, searcher.table, played, turn, must_roll, _SEED, first, _TURNS, 1, True, rows
        )
        return rows


def _is_settled(differences: Rows) -> bool:
    """Tell whether more trials are unlikely to change the sign of the mean, or to matter."""
    error = differences.std() / np.sqrt(max(len(differences) - 1, 1))
    return bool(error < _NEGLIGIBLE or abs(differences.mean()) > _CLEAR * error)
