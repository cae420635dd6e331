"""Everything that a board shows. Points are in the numbering of `view`'s player, at the bottom."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from tdg_engine.rules import BAR, MatchView

THEIR_BAR, THEIR_OFF = 26, 27  # after our own OFF (0), the points and our own BAR (25)


@dataclass(frozen=True)
class Picture:
    view: MatchView
    dice: tuple[tuple[int, bool], ...] = ()  # each die, and whether it has been used
    dice_are_mine: bool = True
    offered: int = 0  # the value of a double that waits for its answer
    sources: frozenset[int] = frozenset()
    targets: frozenset[int] = frozenset()
    picked: int | None = None
    cursor: int | None = None
    left: tuple[int, ...] = ()  # the places that the last play took a checker from
    arrived: tuple[int, ...] = ()
    numbers_theirs: bool = False  # label the points as the top player counts them


def traces(hops: Iterable[Sequence[int]], is_mine: bool) -> tuple[tuple[int, ...], tuple[int, ...]]:
    """`left` and `arrived`, for hops in the mover's numbering."""
    left: list[int] = []
    arrived: list[int] = []
    for hop in sorted(map(tuple, hops), reverse=True):
        source, target = (point if is_mine else _theirs(point) for point in hop[:2])
        if source in arrived:
            arrived.remove(source)
        else:
            left.append(source)
        arrived.append(target)
    return tuple(left), tuple(arrived)


def _theirs(point: int) -> int:
    return {BAR: THEIR_BAR, 0: THEIR_OFF}.get(point, BAR - point)
