"""Solving a small bearoff exactly, with the cube, for money or at a match score.

Each side is an index of the one-sided table. Both have borne a checker off, so gammons are gone.
The values of a position fill one vector: cubeless, centred, then owned and unavailable by level.
"""

import numpy as np
from numpy.typing import NDArray

from tdg_engine.kernels.bearoff import home_index
from tdg_engine.kernels.board import LANES, Boards, board_at
from tdg_engine.kernels.compile import inline, kernel
from tdg_engine.kernels.cube import Payoffs
from tdg_engine.kernels.moves import MAX_PLAYS, ROLL_CHANCE, ROLLS, generate
from tdg_engine.kernels.vectors import Array, Vector, filled, load, maximum, store

Indices = NDArray[np.int64]
Floats = NDArray[np.float32]

# Six checkers are off before a seventh redouble could matter.
_LEVELS = 7
CUBELESS_LANE, CENTRED_LANE, OWNED_LANE, UNAVAILABLE_LANE = 0, 1, 2, 2 + _LEVELS
_LANES = 16
_MOST_PLAYS = 126  # four moves shared among six checkers


@kernel
def list_successors(boards: Boards) -> tuple[Indices, Indices]:
    """Return the home positions that each of `boards` can be played to, and where each list ends.

    Those of board `b` and roll `r` run from entry `b * ROLLS + r` of the ends to the next entry.
    """
    plays = np.empty((MAX_PLAYS, LANES), np.int8)
    successors = np.empty(len(boards) * ROLLS * _MOST_PLAYS, np.int64)
    ends, count = np.zeros(len(boards) * ROLLS + 1, np.int64), 0
    for index in range(1, len(boards)):
        for roll in range(ROLLS):
            for play in range(generate(board_at(boards, index), roll, plays)):
                successors[count] = home_index(board_at(plays, play))
                count += 1
            ends[index * ROLLS + roll + 1] = count
    return successors[:count].copy(), ends


@kernel
def home_indices(boards: Boards) -> Indices:
    """Return the index of my side of each board."""
    indices = np.empty(len(boards), np.int64)
    for row in range(len(boards)):
        indices[row] = home_index(board_at(boards, row))
    return indices


@inline
def _before_roll(
    successors: Indices, ends: Indices, index: int, places: Indices, row: Array
) -> Vector:
    """Average over the rolls the best play for each state of the cube, by the values in `row`."""
    values = filled(0, np.float32, _LANES)
    for roll in range(ROLLS):
        best = filled(-np.inf, np.float32, _LANES)
        for entry in range(ends[index * ROLLS + roll], ends[index * ROLLS + roll + 1]):
            place = places[np.uint64(successors[np.uint64(entry)])]
            best = maximum(best, load(row, place * _LANES, _LANES))
        values += best * ROLL_CHANCE[roll]
    return values


@inline
def _hand_over(payoffs: Payoffs, side: int, values: Array, seen: Array) -> None:
    """Let `side` double where that pays, and write the values as the other side sees them."""
    seen[CUBELESS_LANE], seen[CENTRED_LANE] = -values[CUBELESS_LANE], -values[CENTRED_LANE]
    for level in range(_LEVELS):
        doubled = -np.inf
        if level + 1 < _LEVELS and payoffs.can_gain[side, level]:
            doubled = min(values[UNAVAILABLE_LANE + level + 1], payoffs.wins[side, level, 0])
        if level == 0:
            seen[CENTRED_LANE] = -max(values[CENTRED_LANE], doubled)
        seen[UNAVAILABLE_LANE + level] = -max(values[OWNED_LANE + level], doubled)
        seen[OWNED_LANE + level] = -values[UNAVAILABLE_LANE + level]


@kernel
def solve(
    payoffs: Payoffs, successors: Indices, ends: Indices, mine: Indices, theirs: Indices
) -> tuple[Floats, Floats]:
    """Solve every pair of a position in `mine`, for side 0, and one in `theirs`.

    Each list rises from 0 and has all that its members can be played to. Return side 0's values
    before rolling, as [mine, theirs], and after playing to a position, as [theirs, mine].
    """
    indices = mine, theirs
    places = np.zeros((2, len(ends) // ROLLS), np.int64)
    # after[side][b, a] is for `side` once it has played to its a-th position against their b-th.
    after = (
        np.zeros((len(theirs), len(mine), _LANES), np.float32),
        np.zeros((len(mine), len(theirs), _LANES), np.float32),
    )
    for side in range(2):
        for place in range(len(indices[side])):
            places[side, indices[side][place]] = place
        for other in range(len(after[side])):
            won = after[side][other, 0]
            won[CUBELESS_LANE] = won[CENTRED_LANE] = payoffs.wins[side, 0, 0]
            for level in range(_LEVELS):
                won[OWNED_LANE + level] = payoffs.wins[side, level, 0]
                won[UNAVAILABLE_LANE + level] = payoffs.wins[side, level, 0]

    before = np.zeros((len(mine), len(theirs), _LANES), np.float32)
    values = np.zeros(_LANES, np.float32)
    for a in range(1, len(mine)):
        for b in range(1, len(theirs)):
            store(values, 0, _before_roll(successors, ends, theirs[b], places[1], after[1][a]))
            _hand_over(payoffs, 1, values, after[0][b, a])
            store(values, 0, _before_roll(successors, ends, mine[a], places[0], after[0][b]))
            _hand_over(payoffs, 0, values, after[1][a, b])
            store(before[a, b], 0, load(values, 0, _LANES))
    return before, after[0]
