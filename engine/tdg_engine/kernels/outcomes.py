"""Correcting a net's chances where the rules and the bearoff table already settle an outcome."""

from tdg_engine.kernels.bearoff import Bearoff, backgammon_chance
from tdg_engine.kernels.board import (
    OFF,
    THEIR_OFF,
    Board,
    flipped,
    is_race,
    pips_to,
    rearmost,
    sixes_to,
)
from tdg_engine.kernels.compile import inner
from tdg_engine.kernels.cube import Chances


@inner
def possible(table: Bearoff, board: Board, chances: Chances) -> Chances:
    """Return my chances after my play, nested, and settled where no dice could change them."""
    win, win_gammon, win_backgammon, lose_gammon, lose_backgammon = chances
    if board[THEIR_OFF]:
        win_gammon = 0.0
    if board[OFF]:
        lose_gammon = 0.0
    if is_race(board):
        # They roll first. A turn moves at most four dice, and at least two of a pip each.
        other = flipped(board)
        my_fewest, their_fewest = (sixes_to(board, OFF) + 3) // 4, (sixes_to(other, OFF) + 3) // 4
        if (pips_to(other, OFF) + 1) // 2 <= my_fewest:
            win = 0.0
        elif (pips_to(board, OFF) + 1) // 2 < their_fewest:
            win = 1.0
        if (pips_to(other, 6) + 7) // 2 <= my_fewest:
            win_gammon = 0.0
        if (pips_to(board, 6) + 7) // 2 < their_fewest:
            lose_gammon = 0.0
        if rearmost(board) <= 6 and board[THEIR_OFF] == 0:
            win_backgammon = backgammon_chance(table, board, False)
            win_gammon = max(win_gammon, win_backgammon)
        elif (pips_to(other, 18) + 1) // 2 <= my_fewest:
            win_backgammon = 0.0
        if rearmost(other) <= 6 and board[OFF] == 0:
            lose_backgammon = backgammon_chance(table, other, True)
            lose_gammon = max(lose_gammon, lose_backgammon)
        elif (pips_to(board, 18) + 1) // 2 < their_fewest:
            lose_backgammon = 0.0
        # A side that cannot be home in time is gammoned for certain.
        if board[THEIR_OFF] == 0 and (pips_to(board, OFF) + 1) // 2 < (sixes_to(other, 6) + 4) // 4:
            win_gammon = 1.0
        if board[OFF] == 0 and (pips_to(other, OFF) + 1) // 2 <= (sixes_to(board, 6) + 4) // 4:
            lose_gammon = 1.0
    win_gammon, lose_gammon = min(win_gammon, win), min(lose_gammon, 1 - win)
    win_backgammon = min(win_backgammon, win_gammon)
    return win, win_gammon, win_backgammon, lose_gammon, min(lose_backgammon, lose_gammon)
