"""Cubeless money games between any two agents, for experiments that compiled games cannot play."""

from collections.abc import Sequence

from tdg_engine.rules import Match, Record, Rules, SeededDice, actions
from tdg_engine.rules.actions import Action
from tdg_engine.rules.plays import playable_dice
from tdg_engine.think.agent import Agent
from tdg_engine.think.verdicts import Analyst


def play_game(players: Sequence[Agent], seed: str) -> Record:
    start = match = Match.start(Rules(cubeless=True))
    dice, made = SeededDice(seed), list[Action]()
    while not match.games_played:
        seat = match.turn
        if match.roll is None:
            roll = dice.roll()
            made.append(
                actions.OpeningRoll(roll) if match.to_act is None else actions.Throw(seat, roll)
            )
        elif playable_dice(match.position, match.roll.dice):
            made.append(
                actions.Move(seat, players[seat].choose_play(match.view(seat), match.roll).steps)
            )
        else:
            made.append(actions.Move(seat))
        match = match.apply(made[-1])[0]
    return Record(("first", "second"), start, tuple(made))


def points_less_luck(record: Record, referee: Analyst) -> float:
    """For seat 0. The opening roll's luck is left in: it cancels when the seats are swapped."""
    points = 0.0
    for before, action, after, _ in record.replay():
        if isinstance(action, actions.Throw):
            equities = referee.roll_equities(before.view(action.seat))
            mean = sum((2 - roll.is_double) * equity for roll, equity in equities.items()) / 36
            points -= (equities[action.roll.sorted()] - mean) * (1 - 2 * action.seat)
        points += after.score[0] - after.score[1]
    return points
