"""Choosing a play at 2 or 3 plies wholly in compiled code, as rollouts need to."""

import numpy as np

from tdg_engine.kernels.bearoff import Bearoff
from tdg_engine.kernels.board import Board, board_at, put_board
from tdg_engine.kernels.compile import inline, inner
from tdg_engine.kernels.evaluator import (
    MOST_CANDIDATES,
    WIDE,
    Evaluator,
    Turn,
    assess,
    next_turn,
    shortlist,
    tie_break,
    value_after,
)
from tdg_engine.kernels.search import chances_in, cleared, pass_up, search_one, value_lane

# By ply: how many plays may go on to be searched so deep, and how far behind they may be.
FILTER_PLAYS = (0, 0, MOST_CANDIDATES, 4, 3)
FILTER_MARGINS = (0.0, 0.0, 0.16, 0.05, 0.025)


@inline
def _insert(evaluator: Evaluator, count: int, board: Board, value: float) -> int:
    """Add a play to the `count` candidates, which stand best first, and return the new count."""
    boards, values = evaluator.candidates, evaluator.candidate_values
    place = count
    while place and values[place - 1] < value:
        if place < MOST_CANDIDATES:
            put_board(boards, place, board_at(boards, place - 1))
            values[place] = values[place - 1]
        place -= 1
    if place < MOST_CANDIDATES:
        put_board(boards, place, board)
        values[place] = value
    return min(count + 1, MOST_CANDIDATES)


@inner
def searched_play(
    evaluator: Evaluator, table: Bearoff, board: Board, roll: int, turn: Turn, ply: int
) -> Board:
    """Return the board after my best play, searched to `ply`. Call `look_at` first."""
    payoffs, values = evaluator.payoffs, evaluator.candidate_values
    count = 0
    for play in range(shortlist(evaluator, board, roll, WIDE)):
        after = board_at(evaluator.plays, play)
        assessment = assess(evaluator, table, after)
        value = value_after(evaluator, assessment, turn) + tie_break(after, assessment[0])
        count = _insert(evaluator, count, after, value)

    cube = np.float64(payoffs.wins[0, turn[1], 0] + payoffs.wins[1, turn[1], 0]) / 2
    for depth in range(2, ply + 1):
        count = min(count, FILTER_PLAYS[depth])
        while values[count - 1] < values[0] - cube * FILTER_MARGINS[depth]:
            count -= 1
        if count == 1:
            break
        for play in range(count):
            after, row = board_at(evaluator.candidates, play), cleared(evaluator.values[3])
            theirs = evaluator.values[2]
            search_one(evaluator, table, after, depth, turn, theirs)
            pass_up(payoffs, next_turn(turn), theirs, 1.0, row)
            value = row[value_lane(turn[2])] + tie_break(after, chances_in(row))
            _insert(evaluator, play, after, value)
    return board_at(evaluator.candidates, 0)
