"""Cubeless money games between any two agents, for experiments that compiled games cannot play."""

from collections.abc import Sequence

from tdg_engine.agents.agent import Agent
from tdg_engine.agents.match_driver import play_match
from tdg_engine.rules import Record, Rules


def play_game(players: Sequence[Agent], seed: str) -> Record:
    """Play one cubeless money game, whose dice follow from `seed`."""
    first, second = players
    return play_match(first, second, Rules(cubeless=True), seed=seed, names=("first", "second"))
