"""More hand-made inputs, for nets too small to work them out: primes, timing and gammon races.

Net files depend on the exact values. A different set needs a new encoding name.
"""

from tdg_engine.kernels.board import (
    BAR,
    HOME,
    OFF,
    POINTS,
    THEIR_HOME,
    Board,
    flipped,
    is_race,
    pips_to,
    sixes_to,
    their_rearmost,
)
from tdg_engine.kernels.compile import inline, inner
from tdg_engine.kernels.features import CONTAINMENT, FEATURES, HITS, PER_SIDE
from tdg_engine.kernels.safety_features import SAFETY_FEATURES, write_safety_features
from tdg_engine.kernels.vectors import Array, bit_count, greater, highest_bit, only, total

_PER_SIDE = 16 + SAFETY_FEATURES
EXPERT_FEATURES = 2 * _PER_SIDE
_ATTACK_ZONE = 0b111111111000  # points 3 to 11
_DEEP_POINTS = 0b110
_BACK = THEIR_HOME | 1 << BAR


@inline
def _longest_run(points: int) -> int:
    length = 0
    while points:
        points &= points >> 1
        length += 1
    return length


@inline
def _side_features(board: Board, hits: float, containment: float, out: Array, at: int) -> None:
    """Write my side's features, given its chance to hit and how well it contains their checkers."""
    other = flipped(board)
    out[at] = pips_to(board, OFF) * (1 / 167)
    out[at + 1] = sixes_to(board, 6) * (1 / 15)
    # The dice that I need to save the gammon, against those that they need to finish.
    behind = (sixes_to(board, 6) + 1 - sixes_to(other, OFF)) * 0.25
    out[at + 2] = 0.0 if board[OFF] else 1 + behind / (1 + abs(behind))
    if is_race(board):
        for feature in range(3, _PER_SIDE):
            out[at + feature] = 0.0
        return

    occupied, made = greater(board, 0) & POINTS, greater(board, 1) & POINTS
    blots, in_range = occupied & ~made, -2 << their_rearmost(board)
    home_points, their_back = bit_count(made & HOME), total(only(other, _BACK))
    prime = min(_longest_run(made & in_range), 6) * (1 / 6)
    out[at + 3] = bit_count(blots & in_range) * (1 / 3)
    out[at + 4] = prime * prime * 1.5
    out[at + 5] = home_points * (1 / 4)
    out[at + 6] = total(only(board, _BACK)) * (1 / 4)
    out[at + 7] = 1.0 if bit_count(made & THEIR_HOME) > 1 else 0.0
    out[at + 8] = pips_to(only(board, POINTS & ~THEIR_HOME), 6) * (1 / 50)  # timing
    out[at + 9] = total(only(board, _DEEP_POINTS)) * (1 / 4)
    out[at + 10] = total(only(board, _ATTACK_ZONE)) * (1 / 10)
    out[at + 11] = hits * (home_points * home_points + 6) * (1 / 12)
    out[at + 12] = bit_count(blots & HOME) * (1 / 2)
    out[at + 13] = containment * containment * min(their_back, 3)
    out[at + 14] = highest_bit(made | 1) * (1 / 24)
    out[at + 15] = bit_count(occupied & in_range) * (1 / 6)  # points still to be cleared
    write_safety_features(board, out, at + 16)


@inner
def write_expert_features(board: Board, out: Array, at: int) -> None:
    """Write EXPERT_FEATURES numbers after the basic features, which must stand at `at` already."""
    for side in range(2):
        mine, theirs = at + side * PER_SIDE, at + (1 - side) * PER_SIDE
        _side_features(
            flipped(board) if side else board,
            out[mine + HITS],
            out[theirs + CONTAINMENT],
            out,
            at + FEATURES + side * _PER_SIDE,
        )
