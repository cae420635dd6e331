"""Cubeless money games played wholly in compiled code, for agents that choose at 1-ply."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from tdg_engine.agents.agent import Agent
from tdg_engine.agents.baselines import Lookahead, Pubeval
from tdg_engine.agents.compiled import CompiledAgent
from tdg_engine.agents.net_agent import NetAgent
from tdg_engine.agents.random_agent import RandomAgent
from tdg_engine.agents.ranking import Analyst
from tdg_engine.evaluate.evaluators import plain_evaluator
from tdg_engine.evaluate.strength import duel
from tdg_engine.kernels.chance import duel_roll_index
from tdg_engine.kernels.evaluator import RANDOM, Evaluator
from tdg_engine.rules import ALL_ROLLS, Roll


def can_duel(first: Agent, second: Agent) -> bool:
    """Tell whether `play_cubeless` can play these two agents."""
    return _is_compiled(first) and _is_compiled(second)


def play_cubeless(
    first: Agent, second: Agent, seeds: Sequence[int], luck: Analyst | None = None
) -> tuple[NDArray[np.int64], NDArray[np.float64]]:
    """Return `first`'s points, and its luck as the net `luck` sees it, each shaped (seeds, 2).

    A seed's two games have the same dice. `first` plays the opening roll in the first of them.
    """
    return duel(
        _evaluator(first), _evaluator(second), seeds, None if luck is None else _evaluator(luck)
    )


def duel_roll(seed: int, turn: int) -> Roll:
    """Return the dice of `play_cubeless`, the higher first."""
    return ALL_ROLLS[duel_roll_index(seed, turn)]


def _is_compiled(agent: Agent) -> bool:
    """Only our own classes count, since a user's subclass may play in some other way."""
    if isinstance(agent, CompiledAgent):
        return type(agent) in (NetAgent, Pubeval, Lookahead) and agent.plays_in_kernel
    return type(agent) is RandomAgent


def _evaluator(agent: Agent) -> Evaluator:
    if isinstance(agent, CompiledAgent):
        return agent.evaluator_for()
    if isinstance(agent, RandomAgent):
        return plain_evaluator(RANDOM)
    raise TypeError(f"{type(agent).__name__} cannot play in compiled code")
