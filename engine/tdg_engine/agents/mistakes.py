"""Erring as people do: often by a little, seldom by a lot, and never absurdly.

The chance of a choice falls by a factor of e for each `temperature` of equity that it loses.
"""

from collections.abc import Sequence

import numpy as np

from tdg_engine.agents.ranking import CubeDecision, RankedPlay
from tdg_engine.rules import Play

_MOST_PLAYS = 6  # nobody weighs up more
_WORST_PLAY, _WORST_CUBE = 3.0, 1.5  # the greatest loss, in temperatures
_CARE_IN_RACES = 12  # plays differ so little there that a tiny loss can still look silly
_SETTLED = 0.97  # with a result so likely, everybody just comes home


def fallible_play(
    ranked: Sequence[RankedPlay], temperature: float, is_race: bool, chance: np.random.Generator
) -> Play:
    """Choose one of the plays, which stand best first."""
    best = ranked[0]
    if is_race and abs(best.probabilities.win - 0.5) > _SETTLED - 0.5:
        return best.play
    # When the opponent should cash, even a dreadful play loses nothing with the cube.
    losses = [
        max(best.equity - other.equity, best.probabilities.equity - other.probabilities.equity)
        for other in ranked[:_MOST_PLAYS]
    ]
    temperature = temperature / _CARE_IN_RACES if is_race else temperature
    return ranked[_draw(losses, temperature, _WORST_PLAY, chance)].play


def fallible_double(cube: CubeDecision, temperature: float, chance: np.random.Generator) -> bool:
    """Decide whether to double."""
    loss = abs(cube.no_double - min(cube.double_take, cube.double_pass))
    is_wrong = cube.available and _draw([0, loss], temperature, _WORST_CUBE, chance) == 1
    return cube.double != is_wrong


def fallible_take(cube: CubeDecision, temperature: float, chance: np.random.Generator) -> bool:
    """Decide whether to take."""
    loss = abs(cube.double_take - cube.double_pass)
    is_wrong = _draw([0, loss], temperature, _WORST_PLAY, chance) == 1
    return cube.take != is_wrong


def _draw(
    losses: Sequence[float], temperature: float, worst: float, chance: np.random.Generator
) -> int:
    scaled = np.divide(losses, temperature)
    weights = np.where(scaled <= worst, np.exp(-scaled), 0)
    return int(chance.choice(len(weights), p=weights / weights.sum()))
