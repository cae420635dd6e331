"""Cubeless money games played wholly in compiled code, for agents that choose at 1-ply."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from tdg_engine.evaluate.judges import plain_judge
from tdg_engine.evaluate.strength import duel
from tdg_engine.kernels.chance import duel_roll_index
from tdg_engine.kernels.judge import RANDOM, Judge
from tdg_engine.rules import ALL_ROLLS, Roll
from tdg_engine.think.agent import Agent
from tdg_engine.think.baselines import Lookahead, Pubeval
from tdg_engine.think.compiled import CompiledAgent
from tdg_engine.think.net_agent import NetAgent
from tdg_engine.think.simple import RandomAgent
from tdg_engine.think.verdicts import Analyst


def can_duel(first: Agent, second: Agent) -> bool:
    return _is_compiled(first) and _is_compiled(second)


def play_cubeless(
    first: Agent, second: Agent, seeds: Sequence[int], luck: Analyst | None = None
) -> tuple[NDArray[np.int64], NDArray[np.float64]]:
    """`first`'s points, and its luck as the net `luck` sees it, each shaped (seeds, 2).

    A seed's two games have the same dice. `first` plays the opening roll in the first of them.
    """
    return duel(_judge(first), _judge(second), seeds, None if luck is None else _judge(luck))


def duel_roll(seed: int, turn: int) -> Roll:
    """The dice of `play_cubeless`, the higher first."""
    return ALL_ROLLS[duel_roll_index(seed, turn)]


def _is_compiled(agent: Agent) -> bool:
    """A user's subclass may play in some other way, so only our own classes count."""
    if isinstance(agent, CompiledAgent):
        return type(agent) in (NetAgent, Pubeval, Lookahead) and agent.plays_in_kernel
    return type(agent) is RandomAgent


def _judge(agent: Agent) -> Judge:
    if isinstance(agent, CompiledAgent):
        return agent.judge_for()
    if isinstance(agent, RandomAgent):
        return plain_judge(RANDOM)
    raise TypeError(f"{type(agent).__name__} cannot play in compiled code")
