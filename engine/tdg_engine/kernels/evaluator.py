"""A judge is one player's compiled mind: its nets, the stakes and its working memory."""

from typing import TypeAlias

import numpy as np

from tdg_engine.kernels.bearoff import Bearoff, backgammon_chance, bearoff_chances
from tdg_engine.kernels.board import (
    CHECKERS,
    LANES,
    OFF,
    THEIR_OFF,
    Board,
    board_at,
    flipped,
    is_race,
    pips_to,
    put_board,
    rearmost,
    sixes_to,
    their_rearmost,
    win_level,
)
from tdg_engine.kernels.compile import inline, inner
from tdg_engine.kernels.cube import (
    PAYOFFS,
    Chances,
    cube_efficiency,
    money_equity,
    other_owner,
    reversed_chances,
    value_before_doubling,
)
from tdg_engine.kernels.forward import NET, forward, quick_score, start_from
from tdg_engine.kernels.moves import MAX_PLAYS, ROLLS, generate
from tdg_engine.kernels.structs import Struct, layout

Evaluator: TypeAlias = Struct
# Whose turn it is (side 0 or 1), the cube's level, and its owner as that side sees it.
Turn: TypeAlias = tuple[int, int, int]

# What a judge's opinions come from. The last two choose plays but have no probabilities.
FIVE_OUTPUTS, FOUR_OUTPUTS, PIP_COUNT, PUBEVAL, RANDOM = range(5)
PIPS_PER_POINT = 500  # scales a pip lead into an equity between -1 and 1
VALUES = 16
# How much to prune: for a play that will really be made, and for a reply inside a search.
WIDE, NARROW = 0, 1

EVALUATOR = layout(
    kind=np.int64,
    is_exact=np.bool_,  # uses the bearoff table, and rules out what has become impossible
    is_money=np.bool_,  # cubeless money, which needs no look at the stakes
    # The pruning net passes on at most `shortlist` plays, within `margin` of its favourite.
    shortlist=(np.int64, 2),  # for WIDE and for NARROW; 0 when there is no pruning
    margin=(np.float64, 2),
    payoffs=PAYOFFS,
    scores=(np.float32, MAX_PLAYS),
    plays=(np.int8, MAX_PLAYS * LANES),
    replies=(np.int8, ROLLS * LANES),
    values=(np.float64, (3, VALUES)),
    pruner=NET,
    net=NET,
)


@inner
def possible(table: Bearoff, board: Board, chances: Chances) -> Chances:
    """Nest the chances, and settle those that no dice could change or that the table knows."""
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


@inline
def is_bearoff(board: Board) -> bool:
    return rearmost(board) <= 6 and their_rearmost(board) >= 19


@inner
def chances_after(evaluator: Evaluator, table: Bearoff, board: Board) -> Chances:
    """My chances on a board where I have just moved."""
    if board[OFF] == CHECKERS:
        level = win_level(board)
        return 1.0, 1.0 * (level > 1), 1.0 * (level > 2), 0.0, 0.0
    if evaluator.kind == PIP_COUNT:
        lead = pips_to(flipped(board), OFF) - pips_to(board, OFF)
        return 0.5 + lead / (2 * PIPS_PER_POINT), 0.0, 0.0, 0.0, 0.0
    if evaluator.is_exact and is_bearoff(board):
        win, win_gammon, lose_gammon = bearoff_chances(table, board)
        return win, win_gammon, 0.0, lose_gammon, 0.0
    out = forward(evaluator.net, board)
    if evaluator.kind == FOUR_OUTPUTS:
        # These nets know no backgammons, and left alone would stay to be backgammoned.
        win_backgammon = lose_backgammon = 0.0
        if evaluator.is_exact and rearmost(board) <= 6:
            win_backgammon = out[1] * backgammon_chance(table, board, False)
        elif evaluator.is_exact and their_rearmost(board) >= 19:
            lose_backgammon = out[3] * backgammon_chance(table, flipped(board), True)
        win = (out[0] + 1.0 - out[2]) / 2
        chances = win, out[1] * 1.0, win_backgammon, out[3] * 1.0, lose_backgammon
    else:
        chances = out[0] * 1.0, out[1] * 1.0, out[2] * 1.0, out[3] * 1.0, out[4] * 1.0
    return possible(table, board, chances) if evaluator.is_exact else chances


