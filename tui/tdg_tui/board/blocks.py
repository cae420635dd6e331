"""Smooth shapes from block characters: each cell gets the one that is most like its part."""

from collections.abc import Callable
from functools import cache
from math import hypot
from typing import NamedTuple

Outline = Callable[[float, float], bool]  # whether a spot, measured in cells, lies inside a shape

_SAMPLES = 64  # A cell is compared with a shape at 8 by 8 spots, one bit for each.


class Block(NamedTuple):
    """One cell of a shape, placed relative to the middle of the shape's top row."""

    across: int
    down: int
    glyph: str
    is_inverse: bool  # the shape is the glyph's background


def _mask(outline: Outline, across: int = 0, down: int = 0) -> int:
    """Return a bit for each sampled spot of a cell, set where the spot is inside `outline`."""
    mask = 0
    for bit in range(_SAMPLES):
        row, column = divmod(bit, 8)
        if outline(across + (column + 0.5) / 8, down + (row + 0.5) / 8):
            mask |= 1 << bit
    return mask


def _lower_eighths(count: int) -> int:
    return _mask(lambda x, y: y > 1 - count / 8)


def _left_eighths(count: int) -> int:
    return _mask(lambda x, y: x < count / 8)


_MASKS = {
    " ": 0,
    **{glyph: _lower_eighths(count) for count, glyph in enumerate("▁▂▃▄▅▆▇", 1)},
    **{glyph: _left_eighths(count) for count, glyph in enumerate("▏▎▍▌▋▊▉", 1)},
    "▘": _mask(lambda x, y: x < 0.5 and y < 0.5),
    "▝": _mask(lambda x, y: x > 0.5 and y < 0.5),
    "▖": _mask(lambda x, y: x < 0.5 and y > 0.5),
    "▗": _mask(lambda x, y: x > 0.5 and y > 0.5),
}
MOSTLY_FOREGROUND = {glyph for glyph, mask in _MASKS.items() if mask.bit_count() > _SAMPLES // 2}


def _blocks(outline: Outline, reach: int, rows: int) -> list[Block]:
    """Return the cells of a shape that lies within `reach` cells of its middle column."""
    blocks = []
    for down in range(rows):
        for across in range(-reach, reach + 1):
            wanted = _mask(outline, across, down)
            misses = {glyph: (mask ^ wanted).bit_count() for glyph, mask in _MASKS.items()}
            glyph = min(misses, key=lambda glyph: min(misses[glyph], _SAMPLES - misses[glyph]))
            is_inverse = misses[glyph] > _SAMPLES // 2
            if glyph != " " or is_inverse:
                blocks.append(Block(across, down, glyph, is_inverse))
    return blocks


@cache
def disc(rows: int, share: float = 0.92) -> list[Block]:
    """Return a disc whose diameter is `share` of `rows`. A cell is twice as high as it is wide."""
    return _blocks(lambda x, y: hypot(x - 0.5, 2 * y - rows) < share * rows + 0.05, rows, rows)


@cache
def triangle(width: int, rows: int, is_hanging: bool) -> list[Block]:
    """Return a board's point, which narrows to one cell: the least that blocks can centre."""

    def is_inside(x: float, y: float) -> bool:
        # By whole rows: steps of an eighth look straighter than mixed glyphs do.
        length = (int(y) + 0.5) / rows
        return abs(x - 0.5) < 0.45 + (width / 2 - 0.6) * (1 - length if is_hanging else length)

    return _blocks(is_inside, width // 2, rows)
