"""Writing a forfeit so that other programs reach the same score.

They know only wins of one, two or three times the cube. A larger award is written as the
largest such win, followed by marked games without moves, which our readers join on again.
"""

from collections.abc import Iterator
from typing import NamedTuple

from tdg_engine.rules.events import Ending
from tdg_engine.rules.record import Game

REMAINDER = "These points belong to the game before."
_MOST_SHARED = 300  # points; a larger award would take over a hundred games, so it stays whole


class Share(NamedTuple):
    """A share is the part of an award that is written as one game."""

    score: tuple[int, int]  # before it
    points: int


def shares(game: Game) -> Iterator[Share]:
    """Yield the shares of a game's points, its own first. An unfinished game has none."""
    if game.winner is None:
        return
    score, left, cube = list(game.start.score), game.points, game.cube
    length = game.start.rules.length
    if game.ending not in (Ending.AWARDED, Ending.FORFEITED) or not cube <= left <= _MOST_SHARED:
        yield Share(game.start.score, left)
        return
    while left:
        points = min(left // cube, 3) * cube
        # Nothing is read after the game that ends a match, so that one must be the last.
        while points < left and points > cube and 0 < length <= score[game.winner] + points:
            points -= cube
        if points < left and 0 < length <= score[game.winner] + points:
            points = left
        yield Share((score[0], score[1]), points)
        score[game.winner] += points
        left, cube = left - points, 1
