"""The agent that knows nothing."""

import random

from tdg_engine.agents.agent import Agent
from tdg_engine.rules import MatchView, Play, Roll


class RandomAgent(Agent):
    """This agent makes any legal play at random, never doubles and always takes."""

    def __init__(self, seed: int | None = None) -> None:
        self._random = random.Random(seed)

    def choose_play(self, view: MatchView, roll: Roll) -> Play:
        view.validate()
        return self._random.choice(view.position.legal_plays(roll))

    def reseed(self, seed: int) -> None:
        self._random.seed(seed)
