"""How a board is stored. Moving and notation work on this, and `Position` builds on them."""

from collections.abc import Sequence
from dataclasses import dataclass

OFF = 0
HOME_EDGE = 6  # the highest point of the home board
BAR = 25
CHECKERS = 15  # for each side


@dataclass(frozen=True, slots=True)
class Checkers:
    """The places of both sides' checkers, seen by one player.

    Each side is 26 counts in its *own* numbering: OFF (0), points 1 to 24, BAR (25). Both move
    from 24 down to 1, so my point `p` is their point `25 - p`. Plays are always made by `mine`.
    """

    mine: tuple[int, ...]
    theirs: tuple[int, ...]


def rearmost(side: Sequence[int]) -> int:
    """Return the highest point that `side` occupies, or OFF when it has borne everything off."""
    for point in range(BAR, OFF, -1):
        if side[point]:
            return point
    return OFF


def pip_count(side: Sequence[int]) -> int:
    """Return the pips that `side` must move to bear everything off."""
    return sum(point * count for point, count in enumerate(side))
