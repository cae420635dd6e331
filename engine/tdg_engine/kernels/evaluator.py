"""An evaluator is one player's nets, stakes and working memory, laid out for compiled code."""

from typing import TypeAlias

import numpy as np

from tdg_engine.kernels.assessments import (
    ASSESSMENT_CACHE,
    Assessment,
    assessment_at,
    clear,
    holds,
    put_assessment,
    slot_of,
)
from tdg_engine.kernels.bearoff import (
    Bearoff,
    backgammon_chance,
    bearoff_chances,
    is_bearoff,
    is_two_sided,
    two_sided_values,
)
from tdg_engine.kernels.board import (
    CHECKERS,
    LANES,
    OFF,
    Board,
    board_at,
    flipped,
    pips_to,
    put_board,
    rearmost,
    their_rearmost,
    win_level,
)
from tdg_engine.kernels.compile import inline, inner
from tdg_engine.kernels.cube import (
    PAYOFFS,
    Chances,
    matching_efficiencies,
    money_equity,
    other_owner,
    reversed_chances,
    uncorrected,
    usual_efficiency,
    values_before_doubling,
)
from tdg_engine.kernels.forward import PACKED_NET, cube_outputs, forward, quick_score, start_from
from tdg_engine.kernels.moves import MAX_PLAYS, ROLLS, generate
from tdg_engine.kernels.outcomes import possible
from tdg_engine.kernels.structs import Struct, layout

Evaluator: TypeAlias = Struct
# Whose turn it is (side 0 or 1), the cube's level, and its owner as that side sees it.
Turn: TypeAlias = tuple[int, int, int]

# What an evaluator's opinions come from. The last two choose plays but have no probabilities.
FIVE_OUTPUTS, FOUR_OUTPUTS, PIP_COUNT, PUBEVAL, RANDOM = range(5)
PIPS_PER_POINT = 500  # scales a pip lead into an equity between -1 and 1
VALUES = 16
TIE_PER_EQUITY, TIE_PER_CHECKER_OFF, TIE_PER_PIP = 1e-7, 1e-12, 1e-14
MOST_CANDIDATES = 8  # plays that go on to a deeper search
# How much to prune: for a play that will really be made, and for a reply inside a search.
WIDE, NARROW = 0, 1

EVALUATOR = layout(
    kind=np.int64,
    is_exact=np.bool_,  # uses the bearoff table, and rules out what has become impossible
    is_cubeless_money=np.bool_,  # which needs no look at the payoffs
    # The pruning net passes on at most `shortlist` plays, within `margin` of its favourite.
    shortlist=(np.int64, 2),  # for WIDE and for NARROW; 0 when there is no pruning
    margin=(np.float64, 2),
    payoffs=PAYOFFS,
    scores=(np.float32, MAX_PLAYS),
    plays=(np.int8, MAX_PLAYS * LANES),
    replies=(np.int8, ROLLS * LANES),
    values=(np.float64, (4, VALUES)),
    candidates=(np.int8, MOST_CANDIDATES * LANES),
    candidate_values=(np.float64, MOST_CANDIDATES),
    cache=ASSESSMENT_CACHE,
    pruner=PACKED_NET,
    net=PACKED_NET,
)


@inner
def chances_after(evaluator: Evaluator, table: Bearoff, board: Board) -> Chances:
    """Return my chances on a board where I have just moved."""
    if board[OFF] == CHECKERS:
        level = win_level(board)
        return 1.0, 1.0 if level > 1 else 0.0, 1.0 if level > 2 else 0.0, 0.0, 0.0
    if evaluator.kind == PIP_COUNT:
        lead = pips_to(flipped(board), OFF) - pips_to(board, OFF)
        return 0.5 + lead / (2 * PIPS_PER_POINT), 0.0, 0.0, 0.0, 0.0
    if evaluator.is_exact and is_bearoff(board):
        if is_two_sided(board):
            return 1 - two_sided_values(table, board)[0], 0.0, 0.0, 0.0, 0.0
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


