"""Hand-made inputs that tell how safely a side can play its next roll, above all when bearing in.

Net files depend on the exact values. A different set needs a new encoding name.
"""

import numpy as np

from tdg_engine.kernels.board import (
    BAR,
    POINTS,
    THEIR_HOME,
    THEIRS,
    Board,
    rearmost,
    their_rearmost,
)
from tdg_engine.kernels.compile import inline
from tdg_engine.kernels.features import HIGH_OF_PAIR, LOW_OF_PAIR
from tdg_engine.kernels.vectors import (
    Array,
    bit_count,
    filled,
    greater,
    highest_bit,
    load,
    minimum,
)

SAFETY_FEATURES = 8  # for each side
_MIXED_ROLLS = 15
_REAL_LANES = (1 << _MIXED_ROLLS) - 1
_BEARING_IN = 16  # a side whose checkers are all on this point or beyond is coming home


@inline
def _safe_rolls(board: Board) -> tuple[int, int]:
    """Return the mixed rolls that open no new blot, and those that can clear the rearmost point.

    This is an estimate: it ignores blocks on the way, and counts a checker once for each die.
    """
    occupied, made = greater(board, 0) & POINTS, greater(board, 1) & POINTS
    spares, two_spares = greater(board, 2) & POINTS, greater(board, 3) & POINTS
    back, past_contact = rearmost(board), (1 << their_rearmost(board)) - 1 & POINTS
    off = 1 if back <= 6 else 0
    safe = filled(occupied | past_contact | off, np.int32, 16)
    legal = filled(POINTS & ~(greater(board, 1) >> THEIRS) | off, np.int32, 16)
    # A die that is too large takes a checker from the rearmost point.
    largest = back if off else 6
    high = minimum(load(HIGH_OF_PAIR, 0, 16), largest)
    low = minimum(load(LOW_OF_PAIR, 0, 16), largest)

    movers = spares | occupied & (~made | past_contact)
    by_high, by_low = safe << high & movers, safe << low & movers
    either, by_both = by_high | by_low, safe << high & safe << low
    has_two = greater(either & either - 1, 0) | greater(either & two_spares, 0)
    high_moves, low_moves = greater(by_high, 0), greater(by_low, 0)
    high_is_blocked = ~greater(legal << high & occupied, 0)
    low_is_blocked = ~greater(legal << low & occupied, 0)
    rolls = (
        high_moves & low_moves & has_two
        | greater(safe << high + low & movers, 0)
        | greater(by_both & (made & ~spares), 0)
        | high_is_blocked & (low_moves | low_is_blocked)
        | low_is_blocked & high_moves
    )
    return rolls & _REAL_LANES, greater(by_both & 1 << back, 0) & _REAL_LANES


@inline
def write_safety_features(board: Board, out: Array, at: int) -> None:
    """Write SAFETY_FEATURES numbers for my side of a board that still has contact."""
    for feature in range(SAFETY_FEATURES):
        out[at + feature] = 0.0
    back = rearmost(board)
    if back == BAR:
        return
    safe, clearing = _safe_rolls(board)
    awkward = 1 - bit_count(safe) * (1 / _MIXED_ROLLS)
    their_board = bit_count(greater(board, 1) >> THEIRS & THEIR_HOME) ** 2 * (1 / 18)
    out[at] = awkward
    if back > _BEARING_IN:
        return
    occupied = greater(board, 0) & POINTS
    in_range = (2 << back) - (2 << their_rearmost(board))
    on_two_points = board[back] + board[highest_bit(occupied & ~(1 << back) | 1)]
    out[at + 1] = 2 * awkward
    out[at + 2] = 2 * awkward * their_board
    out[at + 3] = board[back] & 1
    out[at + 4] = on_two_points & 1
    out[at + 5] = bit_count(in_range & ~occupied) * (1 / 4)
    out[at + 6] = 2 * bit_count(clearing) * (1 / _MIXED_ROLLS)
    out[at + 7] = bit_count(in_range & occupied) * their_board * (1 / 4)
