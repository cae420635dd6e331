"""Hand-made inputs, after Neurogammon's: shots, blockades, anchors and the race.

Net files depend on the exact values. A different set needs a new encoding name.
"""

import numpy as np

from tdg_engine.kernels.board import (
    BAR,
    OFF,
    POINTS,
    THEIR_HOME,
    THEIRS,
    Board,
    flipped,
    is_race,
    pips_to,
    rearmost,
    their_rearmost,
)
from tdg_engine.kernels.compile import inline, inner
from tdg_engine.kernels.vectors import (
    Array,
    Vector,
    bit_count,
    converted,
    filled,
    greater,
    load,
    lowest_bit,
    maximum,
    only,
    reinterpreted,
    store,
    total,
)

FEATURES = 32
PER_SIDE = 15
HITS, CONTAINMENT = 0, 8  # places among a side's features

# All rolls are tried at once, one to a lane. A die of 30 fills a spare lane and reaches nothing.
_PAIRS = [(high, low) for high in range(1, 7) for low in range(1, high)]
HIGH_OF_PAIR = np.array([high for high, _ in _PAIRS] + [30], dtype=np.int32)
LOW_OF_PAIR = np.array([low for _, low in _PAIRS] + [30], dtype=np.int32)
_DOUBLE = np.array([1, 2, 3, 4, 5, 6] + [30] * 10, dtype=np.int32)

_GOOD_POINTS = 0b1111111000  # 3 to 9
_INNER_POINTS = 0b111111110  # 1 to 8, which a player does not want to give up
_ANCHORS = THEIR_HOME | 1 << 18


def _blockade_tables() -> tuple[Array, Array]:
    """Return two tables, by the pattern of blocks on the next 12 points (the nearest is bit 11).

    One has the share of rolls that a checker cannot play in full, and the other the worst such
    share on its way through.
    """
    patterns = np.arange(1 << 12)
    is_open = {ahead: patterns >> 12 - ahead & 1 == 0 for ahead in range(1, 13)}
    dice = range(1, 7)
    free = sum((is_open[a] | is_open[b]) & is_open[a + b] for a in dice for b in dice)
    blocked = (1 - np.asarray(free) / 36).astype(np.float32)
    return blocked, np.max([blocked[patterns << ahead & 0xFFF] for ahead in range(9)], axis=0)


_BLOCKED, _CONTAINED = _blockade_tables()


@inline
def _highest_bits(sets: Vector) -> Vector:
    return maximum((reinterpreted(converted(sets, np.float32), np.int32) >> 23) - 127, 0)


@inline
def roll_share(pairs: int, doubles: int) -> float:
    """Return the chance of a set of mixed rolls and a set of doubles."""
    return (2 * bit_count(pairs) + bit_count(doubles)) * (1 / 36)


@inline
def landings(sources: int, on_bar: int, open_points: int) -> tuple[Vector, Vector, Vector, Vector]:
    """Return the points reached by the high die, the low die, both, and by each double."""
    high, low, double = load(HIGH_OF_PAIR, 0, 16), load(LOW_OF_PAIR, 0, 16), load(_DOUBLE, 0, 16)
    front = filled(sources, np.int32, 16)
    by_high, by_low = front >> high & open_points, front >> low & open_points
    first_high, first_low = by_high, by_low
    by_double = filled(0, np.int32, 16)
    if on_bar:
        bar = filled(1 << BAR, np.int32, 16)
        first_high, first_low = bar >> high & open_points, bar >> low & open_points
        if on_bar == 1:  # once it has entered, the other die is free
            by_high = first_high | only(by_high, greater(first_low, 0))
            by_low = first_low | only(by_low, greater(first_high, 0))
        else:
            by_high, by_low = first_high, first_low
        by_double = bar >> double & open_points
        front = only(front | by_double, greater(by_double, 0))
    by_both = (first_high >> low | first_low >> high) & (open_points if on_bar < 2 else 0)
    for move in range(4):
        front = front >> double & (open_points if move + on_bar < 4 else 0)
        by_double |= front
    return by_high, by_low, by_both, by_double