@inner
def assess(evaluator: Evaluator, table: Bearoff, board: Board) -> Assessment:
    """Return my chances and the cube's efficiencies on a board where I have just moved."""
    chances = chances_after(evaluator, table, board)
    if evaluator.is_cubeless_money or board[OFF] == CHECKERS:
        return chances, uncorrected(0.0)
    if evaluator.is_exact and is_two_sided(board):
        win, money_values = two_sided_values(table, board)
        return chances, matching_efficiencies(win, money_values)
    efficiencies = uncorrected(usual_efficiency(flipped(board)))
    if evaluator.net.cube_start:
        if evaluator.is_exact and is_bearoff(board):
            forward(evaluator.net, board)  # the table gave the chances, so the net has not run yet
        efficiencies += cube_outputs(evaluator.net)
    return chances, efficiencies


@inline
def assess_once(evaluator: Evaluator, table: Bearoff, board: Board) -> Assessment:
    """Return what `assess` does, from the cache if the board has come up since `look_at`."""
    if evaluator.net.depth < 2:  # A small net is about as quick as the cache.
        return assess(evaluator, table, board)
    cache, slot = evaluator.cache, slot_of(board)
    if not holds(cache, slot, board):
        put_assessment(cache, slot, board, assess(evaluator, table, board))
    return assessment_at(cache, slot)


@inline
def next_turn(turn: Turn) -> Turn:
    """Return the turn that follows this one if nobody doubles."""
    return 1 - turn[0], turn[1], other_owner(turn[2])


@inline
def value_after(evaluator: Evaluator, assessment: Assessment, turn: Turn) -> float:
    """Return what a board is worth to the side that has just played to it in `turn`."""
    chances, efficiencies = assessment
    if evaluator.is_cubeless_money:
        return money_equity(chances)
    side, level, owner = next_turn(turn)
    theirs = reversed_chances(chances)
    return -values_before_doubling(evaluator.payoffs, side, level, theirs, efficiencies)[owner]


@inline
def look_at(evaluator: Evaluator, board: Board) -> None:
    """Get ready to evaluate the plays from `board`. Call it again after the weights change.

    It clears the cache, so that the last digits of an answer never depend on earlier questions.
    """
    clear(evaluator.cache)
    look_further(evaluator, board)


@inner
def look_further(evaluator: Evaluator, board: Board) -> None:
    """Get ready to evaluate the plays from a board inside a search, keeping the cache."""
    if evaluator.kind <= FOUR_OUTPUTS:
        start_from(evaluator.net, board)
        if evaluator.shortlist[NARROW]:
            start_from(evaluator.pruner, board)


@inner
def _prune(evaluator: Evaluator, count: int, breadth: int) -> int:
    """Keep the pruning net's favourites at the front of `evaluator.plays`, and count them."""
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
    """Put the plays that deserve the main net's time in `evaluator.plays`, and count them."""
    count = generate(board, roll, evaluator.plays)
    # The pruner learns from boards that the main net evaluates, and the table is quick anyway.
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
) -> tuple[Board, Assessment]:
    """Return the board after my best play at 1-ply, and its assessment. Call `look_at` first."""
    return best_listed(evaluator, table, shortlist(evaluator, board, roll, breadth), turn)[:2]


@inner
def best_listed(
    evaluator: Evaluator, table: Bearoff, count: int, turn: Turn
) -> tuple[Board, Assessment, int]:
    """Return the best of the first `count` in `evaluator.plays`, its assessment and its place."""
    best, best_value = 0, -np.inf
    best_assessment = (0.0, 0.0, 0.0, 0.0, 0.0), uncorrected(0.0)
    for play in range(count):
        after = board_at(evaluator.plays, play)
        assessment = assess_once(evaluator, table, after)
        value = 0.0
        if count > 1:
            value = value_after(evaluator, assessment, turn) + tie_break(after, assessment[0])
        if value > best_value:
            best, best_assessment, best_value = play, assessment, value
    return board_at(evaluator.plays, best), best_assessment, best


@inline
def tie_break(board: Board, chances: Chances) -> float:
    """Return a tiny bonus that orders plays of equal value.

    All plays are worth the same if the opponent should cash, but they may fail to, so the cubeless
    equity decides. When that is settled too, we still bear off and come home as a person would.
    """
    progress = TIE_PER_CHECKER_OFF * board[OFF] - TIE_PER_PIP * pips_to(board, 6)
    return float(TIE_PER_EQUITY * money_equity(chances) + progress)
