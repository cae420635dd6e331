"""Move generation. Property tests hold it equal to `rules.plays`."""

import numpy as np

from tdg_engine.kernels.board import (
    BAR,
    HOME,
    OFF,
    POINTS,
    POINTS_AND_BAR,
    THEIR_BAR,
    THEIRS,
    Board,
    Boards,
    board_at,
    one_at,
    put_board,
    same,
)
from tdg_engine.kernels.compile import inline, inner, kernel
from tdg_engine.kernels.vectors import Array, greater, highest_bit, lowest_bit, without_lowest

# Four moves shared among 15 checkers can be made in at most 3,060 ways.
MAX_PLAYS = 3072

# The 21 rolls in the order of `rules.ALL_ROLLS`, and the chance of each.
ROLLS = 21
HIGH_DIE = np.array([high for high in range(1, 7) for _ in range(high)])
LOW_DIE = np.array([low for high in range(1, 7) for low in range(1, high + 1)])
ROLL_CHANCE = np.where(HIGH_DIE == LOW_DIE, 1 / 36, 2 / 36)


@inline
def roll_index(one: int, other: int) -> int:
    """Return the place of these dice among the 21 rolls."""
    high = max(one, other)
    return high * (high - 1) // 2 + min(one, other) - 1


@inline
def _sources(board: Board, die: int, open_points: int) -> int:
    """Return the set of points from which a checker can move by `die`."""
    occupied = greater(board, 0) & POINTS_AND_BAR
    movable = occupied & open_points << die
    if occupied >> BAR:
        return movable & 1 << BAR
    if occupied and not occupied & ~HOME:
        movable |= occupied & 1 << min(die, highest_bit(occupied))
    return movable


@inline
def _moved(board: Board, source: int, die: int) -> Board:
    target = 1 << max(source - die, OFF)
    hit = greater(board, 0) & (target & POINTS) << THEIRS
    to_bar = int(hit != 0) << THEIR_BAR
    return board + one_at(target | to_bar) - one_at(1 << source | hit)


@inline
def _add_if_new(plays: Array, count: int, board: Board) -> int:
    for index in range(count):
        if same(board_at(plays, index), board):
            return count
    put_board(plays, count, board)
    return count + 1


@inline
def _two_dice(board: Board, high: int, low: int, open_points: int, plays: Array) -> int:
    count = 0
    high_sources, low_sources = (
        _sources(board, high, open_points),
        _sources(board, low, open_points),
    )

    firsts = high_sources
    while firsts:
        first = lowest_bit(firsts)
        firsts = without_lowest(firsts)
        half = _moved(board, first, high)
        seconds = _sources(half, low, open_points)
        while seconds:
            second = lowest_bit(seconds)
            seconds = without_lowest(seconds)
            # Only joined moves and bearing off can reach one position in two ways.
            if second == first - high or first == second - low or first <= high:
                count = _add_if_new(plays, count, _moved(half, second, low))
            else:
                put_board(plays, count, _moved(half, second, low))
                count += 1

    # The low die first adds only the plays in which it makes the high one possible.
    firsts = low_sources
    while firsts:
        half = _moved(board, lowest_bit(firsts), low)
        firsts = without_lowest(firsts)
        seconds = _sources(half, high, open_points) & ~high_sources
        while seconds:
            count = _add_if_new(plays, count, _moved(half, lowest_bit(seconds), high))
            seconds = without_lowest(seconds)

    if count == 0:
        firsts, die = (high_sources, high) if high_sources else (low_sources, low)
        while firsts:
            put_board(plays, count, _moved(board, lowest_bit(firsts), die))
            firsts = without_lowest(firsts)
            count += 1
    return count


@inline
def _four_dice(board: Board, die: int, open_points: int, plays: Array) -> int:
    """List the plays of a double. Sources never rise along a play, so none is listed twice."""
    depth, probe = 0, board
    while depth < 4:
        sources = _sources(probe, die, open_points)
        if not sources:
            break
        probe = _moved(probe, highest_bit(sources), die)
        depth += 1

    count = 0
    firsts = _sources(board, die, open_points)
    while firsts:
        first = lowest_bit(firsts)
        firsts = without_lowest(firsts)
        one = _moved(board, first, die)
        put_board(plays, count, one)
        count += depth == 1
        seconds = _sources(one, die, open_points) & (2 << first) - 1
        while seconds:
            second = lowest_bit(seconds)
            seconds = without_lowest(seconds)
            two = _moved(one, second, die)
            put_board(plays, count, two)
            count += depth == 2
            thirds = _sources(two, die, open_points) & (2 << second) - 1
            while thirds:
                third = lowest_bit(thirds)
                thirds = without_lowest(thirds)
                three = _moved(two, third, die)
                put_board(plays, count, three)
                count += depth == 3
                fourths = _sources(three, die, open_points) & (2 << third) - 1
                while fourths:
                    put_board(plays, count, _moved(three, lowest_bit(fourths), die))
                    fourths = without_lowest(fourths)
                    count += 1
    return count


@inner
def generate(board: Board, roll: int, plays: Array) -> int:
    """Fill `plays` with the board after each legal play, still seen by the mover, and count them.

    A blocked turn counts as one play, which leaves the board as it is.
    """
    open_points = ~(greater(board, 1) >> THEIRS) & POINTS
    high, low = HIGH_DIE[roll], LOW_DIE[roll]
    if high == low:
        count = _four_dice(board, high, open_points, plays)
    else:
        count = _two_dice(board, high, low, open_points, plays)
    if count == 0:
        put_board(plays, 0, board)
    return max(count, 1)


@kernel
def list_plays(board: Boards, one: int, other: int, plays: Boards) -> int:
    """Do what `generate` does, for a caller in Python. `plays` needs MAX_PLAYS rows."""
    return generate(board_at(board, 0), roll_index(one, other), plays)
