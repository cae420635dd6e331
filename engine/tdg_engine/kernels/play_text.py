"""Writing many plays at once: the notation of each, and the Position ID after it.

`rules.notation` and `formats.identifiers` are the readable statement of both, and a test holds
these kernels to them.
"""

import numpy as np

from tdg_engine.kernels.board import BAR, OFF, THEIRS, Boards
from tdg_engine.kernels.compile import inner, kernel
from tdg_engine.kernels.steps import HIT
from tdg_engine.kernels.vectors import Array, highest_bit, lowest_bit

_MOST_STEPS = 4
_MOST_BYTES = 64  # for one play's two lines
_ID_BITS = 88  # the eleven bytes that hold 14 Base64 digits
_BASE64 = np.frombuffer(b"ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/", "u1")
_NAMES = np.array([b"off", *(b"%d" % point for point in range(1, BAR)), b"bar"], "S3")
_LETTERS = _NAMES.view(np.uint8).reshape(-1, 3)  # of each point's name, padded with zeros
_SPACE, _SLASH, _STAR, _OPEN, _CLOSE, _ZERO, _NEWLINE = b" /*()0\n"


@inner
def _put(text: Array, end: int, letter: int) -> int:
    text[end] = letter
    return end + 1


@inner
def _write_path(path: int, hits: int, text: Array, end: int) -> int:
    """Write the points whose bits are set in `path`, highest first, with a star at each hit."""
    is_source = True
    for point in range(BAR, OFF - 1, -1):
        if path >> point & 1:
            if not is_source:
                end = _put(text, end, _SLASH)
            for place in range(3):
                if _LETTERS[point, place]:
                    end = _put(text, end, _LETTERS[point, place])
            if hits >> point & 1 and not is_source:
                end = _put(text, end, _STAR)
            is_source = False
    return end


@inner
def _write_id(board: Array, bits: Array, text: Array, end: int) -> int:
    """Write the Position ID of a board that has been played. `bits` is working memory."""
    count = 0
    for place in range(2 * BAR):
        lane = 1 + place if place < BAR else THEIRS + 2 * BAR - 1 - place
        for _ in range(board[lane]):
            bits[count], count = 1, count + 1
        bits[count], count = 0, count + 1
    for place in range(count, len(bits)):
        bits[place] = 0
    for start in range(0, 6 * 14, 6):
        digit = 0
        for place in range(start, start + 6):
            digit = 2 * digit + bits[place ^ 7]  # a byte is filled from its lowest bit
        end = _put(text, end, _BASE64[digit])
    return end


@inner
def _join_steps(code: Array, paths: Array) -> tuple[int, int]:
    """Fill `paths` with the points that each checker visits. Return how many, and the hit points.

    A set of points is an integer with one bit for each. The steps must come rearmost first.
    """
    count = hits = 0
    for step in range(_MOST_STEPS):
        source, target = code[2 * step], code[2 * step + 1] % HIT
        if source == OFF:
            break
        if code[2 * step + 1] >= HIT:
            hits |= 1 << target
        path = 0
        while path < count and lowest_bit(paths[path]) != source:
            path += 1
        if path == count:
            paths[path], count = 1 << source, count + 1
        paths[path] |= 1 << target
    return count, hits


@inner
def _write_notation(code: Array, paths: Array, text: Array, end: int) -> int:
    """Write the play whose steps are `code`. `paths` is working memory."""
    count, hits = _join_steps(code, paths)
    passing_hits = hits
    for path in range(count):
        passing_hits &= ~(1 << lowest_bit(paths[path]))
    for path in range(count):
        paths[path] &= 1 << highest_bit(paths[path]) | 1 << lowest_bit(paths[path]) | passing_hits
    start = end
    while True:
        highest = same = 0
        for path in range(count):
            highest = max(highest, paths[path])
        if not highest:
            return end
        for path in range(count):
            if paths[path] == highest:
                paths[path], same = 0, same + 1
        if end > start:
            end = _put(text, end, _SPACE)
        end = _write_path(highest, hits, text, end)
        if same > 1:
            text[end], text[end + 1], text[end + 2], end = _OPEN, _ZERO + same, _CLOSE, end + 3


@kernel
def play_lines(codes: Boards, played: Boards) -> Array:
    """Return two lines of ASCII for each play, given the code of its steps and its board."""
    text, end = np.empty(_MOST_BYTES * len(codes), np.uint8), 0
    paths, bits = np.empty(_MOST_STEPS, np.int64), np.empty(_ID_BITS, np.int64)
    for row in range(len(codes)):
        end = _put(text, _write_notation(codes[row], paths, text, end), _NEWLINE)
        end = _put(text, _write_id(played[row], bits, text, end), _NEWLINE)
    return text[:end]
