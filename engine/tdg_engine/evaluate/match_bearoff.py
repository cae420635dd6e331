"""Exact values of a small bearoff at a match score, solved when asked for.

Money needs no solving, since the two-sided table has it.
"""

from functools import lru_cache

import numpy as np

from tdg_engine.evaluate.bearoff import successor_lists
from tdg_engine.evaluate.match_equity import stakes_of
from tdg_engine.kernels.bearoff import TWO_SIDED_CHECKERS
from tdg_engine.kernels.bearoff_cube import (
    CENTRED_LANE,
    CUBELESS_LANE,
    OWNED_LANE,
    UNAVAILABLE_LANE,
    Floats,
    Indices,
    home_indices,
    solve,
)
from tdg_engine.kernels.board import CHECKERS, Boards, to_boards
from tdg_engine.kernels.evaluator import VALUES
from tdg_engine.kernels.moves import ROLLS
from tdg_engine.kernels.search import IF_CENTRED, IF_OWNED, IF_UNAVAILABLE, Values
from tdg_engine.rules import OFF, MatchView, Position


def is_small_bearoff(position: Position) -> bool:
    """Tell whether each side has at most six checkers left, all of them home."""
    return all(
        side[OFF] >= CHECKERS - TWO_SIDED_CHECKERS and sum(side[:7]) == CHECKERS
        for side in (position.mine, position.theirs)
    )


def exact_before_roll(view: MatchView) -> Values:
    """Return my row of values, as the search would, with the cube as it stands and doubled."""
    before, _, _ = _solved(view)
    return _row(before)


def exact_after_plays(view: MatchView, played: Boards) -> Values:
    """Return my row of values after each of my plays, once the opponent has doubled or not."""
    _, after, mine = _solved(view)
    return np.array([_row(after[place]) for place in np.searchsorted(mine, home_indices(played))])


def _solved(view: MatchView) -> tuple[Floats, Floats, Indices]:
    sides = home_indices(to_boards([view.position, view.position.flipped()]))
    mine, theirs = (_reachable(int(index)) for index in sides)
    before, after = solve(stakes_of(view).payoffs, *successor_lists(), mine, theirs)
    return before[-1, -1], after[-1], mine


@lru_cache(maxsize=1024)
def _reachable(index: int) -> Indices:
    """Return every home position that this one can come to, itself included, in rising order."""
    successors, ends = successor_lists()
    is_reached = np.zeros(index + 1, np.bool_)
    is_reached[index] = True
    for position in range(index, 0, -1):
        if is_reached[position]:
            is_reached[successors[ends[position * ROLLS] : ends[(position + 1) * ROLLS]]] = True
    return np.flatnonzero(is_reached)


def _row(lanes: Floats) -> Values:
    row = np.zeros(VALUES)
    row[0], row[IF_CENTRED] = (lanes[CUBELESS_LANE] + 1.0) / 2, lanes[CENTRED_LANE]
    row[IF_OWNED] = lanes[OWNED_LANE]
    row[IF_UNAVAILABLE : IF_UNAVAILABLE + 2] = lanes[UNAVAILABLE_LANE : UNAVAILABLE_LANE + 2]
    return row
