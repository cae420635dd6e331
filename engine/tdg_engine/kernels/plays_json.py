"""Writing a roll's ranked plays as JSON, each with its notation and the Position ID after it.

In Python this takes several times as long as the net does. `rules.notation`, `formats.identifiers`
and `analysis.hints` are the readable statement of the same text, and a test holds this to them.
"""

import numpy as np

from tdg_engine.kernels.board import BAR, OFF, THEIRS, Boards, board_at
from tdg_engine.kernels.compile import inner, kernel
from tdg_engine.kernels.steps import CODE_BYTES, HIT, write_steps
from tdg_engine.kernels.vectors import Array, highest_bit, lowest_bit

_MOST_STEPS = 4
_MOST_BYTES = 320  # for one play, which takes about 200
_DECIMALS, _LARGEST = 6, 10**15
_ID_BITS = 88  # the eleven bytes that hold 14 Base64 digits
_BASE64 = np.frombuffer(b"ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/", "u1")
_NAMES = np.array([b"off", *(b"%d" % point for point in range(1, BAR)), b"bar"], "S3")
_LETTERS = _NAMES.view(np.uint8).reshape(-1, 3)  # of each point's name, padded with zeros
_SPACE, _SLASH, _STAR, _OPEN, _CLOSE, _ZERO, _MINUS, _POINT, _BRACE = b" /*()0-.}"
_TEXTS = (
    b'{"play": "',
    b'", "position": "',
    b'", "equity": ',
    b', "probabilities": [',
    b'], "ply": ',
    b', "trials": ',
    b", ",
)
_PLAY, _POSITION, _EQUITY, _PROBABILITIES, _PLY, _TRIALS, _COMMA = range(len(_TEXTS))
_PIECES = np.frombuffer(b"".join(_TEXTS), np.uint8)
_PIECE_STARTS = np.cumsum([0, *map(len, _TEXTS)])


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


@inner
def _write_number(number: float, decimals: int, text: Array, end: int) -> int:
    """Write a number with a fixed count of decimals. A huge one is cut down to fit its room."""
    scaled = min(max(round(number * 10**decimals), -_LARGEST), _LARGEST)
    if scaled < 0:
        end, scaled = _put(text, end, _MINUS), -scaled
    digits = decimals + 1
    while scaled >= 10**digits:
        digits += 1
    length = digits + 1 if decimals else digits
    for place in range(length):  # from the right
        if decimals and place == decimals:
            text[end + length - 1 - place] = _POINT
        else:
            text[end + length - 1 - place], scaled = _ZERO + scaled % 10, scaled // 10
    return end + length


@inner
def _write_piece(piece: int, text: Array, end: int) -> int:
    """Write one of the fixed texts that stand between a play's fields."""
    for place in range(_PIECE_STARTS[piece], _PIECE_STARTS[piece + 1]):
        end = _put(text, end, _PIECES[place])
    return end


@kernel
def plays_json(
    board: Boards,
    one: int,
    other: int,
    played: Boards,
    order: Array,
    values: Array,
    equity_lane: int,
    plies: Array,
    trials: Array,
) -> Array:
    """Return the JSON objects of the plays from `board`, in `order`, with commas between them."""
    text, end = np.empty(_MOST_BYTES * len(order), np.uint8), 0
    code, paths = np.empty(CODE_BYTES, np.int8), np.empty(_MOST_STEPS, np.int64)
    bits = np.empty(_ID_BITS, np.int64)
    for row in order:
        if end:
            end = _write_piece(_COMMA, text, end)
        write_steps(board_at(board, 0), one, other, board_at(played, row), code)
        end = _write_notation(code, paths, text, _write_piece(_PLAY, text, end))
        end = _write_id(played[row], bits, text, _write_piece(_POSITION, text, end))
        end = _write_piece(_EQUITY, text, end)
        end = _write_number(values[row, equity_lane], _DECIMALS, text, end)
        for outcome in range(5):
            end = _write_piece(_COMMA if outcome else _PROBABILITIES, text, end)
            end = _write_number(min(max(values[row, outcome], 0.0), 1.0), _DECIMALS, text, end)
        end = _write_number(plies[row], 0, text, _write_piece(_PLY, text, end))
        end = _write_number(trials[row], 0, text, _write_piece(_TRIALS, text, end))
        end = _put(text, end, _BRACE)
    return text[:end]
