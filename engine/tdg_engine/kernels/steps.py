"""Working out the steps of a play from the board that it leads to."""

import numpy as np

from tdg_engine.kernels.board import (
    BAR,
    OFF,
    THEIR_BAR,
    THEIRS,
    Board,
    Boards,
    board_at,
    one_at,
    rearmost,
    same,
)
from tdg_engine.kernels.compile import inner, kernel
from tdg_engine.kernels.vectors import Array, greater, highest_bit

# A play's code has two bytes for each of its steps: the source, and the target plus HIT for a hit.
CODE_BYTES = 8
HIT = 32


@inner
def write_steps(board: Board, one: int, other: int, result: Board, code: Array) -> None:
    """Fill `code` with the steps from `board` to `result`, which the dice must be able to make."""
    # One die may bear off a checker that two can, and the rules want both: so first try for two.
    for first, second, needs_two in ((other, one, True), (one, other, False), (other, one, False)):
        now = board
        for place in range(CODE_BYTES):
            code[place] = 0
        for step in range(4 if one == other else 2):
            die = second if step else first
            # Checkers can always be moved rearmost first.
            source = highest_bit(greater(now, result) & (2 << BAR) - 1 | 1)
            target = max(source - die, OFF)
            defenders = now[THEIRS + target] if target else 0
            is_too_soon = not target and rearmost(now) > (min(source, 6) if die > source else 6)
            if source == OFF or defenders > 1 or is_too_soon:
                break
            now = now + one_at(1 << target) - one_at(1 << source)
            if defenders:
                now = now + one_at(1 << THEIR_BAR) - one_at(1 << THEIRS + target)
            code[2 * step], code[2 * step + 1] = source, target + HIT if defenders else target
        if same(now, result) and (code[2] or not needs_two):
            return


@kernel
def step_codes(board: Boards, one: int, other: int, results: Boards) -> Boards:
    """Return the code of the play from the one `board` to each of `results`."""
    codes = np.empty((len(results), CODE_BYTES), np.int8)
    for row in range(len(results)):
        write_steps(board_at(board, 0), one, other, board_at(results, row), codes[row])
    return codes
