"""Cubeless money games between any two agents, for experiments that compiled games cannot play."""

from collections.abc import Sequence

from tdg_engine.agents.agent import Agent
from tdg_engine.rules import Match, Record, Rules, SeededDice, actions
from tdg_engine.rules.actions import Action
from tdg_engine.rules.plays import playable_dice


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
