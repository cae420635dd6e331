"""Entering a policy that was trained in the environment wherever an agent can play."""

from abc import abstractmethod

from tdg_bots.bridges.pettingzoo.turn import Observation, Turn
from tdg_engine import Agent, MatchView, Play, Roll


class PolicyAgent(Agent):
    """An agent that makes its play one action at a time. A subclass needs only `choose_action`."""

    @abstractmethod
    def choose_action(self, observation: Observation) -> int:
        """Return a legal action, given an observation such as the environment makes."""

    def choose_play(self, view: MatchView, roll: Roll) -> Play:
        turn = Turn(view.position, roll.dice)
        while turn.legal_steps:
            turn.take(self.choose_action(turn.observe()))
        return view.position.play_from_steps(roll, turn.steps)
