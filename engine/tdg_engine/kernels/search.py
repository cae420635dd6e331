"""Looking one or two rolls ahead, carrying every state that the cube could be in along one tree.

A row of values is seen by the player on roll. It holds the five chances, the mean square of the
cubeless equity, and the game's worth with the cube centred, owned or unavailable at each level.
"""

import numpy as np
from numpy.typing import NDArray

from tdg_engine.kernels.bearoff import Bearoff
from tdg_engine.kernels.board import CHECKERS, OFF, Board, Boards, board_at, flipped, put_board
from tdg_engine.kernels.compile import inline, inner, kernel
from tdg_engine.kernels.cube import (
    CENTRED,
    OWNED,
    UNAVAILABLE,
    Chances,
    Payoffs,
    cube_efficiency,
    cubeful_value,
    money_equity,
    reversed_chances,
)
from tdg_engine.kernels.evaluator import (
    NARROW,
    VALUES,
    Evaluator,
    Turn,
    best_play,
    chances_after,
    look_at,
    next_turn,
)
from tdg_engine.kernels.moves import ROLL_CHANCE, ROLLS

Values = NDArray[np.float64]

# The cube can be turned at the root, at the reply and at the leaf.
_LEVELS = 4
SQUARED_EQUITY, IF_CENTRED = 5, 6
IF_OWNED, IF_UNAVAILABLE = 7, 7 + _LEVELS  # add the level


@inner
def _fill_leaf(
    payoffs: Payoffs, side: int, chances: Chances, efficiency: float, row: Values
) -> None:
    for outcome in range(5):
        row[outcome] = chances[outcome]
    row[SQUARED_EQUITY] = money_equity(chances) ** 2
    row[IF_CENTRED] = cubeful_value(payoffs, side, 0, CENTRED, chances, efficiency)
    for level in range(_LEVELS):
        row[IF_OWNED + level] = cubeful_value(payoffs, side, level, OWNED, chances, efficiency)
        worth = cubeful_value(payoffs, side, level, UNAVAILABLE, chances, efficiency)
        row[IF_UNAVAILABLE + level] = worth


@inline
def _leaf(evaluator: Evaluator, played: Board, chances: Chances, side: int, row: Values) -> None:
    """`side` is on roll after the other has `played`, with `chances`."""
    _fill_leaf(
        evaluator.payoffs, side, reversed_chances(chances), cube_efficiency(flipped(played)), row
    )


@inner
def _pass_up(payoffs: Payoffs, side: int, row: Values, share: float, parent: Values) -> None:
    """Let `side` double where that pays, then add a share of `row`, as the other side sees it."""
    for level in range(_LEVELS - 1):
        if payoffs.can_gain[side, level]:
            doubled = min(row[IF_UNAVAILABLE + level + 1], payoffs.wins[side, level, 0])
            row[IF_OWNED + level] = max(row[IF_OWNED + level], doubled)
            if level == 0:
                row[IF_CENTRED] = max(row[IF_CENTRED], doubled)
    theirs = reversed_chances((row[0], row[1], row[2], row[3], row[4]))
    for outcome in range(5):
        parent[outcome] += share * theirs[outcome]
    parent[SQUARED_EQUITY] += share * row[SQUARED_EQUITY]
    parent[IF_CENTRED] -= share * row[IF_CENTRED]
    for level in range(_LEVELS):
        parent[IF_OWNED + level] -= share * row[IF_UNAVAILABLE + level]
        parent[IF_UNAVAILABLE + level] -= share * row[IF_OWNED + level]


@inline
def _cleared(row: Values) -> Values:
    for lane in range(VALUES):
        row[lane] = 0.0
    return row


@inner
def _one_roll_ahead(
    evaluator: Evaluator, table: Bearoff, board: Board, turn: Turn, row: Values
) -> None:
    look_at(evaluator, board)
    leaf = evaluator.values[0]
    for roll in range(ROLLS):
        played, chances = best_play(evaluator, table, board, roll, turn, NARROW)
        _leaf(evaluator, played, chances, 1 - turn[0], leaf)
        _pass_up(evaluator.payoffs, 1 - turn[0], leaf, ROLL_CHANCE[roll], row)


@inner
def _two_rolls_ahead(
    evaluator: Evaluator, table: Bearoff, board: Board, turn: Turn, row: Values
) -> None:
    look_at(evaluator, board)
    for roll in range(ROLLS):
        put_board(
            evaluator.replies, roll, best_play(evaluator, table, board, roll, turn, NARROW)[0]
        )
    for roll in range(ROLLS):
        played, child = board_at(evaluator.replies, roll), _cleared(evaluator.values[1])
        if played[OFF] == CHECKERS:
            _leaf(evaluator, played, chances_after(evaluator, table, played), 1 - turn[0], child)
        else:
            _one_roll_ahead(evaluator, table, flipped(played), next_turn(turn), child)
        _pass_up(evaluator.payoffs, 1 - turn[0], child, ROLL_CHANCE[roll], row)


@kernel
def search(
    evaluator: Evaluator, table: Bearoff, played: Boards, ply: int, turn: Turn, for_mover: bool
) -> Values:
    """A row of values for each board that was `played` in `turn`.

    It is for the next player with the cube as it stands or, with `for_mover`, for the mover
    once the next player has doubled or not.
    """
    rows = np.zeros((len(played), VALUES))
    reply = next_turn(turn)
    look_at(evaluator, board_at(played, 0))
    for index in range(len(played)):
        board = board_at(played, index)
        row = _cleared(evaluator.values[2]) if for_mover else rows[index]
        if ply == 1 or board[OFF] == CHECKERS:
            _leaf(evaluator, board, chances_after(evaluator, table, board), reply[0], row)
        elif ply == 2:
            _one_roll_ahead(evaluator, table, flipped(board), reply, row)
        else:
            _two_rolls_ahead(evaluator, table, flipped(board), reply, row)
        if for_mover:
            _pass_up(evaluator.payoffs, reply[0], row, 1.0, rows[index])
    return rows


@kernel
def static_values(payoffs: Payoffs, chances: Chances, efficiency: float) -> Values:
    """The row of values for side 0 with these chances, by Janowski's model alone."""
    row = np.zeros(VALUES)
    _fill_leaf(payoffs, 0, chances, efficiency, row)
    return row
