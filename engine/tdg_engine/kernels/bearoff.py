"""The one-sided bearoff table: how many rolls each of the 54,264 home positions takes."""

from math import comb
from typing import TypeAlias

import numpy as np

from tdg_engine.kernels.board import (
    CHECKERS,
    LANES,
    OFF,
    THEIR_BAR,
    THEIR_OFF,
    THEIRS,
    Board,
    Boards,
    board_at,
    flipped,
)
from tdg_engine.kernels.compile import inline, inner, kernel
from tdg_engine.kernels.moves import MAX_PLAYS, ROLL_CHANCE, ROLLS, generate
from tdg_engine.kernels.structs import Struct, layout
from tdg_engine.kernels.vectors import Array, filled, load, store, total, with_lane

Bearoff: TypeAlias = Struct

POSITIONS = comb(CHECKERS + 6, 6)
_MOST_ROLLS = 32  # fifteen checkers on the six point take at most 30
_MOST_SAVING_ROLLS = 8

# Entry n of a row is the chance that n rolls are not enough: to bear off every checker when
# playing for the fewest rolls on average, or to bear off a first one when playing for that.
BEAROFF = layout(
    unfinished=(np.float32, (POSITIONS + 1) * _MOST_ROLLS),
    unsaved=(np.float32, (POSITIONS + 1) * _MOST_SAVING_ROLLS),
)

_BINOMIALS = np.array([[comb(n, k) for n in range(CHECKERS + 6)] for k in range(1, 7)])


@inline
def home_index(board: Board) -> int:
    """The rank of my home board among all of them. Any move lowers it; the empty board is 0."""
    index = checkers = 0
    for place in range(6):
        checkers += board[6 - place]
        index += _BINOMIALS[place, checkers + place]
    return index


@inner
def bearoff_chances(table: Bearoff, board: Board) -> tuple[float, float, float]:
    """My chances to win, to win a gammon and to lose one, with both sides home and them on roll."""
    mine, theirs = home_index(board), home_index(flipped(board))
    # Lane n: the chance of finishing on exactly roll n + 1. The last lane spans two rows.
    i_finish, they_finish = _finishing(table, mine), _finishing(table, theirs)
    win = total(i_finish * load(table.unfinished, theirs * _MOST_ROLLS + 1, _MOST_ROLLS))
    win_gammon = lose_gammon = 0.0
    if board[THEIR_OFF] == 0:
        for rolls in range(1, _MOST_SAVING_ROLLS):
            win_gammon += i_finish[rolls - 1] * table.unsaved[theirs * _MOST_SAVING_ROLLS + rolls]
    if board[OFF] == 0:
        for rolls in range(_MOST_SAVING_ROLLS):
            lose_gammon += they_finish[rolls] * table.unsaved[mine * _MOST_SAVING_ROLLS + rolls]
    return min(win * 1.0, 1.0), win_gammon, lose_gammon


@inner
def backgammon_chance(table: Bearoff, board: Board, moves_first: bool) -> float:
    """With all my checkers home: that I bear off before theirs have left my home board.

    Leaving it is like bearing off. Hits and blocks are ignored, and their bar counts as my ace
    point, so the figure is all but exact in a race and rough otherwise.
    """
    trapped = checkers = 0
    for place in range(6):
        checkers += board[THEIRS + place + 1] + (board[THEIR_BAR] if place == 0 else 0)
        trapped += _BINOMIALS[place, checkers + place]
    still_there = load(table.unfinished, trapped * _MOST_ROLLS + (not moves_first), _MOST_ROLLS)
    return total(_finishing(table, home_index(board)) * still_there) * 1.0


@inline
def _finishing(table: Bearoff, index: int) -> Array:
    before = load(table.unfinished, index * _MOST_ROLLS, _MOST_ROLLS)
    after = load(table.unfinished, index * _MOST_ROLLS + 1, _MOST_ROLLS)
    return with_lane(before - after, _MOST_ROLLS - 1, 0.0)


@kernel
def fill_table(table: Bearoff, boards: Boards) -> None:
    """`boards` holds every home position, in the order of `home_index`."""
    plays = np.empty((MAX_PLAYS, LANES), np.int8)
    mean_rolls, mean_saving_rolls = np.zeros(POSITIONS), np.zeros(POSITIONS)
    for index in range(1, POSITIONS):
        board = board_at(boards, index)
        unfinished = filled(0, np.float32, _MOST_ROLLS)
        unsaved = filled(0, np.float32, _MOST_SAVING_ROLLS)
        for roll in range(ROLLS):
            fastest = safest = -1
            for play in range(generate(board, roll, plays)):
                after = home_index(board_at(plays, play))
                if fastest < 0 or mean_rolls[after] < mean_rolls[fastest]:
                    fastest = after
                if safest < 0 or mean_saving_rolls[after] < mean_saving_rolls[safest]:
                    safest = after
            ways = round(ROLL_CHANCE[roll] * 36)
            unfinished += load(table.unfinished, fastest * _MOST_ROLLS, _MOST_ROLLS) * ways
            unsaved += load(table.unsaved, safest * _MOST_SAVING_ROLLS, _MOST_SAVING_ROLLS) * ways
        # One roll has been spent, so each row moves along by one.
        table.unfinished[index * _MOST_ROLLS] = 1
        store(table.unfinished, index * _MOST_ROLLS + 1, unfinished / 36.0)
        mean_rolls[index] = 1 + total(unfinished) / 36
        if board[OFF] == 0:
            table.unsaved[index * _MOST_SAVING_ROLLS] = 1
            store(table.unsaved, index * _MOST_SAVING_ROLLS + 1, unsaved / 36.0)
            mean_saving_rolls[index] = 1 + total(unsaved) / 36
