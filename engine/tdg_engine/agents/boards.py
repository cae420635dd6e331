"""Going between the plays of the rules and the boards of compiled code."""

from functools import lru_cache

from tdg_engine.kernels.board import LANES, Boards, position_from_bytes, to_boards
from tdg_engine.kernels.steps import CODE_BYTES, HIT, step_codes
from tdg_engine.rules import Play, Position, Roll, Step


def plays_reaching(position: Position, roll: Roll, results: Boards) -> list[Play]:
    """Return the legal play that leads to each of `results`. This is far quicker than listing."""
    codes = step_codes(to_boards([position]), roll.first, roll.second, results).tobytes()
    boards = results.tobytes()
    return [
        play_from_bytes(
            codes[row * CODE_BYTES : (row + 1) * CODE_BYTES],
            boards[row * LANES : (row + 1) * LANES],
        )
        for row in range(len(results))
    ]


def play_from_bytes(code: bytes, result: bytes) -> Play:
    """Return a play, from the code of its steps and the board after it."""
    return Play(_steps(code), position_from_bytes(result))


@lru_cache(maxsize=1 << 14)
def _steps(code: bytes) -> tuple[Step, ...]:
    pairs = zip(code[::2], code[1::2], strict=True)
    return tuple(Step(source, target % HIT, target >= HIT) for source, target in pairs if source)
