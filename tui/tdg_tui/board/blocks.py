"""Smooth shapes from block characters: each cell gets the one that is most like its part."""

from collections.abc import Callable
from functools import cache
from math import hypot
from typing import NamedTuple

Outline = Callable[[float, float], bool]  # whether a place, in cells, lies inside


class Block(NamedTuple):
    across: int
    down: int
    glyph: str
    is_inverse: bool  # the shape is the glyph's background


def _sampled(outline: Outline, across: int = 0, down: int = 0) -> int:
    """A cell as 8 by 8 bits."""
    places = ((across + (bit % 8 + 0.5) / 8, down + (bit // 8 + 0.5) / 8) for bit in range(64))
    return sum(outline(*place) << bit for bit, place in enumerate(places))


def _eighths(count: int) -> tuple[int, int]:
    return _sampled(lambda x, y: y > 1 - count / 8), _sampled(lambda x, y: x < count / 8)


_MASKS = {
    " ": 0,
    **{glyph: _eighths(count)[0] for count, glyph in enumerate("▁▂▃▄▅▆▇", 1)},
    **{glyph: _eighths(count)[1] for count, glyph in enumerate("▏▎▍▌▋▊▉", 1)},
    "▘": _sampled(lambda x, y: x < 0.5 and y < 0.5),
    "▝": _sampled(lambda x, y: x > 0.5 and y < 0.5),
    "▖": _sampled(lambda x, y: x < 0.5 and y > 0.5),
    "▗": _sampled(lambda x, y: x > 0.5 and y > 0.5),
}
MOSTLY_INK = {glyph for glyph, mask in _MASKS.items() if mask.bit_count() > 32}


def _blocks(outline: Outline, reach: int, rows: int) -> list[Block]:
    """`outline` is symmetrical about x = 0.5, and lies within `reach` cells of that column."""
    blocks = []
    for down in range(rows):
        for across in range(-reach, reach + 1):
            wanted = _sampled(outline, across, down)
            misses = {glyph: (mask ^ wanted).bit_count() for glyph, mask in _MASKS.items()}
            glyph = min(misses, key=lambda glyph: min(misses[glyph], 64 - misses[glyph]))
            if (glyph, is_inverse := misses[glyph] > 32) != (" ", False):
                blocks.append(Block(across, down, glyph, is_inverse))
    return blocks


@cache
def disc(rows: int, share: float = 0.92) -> list[Block]:
    """A cell is twice as high as it is wide."""
    return _blocks(lambda x, y: hypot(x - 0.5, 2 * y - rows) < share * rows + 0.05, rows, rows)


@cache
def spike(width: int, rows: int, is_hanging: bool) -> list[Block]:
    """It narrows to one cell, the least that blocks can centre."""

    def is_inside(x: float, y: float) -> bool:
        # By whole rows: steps of an eighth look straighter than mixed glyphs do.
        length = (int(y) + 0.5) / rows
        return abs(x - 0.5) < 0.45 + (width / 2 - 0.6) * (1 - length if is_hanging else length)

    return _blocks(is_inside, width // 2, rows)