@inline
def next_turn(turn: Turn) -> Turn:
    return 1 - turn[0], turn[1], other_owner(turn[2])


@inline
def value_after(evaluator: Evaluator, board: Board, chances: Chances, turn: Turn) -> float:
    """What the board is worth to the side that has just moved in `turn`."""
    if evaluator.is_money:
        return money_equity(chances)
    side, level, owner = next_turn(turn)
    efficiency = cube_efficiency(flipped(board))
    theirs = reversed_chances(chances)
    return -value_before_doubling(evaluator.payoffs, side, level, owner, theirs, efficiency)


@inner
def look_at(evaluator: Evaluator, board: Board) -> None:
    """Get ready to judge the plays from `board`. Call it again after the weights change."""
    if evaluator.kind <= FOUR_OUTPUTS:
        start_from(evaluator.net, board)
        if evaluator.shortlist[NARROW]:
            start_from(evaluator.pruner, board)


@inner
def _prune(evaluator: Evaluator, count: int, breadth: int) -> int:
    plays, scores = evaluator.plays, evaluator.scores
    best = np.float32(-np.inf)
    for play in range(count):
        score = np.float32(quick_score(evaluator.pruner, board_at(plays, play)))
        scores[play] = score
        best = max(best, score)
    kept = 0
    for play in range(count):
        put_board(plays, kept, board_at(plays, play))
        scores[np.uint64(kept)] = scores[play]
        kept += scores[play] >= best - evaluator.margin[breadth]
    while kept > evaluator.shortlist[breadth]:
        worst = 0
        for play in range(1, kept):
            if scores[play] < scores[worst]:
                worst = play
        kept -= 1
        put_board(plays, worst, board_at(plays, kept))
        scores[worst] = scores[kept]
    return kept


@inner
def shortlist(evaluator: Evaluator, board: Board, roll: int, breadth: int) -> int:
    """Put the plays that deserve the main net's time in `judge.plays`, and count them."""
    count = generate(board, roll, evaluator.plays)
    # The pruner learns from boards that the main net judges, and the table is quick anyway.
    if (
        evaluator.shortlist[breadth]
        and count > 1
        and not is_bearoff(board)
        and board[OFF] < CHECKERS - 4
    ):
        return _prune(evaluator, count, breadth)
    return count


@inner
def best_play(
    evaluator: Evaluator, table: Bearoff, board: Board, roll: int, turn: Turn, breadth: int
) -> tuple[Board, Chances]:
    """The board after my best play at 1-ply, and my chances there. Call `look_at` first."""
    return best_listed(evaluator, table, shortlist(evaluator, board, roll, breadth), turn)


@inner
def best_listed(
    evaluator: Evaluator, table: Bearoff, count: int, turn: Turn
) -> tuple[Board, Chances]:
    """Of the first `count` in `judge.plays`."""
    best, best_chances, best_value = (
        board_at(evaluator.plays, 0),
        (0.0, 0.0, 0.0, 0.0, 0.0),
        -np.inf,
    )
    for play in range(count):
        after = board_at(evaluator.plays, play)
        chances = chances_after(evaluator, table, after)
        value = value_after(evaluator, after, chances, turn) + tie_break(after)
        if value > best_value:
            best, best_chances, best_value = after, chances, value
    return best, best_chances


@inline
def tie_break(board: Board) -> float:
    """When the result is settled, still bear off and come home as a person would."""
    return float(1e-9 * board[OFF] - 1e-11 * pips_to(board, 6))
