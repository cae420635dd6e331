"""From a row of values to a cube decision, and the volatility-based way of getting that row."""

from tdg_engine.agents.ranking import CubeDecision, Probabilities
from tdg_engine.evaluate.match_equity import stakes_of
from tdg_engine.kernels.cube import CENTRED, OWNED, UNAVAILABLE
from tdg_engine.kernels.search import (
    IF_CENTRED,
    IF_OWNED,
    IF_UNAVAILABLE,
    SQUARED_EQUITY,
    Values,
    static_values,
)
from tdg_engine.rules import MatchView, Owner

KERNEL_OWNER = {Owner.CENTRE: CENTRED, Owner.ME: OWNED, Owner.OPPONENT: UNAVAILABLE}
VALUE_FOR = {Owner.CENTRE: IF_CENTRED, Owner.ME: IF_OWNED, Owner.OPPONENT: IF_UNAVAILABLE}

# Equal equities favour doubling, which ends a settled game and is due at once after Crawford.
_TIE = 1e-6
_MEAN_JUMP_PER_DEVIATION = 0.8  # of a normal distribution


def probabilities_in(values: Values) -> Probabilities:
    """Return the five chances that begin a row of values."""
    return Probabilities(*(min(max(chance, 0.0), 1.0) for chance in values[:5].tolist()))


def cube_decision(view: MatchView, values: Values) -> CubeDecision:
    """Return the cube decision that follows from the row of values before the roll."""
    no_double, taken = float(values[VALUE_FOR[view.owner]]), float(values[IF_UNAVAILABLE + 1])
    return decide(view, probabilities_in(values), no_double, taken)


def decide(view: MatchView, chances: Probabilities, no_double: float, taken: float) -> CubeDecision:
    """Return the cube decision, given the equities without a double and after a take."""
    available = view.may_double and bool(stakes_of(view).payoffs["can_gain"][0, 0])
    beaver = view.beavers and not view.length and taken < 0
    doubled = min(2 * taken if beaver else taken, 1.0)
    return CubeDecision(
        chances,
        no_double,
        double_take=taken,
        double_pass=1.0,
        double=available and doubled >= no_double - _TIE,
        take=taken < 1 + _TIE,
        beaver=beaver,
        too_good=available and min(no_double, taken) > 1 + _TIE,
        available=available,
    )


def values_by_model(view: MatchView, chances: Probabilities, efficiency: float) -> Values:
    """Return the row of values that Janowski's model gives these chances."""
    return static_values(stakes_of(view).payoffs, tuple(map(float, chances)), efficiency)  # type: ignore[arg-type]


def values_by_volatility(view: MatchView, two_rolls_ahead: Values) -> Values:
    """Return the values by our reconstruction of TD-Gammon's doubling rule, which is not in print.

    Its thresholds move from their zero-volatility limits to their last-roll limits as the spread
    of equity over the next two rolls grows. Janowski's efficiency does just that between 1 and 0,
    and Higgins's jump model (arXiv 1203.5692) ties it to volatility.
    """
    chances = probabilities_in(two_rolls_ahead)
    deviation = max(two_rolls_ahead[SQUARED_EQUITY] - chances.equity**2, 0) ** 0.5
    win = 1 + (chances.win_gammon + chances.win_backgammon) / max(chances.win, _TIE)
    loss = 1 + (chances.lose_gammon + chances.lose_backgammon) / max(1 - chances.win, _TIE)
    jump = _MEAN_JUMP_PER_DEVIATION * deviation / (win + loss)
    efficiency = 1 - jump * (win + loss + 0.5) ** 2 / (2 * (loss + 1) * (win - 0.5))
    return values_by_model(view, chances, max(efficiency, 0.0))
