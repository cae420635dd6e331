"""How much better a roll was than the average roll, both by the analyst's best plays at 1-ply.

The average is exact, so luck sums to zero in the long run whatever the analyst gets wrong.
"""

from dataclasses import replace

from tdg_engine.agents.ranking import Analyst
from tdg_engine.rules import Match, Phase, Record, actions
from tdg_engine.rules.record import Moment


def roll_luck(analyst: Analyst, moment: Moment) -> float | None:
    """Return the mover's luck in equity per unit of the cube, or None if nothing was rolled."""
    match = moment.after
    if not (match.roll and isinstance(moment.action, actions.Throw | actions.OpeningRoll)):
        return None
    equities = analyst.roll_equities(match.view(match.turn))
    if moment.before.phase is not Phase.OPENING:
        mean = sum(value if roll.is_double else 2 * value for roll, value in equities.items()) / 36
    else:  # either player could have opened, with any roll but a double
        theirs = analyst.roll_equities(_opened_by_the_other(match).view(1 - match.turn))
        mean = sum(equities[roll] - theirs[roll] for roll in theirs if not roll.is_double) / 30
    return equities[match.roll.sorted()] - mean


def luck_at_stake(analyst: Analyst, match: Match, luck: float) -> float:
    """Return the mover's `roll_luck` as seat 0's: in match-winning chances, or in points."""
    view = match.view(match.turn)
    unit = (
        analyst.match_chance(view, 1) - analyst.match_chance(view, 0) if view.length else view.cube
    )
    return luck * unit if match.turn == 0 else -luck * unit


def total_luck(analyst: Analyst, record: Record) -> float:
    """Return seat 0's luck over a whole record, as `luck_at_stake` counts it."""
    return sum(
        luck_at_stake(analyst, moment.after, luck)
        for moment in record.replay()
        if (luck := roll_luck(analyst, moment)) is not None
    )


def _opened_by_the_other(match: Match) -> Match:
    return replace(match, turn=1 - match.turn)
