"""Self-play for the deep net, many games in step, so that the net judges boards in batches.

Boards come in pairs: the play that a game went on with, and a rival to it. Each is backed up
over all 21 rolls, so that what the net learns from is nearly free of the dice's noise.
"""

import numpy as np
from numpy.typing import NDArray

from tdg_engine.kernels.bearoff import Bearoff
from tdg_engine.kernels.board import CHECKERS, OFF, Boards, board_at, flipped, one_at, put_board
from tdg_engine.kernels.chance import draw, fraction, roll_of
from tdg_engine.kernels.compile import inline, inner, kernel
from tdg_engine.kernels.cube import Chances, money_equity, reversed_chances
from tdg_engine.kernels.evaluator import (
    NARROW,
    Evaluator,
    chances_after,
    is_bearoff,
    possible,
    shortlist,
)
from tdg_engine.kernels.forward import OUTPUTS, Net, list_inputs, start_from
from tdg_engine.kernels.moves import ROLL_CHANCE, ROLLS, generate
from tdg_engine.kernels.vectors import Array

Floats = NDArray[np.float32]
Indices = NDArray[np.int64]

MOST_RIVALS = 48  # for one roll; more are thinned out evenly
_EXPLORATION = 0.03  # how often a game goes on with the rival play


@kernel
def encode(net: Net, boards: Boards, inputs: Floats) -> None:
    """Add each board's inputs to its row. `net` must have a first layer 16 units wide."""
    for row in range(len(boards)):
        for entry in range(list_inputs(net, one_at(0), board_at(boards, row))):
            inputs[row, np.uint64(net.rows[entry] >> 4)] += net.amounts[entry]


@kernel
def propose(evaluator: Evaluator, played: Boards, candidates: Boards, ends: Indices) -> None:
    """List the opponent's likely plays of every roll after each board that was `played`.

    Those for board `b` and roll `r` run from `ends[b * ROLLS + r]` to the next entry.
    """
    count = 0
    for index in range(len(played)):
        board = flipped(board_at(played, index))
        start_from(evaluator.pruner, board)
        for roll in range(ROLLS):
            spare = len(candidates) - count - ((len(played) - index) * ROLLS - roll - 1)
            for play in range(min(shortlist(evaluator, board, roll, NARROW), spare)):
                put_board(candidates, count, board_at(evaluator.plays, play))
                count += 1
            ends[index * ROLLS + roll + 1] = count


@inline
def _is_settled(board: Array) -> bool:
    return bool(board[OFF] == CHECKERS) or is_bearoff(board)


@inner
def _chances(
    evaluator: Evaluator, table: Bearoff, boards: Boards, outputs: Floats, row: int
) -> Chances:
    board = board_at(boards, row)
    if _is_settled(board):
        return chances_after(evaluator, table, board)
    win, gammon, backgammon = outputs[row, 0] * 1.0, outputs[row, 1] * 1.0, outputs[row, 2] * 1.0
    return possible(
        table, board, (win, gammon, backgammon, outputs[row, 3] * 1.0, outputs[row, 4] * 1.0)
    )


@kernel
def back_up(
    evaluator: Evaluator,
    table: Bearoff,
    candidates: Boards,
    ends: Indices,
    outputs: Floats,
    seed: int,
    played: Boards,
    backups: Floats,
    expected: Floats,
) -> NDArray[np.bool_]:
    """Fill `backups` for the boards `played`, then move each pair on; return which games ended.

    `expected` gets the net's opinion of each game's new board, and `outputs` is made exact.
    """
    equities = np.empty(ends[-1])
    best = np.empty(len(ends) - 1, np.int64)
    for group in range(len(best)):
        best[group] = ends[group]
        for row in range(ends[group], ends[group + 1]):
            chances = _chances(evaluator, table, candidates, outputs, row)
            for output in range(OUTPUTS):
                outputs[row, output] = chances[output]
            equities[row] = money_equity(chances)
            if equities[row] > equities[best[group]]:
                best[group] = row
        out = outputs[best[group]]
        theirs = reversed_chances(
            (out[0] * 1.0, out[1] * 1.0, out[2] * 1.0, out[3] * 1.0, out[4] * 1.0)
        )
        for output in range(OUTPUTS):
            backups[group // ROLLS, output] += ROLL_CHANCE[group % ROLLS] * theirs[output]

    ended = np.zeros(len(played) // 2, np.bool_)
    for game in range(len(ended)):
        dice = draw(seed, game)
        group = 2 * game * ROLLS + roll_of(draw(dice, 0) % 36)
        chosen, others = best[group], ends[group + 1] - ends[group] - 1
        if others:
            rival = ends[group] + draw(dice, 1) % others
            rival += rival >= chosen
            if fraction(dice, 2) < _EXPLORATION:
                chosen, rival = rival, chosen
        else:
            rival = best[2 * game * ROLLS + roll_of(draw(dice, 1) % 36)]
        ended[game] = _is_settled(board_at(candidates, chosen))
        if _is_settled(board_at(candidates, rival)):
            rival = chosen
        put_board(played, 2 * game, board_at(candidates, chosen))
        put_board(played, 2 * game + 1, board_at(candidates, rival))
        for output in range(OUTPUTS):
            expected[game, output] = outputs[chosen, output]
    return ended


@kernel
def list_rivals(
    evaluator: Evaluator, played: Boards, seed: int, rivals: Boards, ends: Indices
) -> int:
    """The opponent's plays of one roll after each board, unpruned; return how many had a choice."""
    groups = count = 0
    for index in range(len(played)):
        plays = generate(
            flipped(board_at(played, index)), draw(seed, index) % ROLLS, evaluator.plays
        )
        if plays > 1:
            kept = min(plays, MOST_RIVALS)
            for play in range(kept):
                put_board(rivals, count + play, board_at(evaluator.plays, play * plays // kept))
            groups, count = groups + 1, count + kept
            ends[groups] = count
    return groups


@kernel
def exact_equities(
    evaluator: Evaluator, table: Bearoff, boards: Boards, outputs: Floats
) -> NDArray[np.float64]:
    equities = np.empty(len(boards))
    for row in range(len(boards)):
        equities[row] = money_equity(_chances(evaluator, table, boards, outputs, row))
    return equities
