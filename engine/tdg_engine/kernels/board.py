"""A board as one vector of 64 bytes.

Lane `p` counts my checkers on my point `p`, with 0 for off and 25 for the bar. Lane `THEIRS + p`
counts the opponent's on that same point, so their bar is `THEIRS + 0` and their off tray
`THEIRS + 25`. Changing sides is then a reversal of the lanes.
"""

from collections.abc import Iterable
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from tdg_engine.kernels.compile import inline
from tdg_engine.kernels.vectors import (
    Array,
    Vector,
    converted,
    filled,
    greater,
    highest_bit,
    load,
    lowest_bit,
    mirrored,
    only,
    store,
    total,
)
from tdg_engine.rules import Position

Board: TypeAlias = Vector
Boards: TypeAlias = NDArray[np.int8]  # outside compiled code: rows of LANES

LANES = 64
OFF = 0
BAR = 25
THEIRS = 32
THEIR_BAR = THEIRS
THEIR_OFF = THEIRS + 25
CHECKERS = 15

POINTS = (1 << BAR) - 2
POINTS_AND_BAR = POINTS | 1 << BAR
HOME = 0b1111110
THEIR_HOME = HOME << 18

_GAP = bytes(THEIRS - BAR - 1)
# Row `goal` holds each point's distance beyond that goal, in pips and in moves of six.
_PIPS_TO = np.array(
    [
        [max(lane - goal, 0) if lane <= BAR else 0 for lane in range(LANES)]
        for goal in range(BAR + 1)
    ],
    dtype=np.int16,
)
_SIXES_TO = (_PIPS_TO + 5) // 6


def board_bytes(position: Position) -> bytes:
    """Return a position as the 64 lanes of a board."""
    return bytes(position.mine) + _GAP + bytes(position.theirs[::-1]) + _GAP


def to_boards(positions: Iterable[Position]) -> Boards:
    packed = bytearray(b"".join(map(board_bytes, positions)))
    return np.frombuffer(packed, np.int8).reshape(-1, LANES)


def to_position(board: Boards) -> Position:
    return position_from_bytes(board.tobytes())


def position_from_bytes(lanes: bytes) -> Position:
    return Position(tuple(lanes[: BAR + 1]), tuple(lanes[THEIR_OFF : THEIRS - 1 : -1]))


def flipped_boards(boards: Boards) -> Boards:
    """Return the boards as the other side sees them."""
    return np.hstack([boards[:, THEIR_OFF::-1], boards[:, THEIR_OFF + 1 :]])


START = to_boards([Position.start()])


@inline
def board_at(boards: Array, index: int) -> Board:
    return load(boards, index * LANES, LANES)


@inline
def put_board(boards: Array, index: int, board: Board) -> None:
    store(boards, index * LANES, board)


@inline
def flipped(board: Board) -> Board:
    """Return the board as the other side sees it."""
    return mirrored(board, THEIR_OFF)


@inline
def one_at(lanes: int) -> Board:
    """Return a board with one checker in each of a set of lanes."""
    return only(filled(1, np.int8, LANES), lanes)


@inline
def same(one: Board, other: Board) -> bool:
    return greater(one, other) | greater(other, one) == 0


@inline
def rearmost(board: Board) -> int:
    """Return my highest occupied point, or OFF."""
    return highest_bit(greater(board, 0) & POINTS_AND_BAR | 1)


@inline
def their_rearmost(board: Board) -> int:
    """Return their rearmost point in my numbering: 0 for their bar, 25 if they have none left."""
    return lowest_bit(greater(board, 0) >> THEIRS | 1 << BAR)


@inline
def is_race(board: Board) -> bool:
    return rearmost(board) < their_rearmost(board)


@inline
def pips_to(board: Board, goal: int) -> int:
    """Return the pips that bring all my checkers to `goal` or beyond; to OFF, my pip count."""
    return int(total(converted(board, np.int16) * load(_PIPS_TO, goal * LANES, LANES)))


@inline
def sixes_to(board: Board, goal: int) -> int:
    """Return the fewest dice that could bring all my checkers to `goal` or beyond."""
    return int(total(converted(board, np.int16) * load(_SIXES_TO, goal * LANES, LANES)))


@inline
def win_level(board: Board) -> int:
    """Return 1, 2 or 3 if I have won a single game, a gammon or a backgammon; else 0."""
    if board[OFF] < CHECKERS:
        return 0
    if board[THEIR_OFF]:
        return 1
    return 3 if their_rearmost(board) <= 6 else 2
