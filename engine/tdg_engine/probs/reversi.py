"""Reversi. A state is two sets of cells, the mover's first; a cell is bit 8 * row + column."""

import numpy as np

from tdg_engine.kernels.compile import inline, inner
from tdg_engine.kernels.vectors import Array, bit_count
from tdg_engine.probs.results import DRAW, LOSS, ONGOING, WIN

SIDE, PLANES, PASS = 8, 4, 64
START = (1 << 28 | 1 << 35, 1 << 27 | 1 << 36)

_DIRECTIONS = [(down, across) for down in (-1, 0, 1) for across in (-1, 0, 1) if down or across]
_SHIFTS = np.array([SIDE * down + across for down, across in _DIRECTIONS])
# The cells that a step in each direction can arrive on without having crossed an edge.
_ARRIVALS = np.array(
    [
        sum(
            1 << cell
            for cell in range(64)
            if 0 <= cell // 8 - down < 8 and 0 <= cell % 8 - across < 8
        )
        for down, across in _DIRECTIONS
    ],
    np.uint64,
).view(np.int64)


@inline
def _stepped(cells: int, direction: int) -> int:
    """Return the set of `cells` moved one step, without those that leave the board."""
    shift = _SHIFTS[direction]
    return int((cells << shift if shift > 0 else cells >> -shift) & _ARRIVALS[direction])


@inline
def _run(start: int, theirs: int, direction: int) -> int:
    """Return the unbroken lines of their discs that begin next to the cells in `start`."""
    run = _stepped(start, direction) & theirs
    for _ in range(SIDE - 3):
        run |= _stepped(run, direction) & theirs
    return run


@inner
def _moves(mine: int, theirs: int) -> int:
    """Return the set of cells where the owner of `mine` may place a disc."""
    ends = 0
    for direction in range(8):
        ends |= _stepped(_run(mine, theirs, direction), direction)
    return ends & ~(mine | theirs)


@inner
def mark_legal(state: Array, legal: Array) -> None:
    """Set `legal` for each cell that would turn discs, or for passing if there is none."""
    moves = _moves(state[0], state[1])
    for cell in range(PASS):
        legal[cell] = moves >> cell & 1
    legal[PASS] = moves == 0


@inner
def play(state: Array, cell: int, after: Array) -> int:
    """Place a disc or pass, write the next state to `after`, and return the mover's result."""
    mine, theirs = state[0], state[1]
    if cell != PASS:
        taken = 1 << cell
        for direction in range(8):
            run = _run(1 << cell, theirs, direction)
            if _stepped(run, direction) & mine:
                taken |= run
        mine, theirs = mine | taken, theirs & ~taken
    after[0], after[1] = theirs, mine
    if _moves(theirs, mine) or _moves(mine, theirs):
        return ONGOING
    lead = bit_count(mine) - bit_count(theirs)
    return WIN if lead > 0 else LOSS if lead < 0 else DRAW


@inner
def encode(state: Array, inputs: Array) -> None:
    """Give each cell four inputs: my disc, their disc, I could move here, and they could."""
    planes = state[0], state[1], _moves(state[0], state[1]), _moves(state[1], state[0])
    for cell in range(PASS):
        for plane in range(PLANES):
            inputs[PLANES * cell + plane] = planes[plane] >> cell & 1
