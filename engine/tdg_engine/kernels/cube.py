"""What a game is worth with the cube, for money and at a match score.

Janowski's model puts it between a dead cube, which is never turned, and a live one, which is
always turned just at the opponent's take point. The share of the way from one to the other is the
cube's efficiency. A net may correct that efficiency for each position.

Values are in units that change sign with the side. A cube's `level` counts the times that it
has been turned since the payoffs were set; side 0 is the player whom they were set for.
"""

from typing import TypeAlias

import numpy as np

from tdg_engine.kernels.board import OFF, Board, flipped, is_race, pips_to, rearmost
from tdg_engine.kernels.compile import inline, inner
from tdg_engine.kernels.structs import Struct, layout
from tdg_engine.kernels.vectors import Vector, filled, with_lane

Payoffs: TypeAlias = Struct
# Win, win gammon, win backgammon, lose gammon, lose backgammon.
Chances: TypeAlias = tuple[float, float, float, float, float]
# A figure for each place that the cube can be in: CENTRED, OWNED and UNAVAILABLE.
ByOwner: TypeAlias = tuple[float, float, float]
# What a live cube adds for the player on roll, and the same weighted by how near that player is
# to cashing. Then the same two, negative, for the opponent.
CubeGains: TypeAlias = tuple[float, float, float, float]
# Lanes 0 to 3 multiply the four gains when the cube is owned (the first two) or unavailable (the
# others), and lanes 4 to 7 when it is centred. Lane CUBE_OUTPUTS holds Janowski's efficiency.
Efficiencies: TypeAlias = Vector

LEVELS = 24
CENTRED, OWNED, UNAVAILABLE = 0, 1, 2
CUBE_OUTPUTS = 8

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
    """Return five chances as the other side sees them."""
    return 1 - chances[0], chances[3], chances[4], chances[1], chances[2]


@inline
def other_owner(owner: int) -> int:
    """Return the cube's place as the other side sees it."""
    return CENTRED if owner == CENTRED else OWNED + UNAVAILABLE - owner


@inline
def money_equity(chances: Chances) -> float:
    """Return the expected points of a cubeless money game."""
    return 2 * chances[0] - 1 + chances[1] + chances[2] - chances[3] - chances[4]


@inner
def usual_efficiency(board: Board) -> float:
    """Return GNU Backgammon's efficiency for this kind of position, with me on roll."""
    if not is_race(board):
        return _CONTACT_EFFICIENCY
    if max(rearmost(board), rearmost(flipped(board))) <= 6:
        return _BEAROFF_EFFICIENCY
    return min(max(0.55 + 0.00125 * pips_to(board, OFF), 0.6), 0.7)


@inline
def uncorrected(efficiency: float) -> Efficiencies:
    """Return the efficiencies of Janowski's model alone."""
    return with_lane(filled(0, np.float32, 16), CUBE_OUTPUTS, efficiency)


@inline
def _mean_win(payoffs: Payoffs, side: int, level: int, shares: tuple[float, float]) -> float:
    """Return what a win is worth, given the shares of wins that are gammons and backgammons."""
    wins = payoffs.wins
    single, gammon, backgammon = wins[side, level, 0], wins[side, level, 1], wins[side, level, 2]
    return float(single + shares[0] * (gammon - single) + shares[1] * (backgammon - gammon))


@inner
def _cash_point(
    payoffs: Payoffs, side: int, level: int, mine: tuple[float, float], theirs: tuple[float, float]
) -> float:
    """Return the winning chance at which a fully live cube would be dropped, at a match score."""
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
            final = at + 2 if payoffs.can_gain[1 - doubler, at + 1] else at + 1
            won = _mean_win(payoffs, doubler, final, ours)
            lost = -_mean_win(payoffs, 1 - doubler, final, others)
            point = (cash - lost) / (won - lost)
        else:
            won = _mean_win(payoffs, doubler, at + 1, ours)
            point = 1 - point * (won - cash) / (won + payoffs.wins[1 - doubler, at + 1, 0])
    return point


@inline
def _live_gain(
    win: float, lost: float, won: float, take: tuple[float, float], cash: tuple[float, float]
) -> float:
    """Return what a live cube adds to a dead one, whose value runs straight from `lost` to `won`.

    The live value is a broken line through `take` and `cash`, each a chance and a value.
    """
    low, high = (0.0, lost), (1.0, won)
    if take[0] > 0:
        if win < take[0]:
            high = take
        else:
            low = take
    if low[0] < cash[0] < high[0]:
        if win > cash[0]:
            low = cash
        else:
            high = cash
    live = low[1] + (high[1] - low[1]) * (win - low[0]) / (high[0] - low[0])
    return live - (win * won + (1 - win) * lost)


@inline
def _nearness(chance: float, cash_point: float) -> float:
    """Return a weight that rises to 1 as a side's winning chance comes up to its cash point."""
    share = min(chance / max(cash_point, _CERTAIN), 1.0)
    return (share * share) * (share * share)