@inline
def _side_features(board: Board, out: Array, at: int) -> None:
    """Write what my checkers could do with a roll, and what stands in their way."""
    any_checker, two, three = greater(board, 0), greater(board, 1), greater(board, 2)
    occupied, made, blocks = any_checker & POINTS, two & POINTS, two >> THEIRS & POINTS
    open_points = POINTS & ~blocks
    blots = any_checker >> THEIRS & open_points
    on_bar, back = int(board[BAR]), rearmost(board)

    by_high, by_low, by_both, by_double = landings(occupied, on_bar, open_points)
    hits, double_hits = (by_high | by_low | by_both) & blots, by_double & blots
    out[at + HITS] = roll_share(greater(hits, 0), greater(double_hits, 0))
    hits_with_each = greater(by_high & blots, 0) & greater(by_low & blots, 0)
    out[at + 1] = roll_share(
        greater(hits & hits - 1, 0) & (hits_with_each | greater(by_both & blots, 0)),
        greater(double_hits & double_hits - 1, 0),
    )
    out[at + 2] = total(_highest_bits(hits) * 2 + _highest_bits(double_hits)) * (1 / 432)
    out[at + 3] = 1 - roll_share(greater(by_high, 0) & greater(by_low, 0), greater(by_double, 0))

    builders = filled(occupied & ~(made & ~three & _INNER_POINTS), np.int32, 16)
    build_high, build_low = (
        builders >> load(HIGH_OF_PAIR, 0, 16),
        builders >> load(LOW_OF_PAIR, 0, 16),
    )
    pairs = filled(made, np.int32, 16) >> load(_DOUBLE, 0, 16)
    new_points = 0 if on_bar else open_points & ~made
    pointed = build_high & build_low & new_points
    pairs &= new_points
    targets = blots & _INNER_POINTS
    out[at + 4] = 2 * roll_share(greater(pointed & targets, 0), greater(pairs & targets, 0))
    out[at + 5] = 2 * roll_share(
        greater(pointed & _GOOD_POINTS, 0), greater(pairs & _GOOD_POINTS, 0)
    )
    slots = occupied & ~made & _INNER_POINTS
    out[at + 6] = roll_share(
        greater((build_high | build_low | by_both) & slots, 0), greater(by_double & slots, 0)
    )

    ahead = blocks << 12 >> back & 0xFFF
    out[at + 7] = _BLOCKED[ahead]
    out[at + CONTAINMENT] = _CONTAINED[ahead]
    out[at + 9] = _CONTAINED[blocks >> BAR - 12 & 0xFFF]
    shut_out = bit_count(blocks & THEIR_HOME) ** 2 * (1 / 36)
    out[at + 10] = shut_out
    out[at + 11] = shut_out * min(on_bar, 3)
    out[at + 12] = (BAR - lowest_bit(made & _ANCHORS | 1 << BAR)) * (1 / 7)
    out[at + 13] = pips_to(board, max(their_rearmost(board) - 1, OFF)) * (1 / 150)


@inner
def write_features(board: Board, out: Array, at: int) -> None:
    """Write FEATURES numbers, mostly from 0 to 1, for a board on which I have just moved."""
    other = flipped(board)
    contact = not is_race(board)
    store(out, at, filled(0, np.float32, FEATURES))
    if contact:
        for side in range(2):
            _side_features(other if side else board, out, at + side * PER_SIDE)
    out[at + PER_SIDE - 1] = rearmost(board) * (1 / BAR)
    out[at + 2 * PER_SIDE - 1] = rearmost(other) * (1 / BAR)
    mine, theirs = pips_to(board, OFF), pips_to(other, OFF)
    lead = (theirs - mine - 4) / np.sqrt(mine + theirs + 1.0)
    out[at + 2 * PER_SIDE] = lead / (1 + abs(lead))
    out[at + 2 * PER_SIDE + 1] = contact
