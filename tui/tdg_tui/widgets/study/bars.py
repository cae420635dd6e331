"""Upright bars in block characters, for graphs."""

from collections.abc import Sequence

_EIGHTHS = " ▁▂▃▄▅▆▇█"


def bar_rows(shares: Sequence[float], height: int) -> list[str]:
    """Return the rows of a bar for each of `shares`, top row first. A share of 1 fills them all."""
    levels = [round(8 * height * share) for share in shares]
    return [
        "".join(_EIGHTHS[min(max(level - 8 * row, 0), 8)] for level in levels)
        for row in reversed(range(height))
    ]


def span(column: int, columns: int, count: int) -> range:
    """Return which of `count` items a column stands for. It is at least one."""
    first = column * count // columns
    return range(first, max((column + 1) * count // columns, first + 1))