@inner
def janowski_values(
    payoffs: Payoffs, side: int, level: int, chances: Chances, efficiency: float
) -> tuple[ByOwner, CubeGains]:
    """Return the model's values for `side`, who rolls without doubling, and the cube's gains."""
    win = chances[0]
    per_win, per_loss = 1 / max(win, _CERTAIN), 1 / max(1 - win, _CERTAIN)
    mine = chances[1] * per_win, chances[2] * per_win
    theirs = chances[3] * per_loss, chances[4] * per_loss
    won, lost = _mean_win(payoffs, side, level, mine), -_mean_win(payoffs, 1 - side, level, theirs)
    dead = win * won + (1 - win) * lost
    if payoffs.is_cubeless:
        return (dead, dead, dead), (0.0, 0.0, 0.0, 0.0)

    cashed, dropped = float(payoffs.wins[side, level, 0]), -float(payoffs.wins[1 - side, level, 0])
    if payoffs.is_match:
        cash_point = _cash_point(payoffs, side, level, mine, theirs)
        take_point = 1 - _cash_point(payoffs, 1 - side, level, theirs, mine)
    else:
        cash_point = (cashed - lost) / (won - lost + cashed / 2)
        take_point = (dropped / 2 - lost) / (won - lost + cashed / 2)
    take, cash = (take_point, dropped), (cash_point, cashed)
    my_gain = _live_gain(win, lost, won, (0.0, lost), cash)
    their_gain = _live_gain(win, lost, won, take, (1.0, won))
    if payoffs.jacoby:  # gammons do not count while the cube is centred
        won, lost = cashed, dropped
    centred = win * won + (1 - win) * lost + efficiency * _live_gain(win, lost, won, take, cash)
    values = centred, dead + efficiency * my_gain, dead + efficiency * their_gain
    my_nearness, their_nearness = _nearness(win, cash_point), _nearness(1 - win, 1 - take_point)
    return values, (my_gain, my_gain * my_nearness, their_gain, their_gain * their_nearness)


@inline
def cubeful_values(
    payoffs: Payoffs, side: int, level: int, chances: Chances, x: Efficiencies
) -> ByOwner:
    """Return what the game is worth to `side`, who rolls without doubling, for each cube place."""
    values, gains = janowski_values(payoffs, side, level, chances, np.float64(x[CUBE_OUTPUTS]))
    centred = (
        values[CENTRED] + x[4] * gains[0] + x[5] * gains[1] + x[6] * gains[2] + x[7] * gains[3]
    )
    owned = values[OWNED] + x[0] * gains[0] + x[1] * gains[1]
    unavailable = values[UNAVAILABLE] + x[2] * gains[2] + x[3] * gains[3]
    if payoffs.can_gain[1 - side, level] and not payoffs.can_gain[side, level]:
        # An opponent with nothing more to lose doubles at once, and needs no efficient moment.
        taken = janowski_values(payoffs, side, level + 1, chances, 0.0)[0][OWNED]
        doubled = max(taken, -float(payoffs.wins[1 - side, level, 0]))
        return min(centred, doubled), owned, min(unavailable, doubled)
    return centred, owned, unavailable


@inner
def values_before_doubling(
    payoffs: Payoffs, side: int, level: int, chances: Chances, x: Efficiencies
) -> ByOwner:
    """Return the value of each cube place to `side`, which may double before it rolls."""
    centred, owned, unavailable = cubeful_values(payoffs, side, level, chances, x)
    if not payoffs.can_gain[side, level]:
        return centred, owned, unavailable
    taken = cubeful_values(payoffs, side, level + 1, chances, x)[UNAVAILABLE]
    doubled = min(taken, float(payoffs.wins[side, level, 0]))
    return max(centred, doubled), max(owned, doubled), unavailable


@inner
def matching_efficiencies(win: float, money_values: ByOwner) -> Efficiencies:
    """Return the efficiencies at which a gammonless money game has just these values."""
    dead, take, cash = 2 * win - 1, (0.2, -1.0), (0.8, 1.0)
    my_gain = _live_gain(win, -1.0, 1.0, (0.0, -1.0), cash)
    their_gain = _live_gain(win, -1.0, 1.0, take, (1.0, 1.0))
    if my_gain < _CERTAIN:
        return uncorrected(0.0)
    mine = (money_values[OWNED] - dead) / my_gain
    theirs = (money_values[UNAVAILABLE] - dead) / their_gain
    # A centred cube takes after whoever is nearer to doubling. The rest is shared between both.
    efficiency = win * mine + (1 - win) * theirs
    centred = dead + efficiency * _live_gain(win, -1.0, 1.0, take, cash)
    rest = (money_values[CENTRED] - centred) / (my_gain - their_gain)
    x = with_lane(with_lane(uncorrected(efficiency), 0, mine - efficiency), 2, theirs - efficiency)
    return with_lane(with_lane(x, 4, rest), 6, -rest)
