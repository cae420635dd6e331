"""Janowski's cubeful equity, for money and at a match score.

Values are in units that change sign with the side. A cube's `level` counts the times that it
has been turned since the stakes were set; side 0 is the player whom they were set for.
"""

from typing import TypeAlias

import numpy as np

from tdg_engine.kernels.board import OFF, Board, flipped, is_race, pips_to, rearmost
from tdg_engine.kernels.compile import inline, inner
from tdg_engine.kernels.structs import Struct, layout

Payoffs: TypeAlias = Struct
# Win, win gammon, win backgammon, lose gammon, lose backgammon.
Chances: TypeAlias = tuple[float, float, float, float, float]

LEVELS = 24
CENTRED, OWNED, UNAVAILABLE = 0, 1, 2

PAYOFFS = layout(
    wins=(np.float64, (2, LEVELS, 3)),  # what a game, gammon and backgammon are worth to a side
    can_gain=(np.int8, (2, LEVELS)),  # whether a side may double, and a higher cube could pay
    is_match=np.bool_,
    is_cubeless=np.bool_,
    jacoby=np.bool_,
)

_CONTACT_EFFICIENCY = 0.68
_BEAROFF_EFFICIENCY = 0.6
_CERTAIN = 1e-7


@inline
def reversed_chances(chances: Chances) -> Chances:
    return 1 - chances[0], chances[3], chances[4], chances[1], chances[2]


@inline
def other_owner(owner: int) -> int:
    return CENTRED if owner == CENTRED else OWNED + UNAVAILABLE - owner


@inline
def money_equity(chances: Chances) -> float:
    return 2 * chances[0] - 1 + chances[1] + chances[2] - chances[3] - chances[4]


@inner
def cube_efficiency(board: Board) -> float:
    """For a board on which I am on roll."""
    if not is_race(board):
        return _CONTACT_EFFICIENCY
    if max(rearmost(board), rearmost(flipped(board))) <= 6:
        return _BEAROFF_EFFICIENCY
    return min(max(0.55 + 0.00125 * pips_to(board, OFF), 0.6), 0.7)


@inline
def _mean_win(payoffs: Payoffs, side: int, level: int, shares: tuple[float, float]) -> float:
    wins = payoffs.wins
    single, gammon, backgammon = wins[side, level, 0], wins[side, level, 1], wins[side, level, 2]
    return float(single + shares[0] * (gammon - single) + shares[1] * (backgammon - gammon))


@inner
def _cash_point(
    payoffs: Payoffs, side: int, level: int, mine: tuple[float, float], theirs: tuple[float, float]
) -> float:
    """The winning chance at which a fully live cube would be dropped, at a match score."""
    if not payoffs.can_gain[side, level]:
        return 1.0
    # Redoubles alternate up to the level at which the cube dies for either player.
    top = level
    while payoffs.can_gain[0, top + 1] and payoffs.can_gain[1, top + 1]:
        top += 1
    point = 1.0
    for at in range(top, level - 1, -1):
        doubler = side ^ (at - level) & 1
        ours, others = (mine, theirs) if doubler == side else (theirs, mine)
        cash = payoffs.wins[doubler, at, 0]
        if at == top:
            # A taker with nothing more to lose redoubles at once.
            final = at + 1 + payoffs.can_gain[1 - doubler, at + 1]
            won = _mean_win(payoffs, doubler, final, ours)
            lost = -_mean_win(payoffs, 1 - doubler, final, others)
            point = (cash - lost) / (won - lost)
        else:
            won = _mean_win(payoffs, doubler, at + 1, ours)
            point = 1 - point * (won - cash) / (won + payoffs.wins[1 - doubler, at + 1, 0])
    return point


@inner
def cubeful_value(
    payoffs: Payoffs, side: int, level: int, owner: int, chances: Chances, efficiency: float
) -> float:
    """What the game is worth to `side` with the cube as it stands."""
    win = chances[0]
    per_win, per_loss = 1 / max(win, _CERTAIN), 1 / max(1 - win, _CERTAIN)
    mine = chances[1] * per_win, chances[2] * per_win
    theirs = chances[3] * per_loss, chances[4] * per_loss
    won, lost = _mean_win(payoffs, side, level, mine), -_mean_win(payoffs, 1 - side, level, theirs)
    if payoffs.is_cubeless:
        return win * won + (1 - win) * lost

    cashed, dropped = float(payoffs.wins[side, level, 0]), -float(payoffs.wins[1 - side, level, 0])
    if payoffs.is_match:
        cash_point = _cash_point(payoffs, side, level, mine, theirs)
        take_point = 1 - _cash_point(payoffs, 1 - side, level, theirs, mine)
    else:
        cash_point = (cashed - lost) / (won - lost + cashed / 2)
        take_point = (dropped / 2 - lost) / (won - lost + cashed / 2)
    if payoffs.jacoby and owner == CENTRED:
        won, lost = cashed, dropped
    dead = win * won + (1 - win) * lost

    # The live value is a broken line through the knots of whoever can double.
    low, low_value, high, high_value = 0.0, lost, 1.0, won
    if owner != OWNED and take_point > 0:
        if win < take_point:
            high, high_value = take_point, dropped
        else:
            low, low_value = take_point, dropped
    if owner != UNAVAILABLE and low < cash_point < high:
        if win > cash_point:
            low, low_value = cash_point, cashed
        else:
            high, high_value = cash_point, cashed
    live = low_value + (high_value - low_value) * (win - low) / (high - low)
    return dead + efficiency * (live - dead)


@inner
def value_before_doubling(
    payoffs: Payoffs, side: int, level: int, owner: int, chances: Chances, efficiency: float
) -> float:
    """The same for a side that is on roll and may yet double."""
    value = cubeful_value(payoffs, side, level, owner, chances, efficiency)
    if owner == UNAVAILABLE or not payoffs.can_gain[side, level]:
        return value
    taken = cubeful_value(payoffs, side, level + 1, UNAVAILABLE, chances, efficiency)
    return max(value, min(taken, float(payoffs.wins[side, level, 0])))
