"""Connect Four. A state is two sets of cells, the mover's first; a cell is bit 7 * column + row."""

from tdg_engine.kernels.compile import inner
from tdg_engine.kernels.vectors import Array
from tdg_engine.probs.results import DRAW, ONGOING, WIN

COLUMNS, ROWS, PLANES = 7, 6, 4
START = (0, 0)

_BOTTOM = sum(1 << 7 * column for column in range(COLUMNS))
_BOARD = _BOTTOM * ((1 << ROWS) - 1)


def mirrored(states: Array) -> Array:
    """Swap left for right, which reverses the actions and changes nothing else."""
    return sum((states >> 7 * column & 0x7F) << 7 * (6 - column) for column in range(COLUMNS))


@inner
def mark_legal(state: Array, legal: Array) -> None:
    """Set `legal` for each column that has room."""
    for column in range(COLUMNS):
        legal[column] = not (state[0] | state[1]) >> 7 * column + ROWS - 1 & 1


@inner
def play(state: Array, column: int, after: Array) -> int:
    """Drop a disc, write the next state to `after`, and return the result for the mover."""
    filled = state[0] | state[1]
    mine = state[0] | (filled + (1 << 7 * column)) & ~filled
    after[0], after[1] = state[1], mine
    for step in (1, 6, 7, 8):
        pairs = mine & mine >> step
        if pairs & pairs >> 2 * step:
            return WIN
    return DRAW if after[0] | after[1] == _BOARD else ONGOING


@inner
def encode(state: Array, inputs: Array) -> None:
    """Give each cell four inputs: my disc, their disc, a disc would land here, the next would."""
    landing = (state[0] | state[1]) + _BOTTOM
    above = landing << 1 & _BOARD & ~_BOTTOM
    for row in range(ROWS):
        for column in range(COLUMNS):
            bit, at = 7 * column + row, PLANES * (row * COLUMNS + column)
            inputs[at], inputs[at + 1] = state[0] >> bit & 1, state[1] >> bit & 1
            inputs[at + 2], inputs[at + 3] = landing >> bit & 1, above >> bit & 1
