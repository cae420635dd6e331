"""Hand-made inputs that give, for each point, the chance that a blot there is hit.

Net files depend on the exact values. A different set needs a new encoding name.
"""

import numpy as np

from tdg_engine.kernels.board import BAR, POINTS, THEIRS, Board, flipped, is_race
from tdg_engine.kernels.compile import inline, inner
from tdg_engine.kernels.features import landings, roll_share
from tdg_engine.kernels.vectors import Array, filled, greater, lowest_bit, store, without_lowest

_PER_SIDE = 24
SHOT_FEATURES = 2 * _PER_SIDE


@inline
def _write_shots(board: Board, out: Array, at: int) -> None:
    """Write twice my chance of hitting each of their blots, by its point in my numbering."""
    any_checker = greater(board, 0)
    open_points = POINTS & ~(greater(board, 1) >> THEIRS)
    by_high, by_low, by_both, by_double = landings(
        any_checker & POINTS, int(board[BAR]), open_points
    )
    reached, blots = by_high | by_low | by_both, any_checker >> THEIRS & open_points
    while blots:
        point = lowest_bit(blots)
        blots = without_lowest(blots)
        share = roll_share(greater(reached & 1 << point, 0), greater(by_double & 1 << point, 0))
        out[np.uint64(at + point - 1)] = 2 * share


@inner
def write_shot_features(board: Board, out: Array, at: int) -> None:
    """Write SHOT_FEATURES numbers, of which all but a few are zero."""
    for place in range(0, SHOT_FEATURES, 16):
        store(out, at + place, filled(0, np.float32, 16))
    if not is_race(board):
        for side in range(2):
            _write_shots(flipped(board) if side else board, out, at + side * _PER_SIDE)
