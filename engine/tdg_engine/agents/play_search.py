"""Narrowing a roll's plays down: each depth of search passes only the closest on to the next."""

import numpy as np
from numpy.typing import NDArray

from tdg_engine.agents.doubling import VALUE_FOR
from tdg_engine.agents.searcher import Searcher
from tdg_engine.agents.short_rollouts import ShortRollouts
from tdg_engine.kernels.board import OFF, Boards
from tdg_engine.kernels.evaluator import TIE_PER_CHECKER_OFF, TIE_PER_EQUITY
from tdg_engine.kernels.search import Values
from tdg_engine.kernels.searched_play import FILTER_MARGINS, FILTER_PLAYS
from tdg_engine.rules import MatchView

Rows = NDArray[np.int64]

_ROLLOUT_FILTER = 4, 0.03  # how many plays may be rolled out, and how far behind they may be
_TIE_WEIGHTS = TIE_PER_EQUITY * np.array([2, 1, 1, -1, -1])


class PlaySearch:
    """This searches one roll's plays. A depth is a ply, or one more than `ply` for a rollout."""

    def __init__(
        self,
        searcher: Searcher,
        view: MatchView,
        boards: Boards,
        ply: int,
        trials: int,
        workers: int,
    ) -> None:
        self._searcher, self._view, self._boards = searcher, view, boards
        self._ply, self._workers = ply, workers
        self._lane, self._deepest = VALUE_FOR[view.owner], ply + 1 if trials else ply
        self._rollouts = ShortRollouts(searcher, view, trials, workers)
        self.values: Values = searcher.after_plays(view, boards, 1)
        self.depths = np.ones(len(boards), np.int64)

    def choose(self, errors: Values | float = 0.0) -> int:
        """Return the row of the best play, adding `errors` to the plays' equities."""
        kept = np.arange(len(self._boards))
        for depth in range(2, self._deepest + 1):
            kept = self._survivors(kept, depth, errors)
            if len(kept) == 1:
                break
            self._deepen(kept, depth)
        return int(kept[(self._equities() + errors)[kept].argmax()])

    def rank(self, included: Rows, quick: bool, shown: int | None) -> Rows:
        """Return all rows, best first, with `included` searched as deeply as the best.

        Among the first `shown`, no play stands above one that was searched more deeply.
        """
        kept = np.arange(len(self._boards))
        for depth in range(2, self._deepest + 1):
            kept = self._survivors(kept, depth)
            if quick and len(kept) == 1 and kept[0] in included:
                break
            kept = np.union1d(kept, included)
            if len(kept) > 1 or depth <= self._ply:  # only a close decision is rolled out
                self._deepen(kept, depth)
        while True:
            order = self.order()
            if self._deepest == 1:
                return order
            depths = self.depths[order]
            deepest_below = np.maximum.accumulate(depths[::-1])[::-1]
            too_shallow = np.flatnonzero((depths < deepest_below)[:shown])
            if not len(too_shallow):
                return order
            # One step at a time, since a closer look may be enough to bring the play down.
            self._deepen(order[too_shallow[:1]], int(depths[too_shallow[0]]) + 1)

    def order(self) -> Rows:
        """Return all rows, best first, as they stand."""
        return np.argsort(-self._equities(), kind="stable")

    def trials(self) -> Rows:
        """Return the number of trials for which each play was rolled out."""
        counts = np.zeros(len(self._boards), np.int64)
        for row, line in self._rollouts.plays.items():
            counts[row] = len(line.trials)
        return counts

    def _equities(self) -> Values:
        """Return the plays' equities, with ties broken as `kernels.evaluator.tie_break` does."""
        ties = self.values[:, :5] @ _TIE_WEIGHTS + TIE_PER_CHECKER_OFF * self._boards[:, OFF]
        equities: Values = self.values[:, self._lane] + ties
        return equities

    def _survivors(self, rows: Rows, depth: int, errors: Values | float = 0.0) -> Rows:
        """Return those of `rows` that are good enough to be searched to `depth`, best first."""
        plays, margin = _ROLLOUT_FILTER
        if depth <= self._ply:
            plays, margin = FILTER_PLAYS[depth], FILTER_MARGINS[depth]
        equities = (self._equities() + errors)[rows]
        order = np.argsort(-equities, kind="stable")[:plays]
        survivors: Rows = rows[order[equities[order] >= equities[order[0]] - margin]]
        return survivors

    def _deepen(self, rows: Rows, depth: int) -> None:
        if not len(rows := rows[self.depths[rows] < depth]):
            return
        self.depths[rows] = depth
        if depth <= self._ply:
            boards = self._boards[rows]
            self.values[rows] = self._searcher.after_plays(self._view, boards, depth, self._workers)
            return
        means = self._rollouts.compare({row: self._boards[row] for row in rows.tolist()})
        for row, (*chances, equity) in means.items():
            self.values[row, :5], self.values[row, self._lane] = chances, equity
