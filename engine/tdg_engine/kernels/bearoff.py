"""The bearoff tables, and looking positions up in them.

The one-sided table says how many rolls each of the 54,264 home positions takes. The two-sided one
has the exact money values, with the cube, of every pair of positions with up to six checkers.
"""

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
    rearmost,
    their_rearmost,
)
from tdg_engine.kernels.compile import inline, inner, kernel
from tdg_engine.kernels.moves import MAX_PLAYS, ROLL_CHANCE, ROLLS, generate
from tdg_engine.kernels.structs import Struct, layout
from tdg_engine.kernels.vectors import Array, filled, load, store, total, with_lane

Bearoff: TypeAlias = Struct

POSITIONS = comb(CHECKERS + 6, 6)
TWO_SIDED_CHECKERS = 6
TWO_SIDED_POSITIONS = comb(TWO_SIDED_CHECKERS + 6, 6)  # these come first in the one-sided table
_MOST_ROLLS = 32  # fifteen checkers on the six point take at most 30
_MOST_SAVING_ROLLS = 8

# Entry n of a row is the chance that n rolls are not enough: to bear off every checker when
# playing for the fewest rolls on average, or to bear off a first one when playing for that.
BEAROFF = layout(
    unfinished=(np.float32, (POSITIONS + 1) * _MOST_ROLLS),
    unsaved=(np.float32, (POSITIONS + 1) * _MOST_SAVING_ROLLS),
    # For the side on roll, which does not double now: cubeless, centred, owned and unavailable.
    two_sided=(np.float32, (TWO_SIDED_POSITIONS, TWO_SIDED_POSITIONS, 4)),
)

_BINOMIALS = np.array([[comb(n, k) for n in range(CHECKERS + 6)] for k in range(1, 7)])


@inline
def is_bearoff(board: Board) -> bool:
    """Tell whether both sides have all their checkers home."""
    return rearmost(board) <= 6 and their_rearmost(board) >= 19


@inline
def is_two_sided(board: Board) -> bool:
    """Tell whether a board is in the two-sided table."""
    fewest_off = min(board[OFF], board[THEIR_OFF])
    return bool(fewest_off >= CHECKERS - TWO_SIDED_CHECKERS) and is_bearoff(board)


@inner
def two_sided_values(table: Bearoff, board: Board) -> tuple[float, tuple[float, float, float]]:
    """Return their chance to win when on roll, and their money value for each place of the cube."""
    values = table.two_sided[home_index(flipped(board)), home_index(board)]
    win = min(max((values[0] + 1.0) / 2, 0.0), 1.0)
    return win, (values[1] * 1.0, values[2] * 1.0, values[3] * 1.0)


@inline
def home_index(board: Board) -> int:
    """Return the rank of my home board among all of them. Any move lowers it, down to 0."""
    index = checkers = 0
    for place in range(6):
        checkers += board[6 - place]
        index += _BINOMIALS[place, checkers + place]
    return index


@inner
def bearoff_chances(table: Bearoff, board: Board) -> tuple[float, float, float]:
    """Return my chances to win, win a gammon and lose one, with all home and them on roll."""
    mine, theirs = home_index(board), home_index(flipped(board))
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
    """Return the chance that I, with all home, bear off before they have left my home board.

    Leaving it is like bearing off. Hits and blocks are ignored, and their bar counts as my ace
    point, so the figure is all but exact in a race and rough otherwise.
    """
    trapped = checkers = 0
    for place in range(6):
        checkers += board[THEIRS + place + 1] + (board[THEIR_BAR] if place == 0 else 0)
        trapped += _BINOMIALS[place, checkers + place]
    still_there = load(
        table.unfinished, trapped * _MOST_ROLLS + (0 if moves_first else 1), _MOST_ROLLS
    )
    return total(_finishing(table, home_index(board)) * still_there) * 1.0


@inline
def _finishing(table: Bearoff, index: int) -> Array:
    """Return, in lane n, the chance of bearing the last checker off on roll n + 1."""
    before = load(table.unfinished, index * _MOST_ROLLS, _MOST_ROLLS)
    after = load(table.unfinished, index * _MOST_ROLLS + 1, _MOST_ROLLS)
    return with_lane(before - after, _MOST_ROLLS - 1, 0.0)


@kernel
def fill_table(table: Bearoff, boards: Boards) -> None:
    """Compute the one-sided table. `boards` has every home position, in `home_index` order."""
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
