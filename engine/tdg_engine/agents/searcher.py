"""Running the compiled search for an agent, to any depth and on any number of threads."""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from queue import SimpleQueue
from typing import TypeVar

import numpy as np

from tdg_engine.agents.doubling import KERNEL_OWNER
from tdg_engine.evaluate.bearoff import bearoff_table
from tdg_engine.evaluate.match_equity import Stakes, stakes_of
from tdg_engine.kernels.board import CHECKERS, OFF, THEIR_OFF, Boards, flipped_boards, to_boards
from tdg_engine.kernels.choose import choose_plays
from tdg_engine.kernels.cube import CENTRED, OWNED, UNAVAILABLE
from tdg_engine.kernels.evaluator import Evaluator, Turn
from tdg_engine.kernels.moves import HIGH_DIE, LOW_DIE, ROLL_CHANCE, ROLLS
from tdg_engine.kernels.search import Values, search, seen_by_mover
from tdg_engine.rules import MatchView

Job = TypeVar("Job")
Result = TypeVar("Result")

_DEEPEST_KERNEL = 3  # plies
_ALL_DICE = np.column_stack([HIGH_DIE, LOW_DIE])
_OTHER_OWNER = {CENTRED: CENTRED, OWNED: UNAVAILABLE, UNAVAILABLE: OWNED}


def my_turn(view: MatchView) -> Turn:
    """Return the kernels' description of the turn of the player whose view this is."""
    return 0, 0, KERNEL_OWNER[view.owner]


def their_last_turn(view: MatchView) -> tuple[Boards, Turn]:
    """Return the board as the opponent has just played it, and that turn."""
    other = view.flipped()
    return to_boards([other.position]), (1, 0, KERNEL_OWNER[other.owner])


class Searcher:
    """A searcher holds an evaluator, and makes more for the threads that share a long search."""

    def __init__(self, make_evaluator: Callable[[], Evaluator]) -> None:
        self.table = bearoff_table()
        self._make_evaluator, self._evaluator = make_evaluator, make_evaluator()
        self._stakes: Stakes | None = None
        self._helpers: list[Searcher] = []

    def evaluator_for(self, view: MatchView) -> Evaluator:
        """Return the evaluator, set to the stakes of `view` until the next call."""
        stakes = stakes_of(view)
        if stakes is not self._stakes:
            self._stakes, self._evaluator["payoffs"] = stakes, stakes.payoffs
            self._evaluator["is_cubeless_money"] = view.cubeless and not view.length
        return self._evaluator

    def after_plays(self, view: MatchView, played: Boards, ply: int, workers: int = 1) -> Values:
        """Return my row of values after each of my plays."""
        turn = my_turn(view)
        if ply <= _DEEPEST_KERNEL:
            return search(self.evaluator_for(view), self.table, played, ply, turn, True)
        payoffs = stakes_of(view).payoffs
        rows = self.next_to_roll(view, played, turn, ply, workers)
        return np.array([seen_by_mover(payoffs, turn, row) for row in rows])

    def before_roll(self, view: MatchView, ply: int, workers: int = 1) -> Values:
        """Return my row of values before I roll, with the cube as it stands."""
        row: Values = self.next_to_roll(view, *their_last_turn(view), ply, workers)[0]
        return row

    def next_to_roll(
        self, view: MatchView, played: Boards, turn: Turn, ply: int, workers: int = 1
    ) -> Values:
        """Return the next player's row of values for each board that was `played` in `turn`."""
        evaluator = self.evaluator_for(view)
        if ply <= _DEEPEST_KERNEL:
            return search(evaluator, self.table, played, ply, turn, False)
        rows = search(evaluator, self.table, played, 1, turn, False)

        reply = 1 - turn[0], 0, _OTHER_OWNER[turn[2]]

        def search_reply(searcher: Searcher, board: Boards) -> Values:
            evaluator = searcher.evaluator_for(view)
            return search(evaluator, self.table, board[None], ply - 1, reply, True)

        for index in np.flatnonzero(played[:, [OFF, THEIR_OFF]].max(axis=1) < CHECKERS):
            replies = self.best_plays(view, flipped_boards(played[index : index + 1]), reply)
            rows[index] = ROLL_CHANCE @ np.concatenate(self.map(search_reply, replies, workers))
        return rows

    def best_plays(self, view: MatchView, board: Boards, turn: Turn) -> Boards:
        """Return the board after the best play at 1-ply of each of the 21 rolls."""
        boards = board.repeat(ROLLS, axis=0)
        choose_plays(self.evaluator_for(view), self.table, boards, _ALL_DICE, turn)
        return boards

    def map(
        self, work: Callable[["Searcher", Job], Result], jobs: Sequence[Job] | Boards, workers: int
    ) -> list[Result]:
        """Do each job, on up to `workers` threads, each of which has a searcher of its own."""
        if workers == 1:
            return [work(self, job) for job in jobs]
        while len(self._helpers) < workers:
            self._helpers.append(Searcher(self._make_evaluator))
        idle: SimpleQueue[Searcher] = SimpleQueue()
        for helper in self._helpers:
            idle.put(helper)

        def run(job: Job) -> Result:
            searcher = idle.get()
            try:
                return work(searcher, job)
            finally:
                idle.put(searcher)

        with ThreadPoolExecutor(workers) as pool:
            return list(pool.map(run, jobs))
