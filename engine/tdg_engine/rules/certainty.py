"""What can still happen in a game whatever the dice, for deciding about resignations.

A level is 1 for a single game, 2 for a gammon and 3 for a backgammon.
"""

from math import ceil

from tdg_engine.rules.checkers import BAR, CHECKERS, HOME_EDGE, OFF, pip_count, rearmost
from tdg_engine.rules.cube import MatchView, Owner
from tdg_engine.rules.position import Position

_ENEMY_HOME = BAR - HOME_EDGE


def best_possible_win(view: MatchView) -> int:
    """Return the highest level that I could still win and that would count for more."""
    position = view.position
    if position.theirs[OFF] or (view.jacoby and view.owner is Owner.CENTRE and not view.cubeless):
        return 1
    level = 2 if position.is_race and rearmost(position.theirs) < _ENEMY_HOME else 3
    if position.is_race:
        my_turns = _fewest_turns(position.mine, OFF)
        their_turns = my_turns - 1 if view.on_roll else my_turns
        if _most_turns_to_save_gammon(position.theirs) <= their_turns:
            level = 1
    if view.length:
        level = min(level, ceil(view.away[0] / view.cube))
    return level


def certain_loss(position: Position) -> int:
    """Return the level at which I must lose though I am on roll, or 0 if I could still win.

    A lost game whose level the dice could still change gives 0 too: the offer would be refused.
    """
    if not position.is_race:
        return 0
    mine, theirs = position.mine, position.theirs
    # I roll first, so I have as many turns as they take.
    most_turns = _most_turns_to_bear_off(theirs)
    fewest_turns = _fewest_turns(theirs, OFF)
    if _fewest_turns(mine, OFF) <= most_turns:
        return 0
    if mine[OFF] or _most_turns_to_save_gammon(mine) <= fewest_turns:
        return 1
    if _turns_of_doubles(_sixes_to_reach(mine, HOME_EDGE) + 1) <= most_turns:
        return 0
    if rearmost(mine) < _ENEMY_HOME:
        return 2
    return 3 if _fewest_turns(mine, _ENEMY_HOME - 1) > most_turns else 0


def _sixes_to_reach(side: tuple[int, ...], goal: int) -> int:
    """Return how many sixes would bring every checker to the point `goal` or beyond."""
    return sum(side[point] * ceil((point - goal) / 6) for point in range(goal + 1, BAR + 1))


def _turns_of_doubles(dice: int) -> int:
    return ceil(dice / 4)


def _fewest_turns(side: tuple[int, ...], goal: int) -> int:
    return _turns_of_doubles(_sixes_to_reach(side, goal))


def _most_turns_to_bear_off(side: tuple[int, ...]) -> int:
    """Return an upper bound: a turn moves two dice, and a die moves at least one pip."""
    if rearmost(side) <= 1:
        return ceil((CHECKERS - side[OFF]) / 2)
    return ceil(pip_count(side) / 2)


def _most_turns_to_save_gammon(side: tuple[int, ...]) -> int:
    """Return an upper bound on the turns to bring everything home and bear one checker off."""
    outside = sum((point - HOME_EDGE) * side[point] for point in range(HOME_EDGE + 1, BAR + 1))
    lowest = next(point for point in range(1, BAR + 1) if side[point])
    return ceil((outside + min(lowest, HOME_EDGE)) / 2)
