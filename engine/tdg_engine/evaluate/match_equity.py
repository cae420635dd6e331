"""The chance of winning a match from each score, and what a game is therefore played for.

Each score is a game from the opening position, valued by Janowski's model with the entries for
the scores that it can lead to. Ten short scores, where the model is off by up to 0.004, are fixed.
"""

from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from tdg_engine.kernels.cube import LEVELS, PAYOFFS, Payoffs
from tdg_engine.kernels.search import IF_CENTRED, static_values
from tdg_engine.kernels.structs import allocate
from tdg_engine.rules import MatchView

_USUAL_SIZE = 25
_PLENTY_OF_HEADROOM = 64
MAX_AWAY = 100  # a player who needs more is treated as needing this many

# Shares of wins. A trailer with nothing to lose plays for gammons, and so wins more of them.
_GAMMONS, _BACKGAMMONS = 0.28, 0.012
_TRAILERS_GAMMONS = 0.29
_OPENING_EFFICIENCY = 0.8
# What the leader gains after the Crawford game by dropping a double that costs no extra game.
_FREE_DROP = {2: 0.012, 4: 0.008, 6: 0.003}

# The leader's chances from Neil Kazaross's rollouts (Kazaross-XG2, 2011), by points needed.
_ROLLED_OUT = {
    **{(2, 3): 0.59947, (2, 4): 0.66870, (2, 5): 0.74359, (2, 7): 0.84225},
    **{(3, 4): 0.57150, (3, 5): 0.64795, (3, 7): 0.76209},
    **{(4, 5): 0.57732, (4, 7): 0.69924, (5, 7): 0.62638},
}

_MULTIPLES = 2 ** np.arange(LEVELS)[:, None] * np.array([1, 2, 3])
_Table = NDArray[np.float64]


class Stakes(NamedTuple):
    """The stakes are side 0's equity for each result, per unit of the cube and normalised."""

    payoffs: Payoffs
    if_won: float = 1.0  # match-winning chances after a single game at the present cube
    if_lost: float = 0.0

    def match_chance(self, equity: float) -> float:
        """Return a normalised equity as a chance of winning the match."""
        return self.if_lost + (equity + 1) / 2 * (self.if_won - self.if_lost)


def match_chance(away: int, their_away: int, post_crawford: bool = False) -> float:
    """Return the chance of winning a match from a score, before a game.

    At match point that game is the Crawford game, unless `post_crawford`.
    """
    away, their_away = min(away, MAX_AWAY), min(their_away, MAX_AWAY)
    if min(away, their_away) <= 0:
        return float(away <= 0)
    return float(_tables(max(away, their_away))[post_crawford][away, their_away])


def stakes_of(view: MatchView) -> Stakes:
    """Return the stakes of the player whose view this is. They are shared: do not change them."""
    cubeless, headroom = not view.has_cube, view.max_cube // view.cube
    if not view.length:
        return _money_stakes(headroom, cubeless, view.jacoby and not cubeless)
    away, their_away = (min(max(needed, 1), MAX_AWAY) for needed in view.away)
    return _cached_match_stakes(away, their_away, view.cube, cubeless, headroom)


@cache
def _money_stakes(headroom: int, cubeless: bool, jacoby: bool) -> Stakes:
    """Return the stakes for money. `headroom` is the factor by which the cube may still grow."""
    payoffs = allocate(PAYOFFS)
    payoffs["wins"], payoffs["is_cubeless"], payoffs["jacoby"] = _MULTIPLES, cubeless, jacoby
    payoffs["can_gain"] = (_MULTIPLES[:, 0] < headroom) & (not cubeless)
    # The formulas for money assume endless redoubles, and those for a match know where they end.
    payoffs["is_match"] = headroom < _PLENTY_OF_HEADROOM
    return Stakes(payoffs)


@lru_cache(maxsize=4096)
def _cached_match_stakes(
    away: int, their_away: int, cube: int, cubeless: bool, headroom: int
) -> Stakes:
    table = _tables(max(away, their_away))[1 in (away, their_away)]
    stakes = _match_stakes(table, away, their_away, cube, cubeless)
    stakes.payoffs["can_gain"][:, _MULTIPLES[:, 0] >= headroom] = False
    return stakes


def _match_stakes(table: _Table, away: int, their_away: int, cube: int, cubeless: bool) -> Stakes:
    # Work with the trailer's chances: the leader's can be too near 1 for a float to tell apart.
    far, near = max(away, their_away), min(away, their_away)
    points = cube * _MULTIPLES
    won, lost = table[np.maximum(far - points, 0), near], table[far, np.maximum(near - points, 0)]
    middle, half_swing = (won[0, 0] + lost[0, 0]) / 2, (won[0, 0] - lost[0, 0]) / 2
    wins = np.array([won - middle, middle - lost]) / half_swing
    payoffs = allocate(PAYOFFS)
    payoffs["wins"] = wins if away == far else wins[::-1]
    payoffs["can_gain"] = (points[:, 0] < [[away], [their_away]]) & (not cubeless)
    payoffs["is_match"], payoffs["is_cubeless"] = True, cubeless
    if away == far:
        return Stakes(payoffs, float(won[0, 0]), float(lost[0, 0]))
    return Stakes(payoffs, 1 - float(lost[0, 0]), 1 - float(won[0, 0]))


def _tables(away: int) -> tuple[_Table, _Table]:
    return _build(_USUAL_SIZE if away <= _USUAL_SIZE else MAX_AWAY)


@cache
def _build(size: int) -> tuple[_Table, _Table]:
    """Return the chances by [my away, their away], up to the Crawford game and after it."""
    before = np.full((size + 1, size + 1), 0.5)
    before[0], before[:, 0] = 1, 0
    after = before.copy()

    def trailer_wins(away: int, cube: int) -> float:
        single, gammon, backgammon = after[np.maximum(away - cube * _MULTIPLES[0], 0), 1]
        extra = _TRAILERS_GAMMONS * (gammon - single) + _BACKGAMMONS * (backgammon - gammon)
        return float(single + extra) / 2

    for away in range(2, size + 1):
        after[away, 1] = trailer_wins(away, cube=2) - _FREE_DROP.get(away, 0)
        before[away, 1] = trailer_wins(away, cube=1)
        for table in (before, after):
            table[1, away] = 1 - table[away, 1]

    opening = (0.5, *(_GAMMONS / 2, _BACKGAMMONS / 2) * 2)
    for away in range(3, size + 1):
        for their_away in range(2, away):
            game = _match_stakes(before, away, their_away, 1, False)
            equity = static_values(game.payoffs, opening, _OPENING_EFFICIENCY)[IF_CENTRED]
            published = _ROLLED_OUT.get((their_away, away))
            before[away, their_away] = 1 - published if published else game.match_chance(equity)
            before[their_away, away] = 1 - before[away, their_away]
    return before, after
