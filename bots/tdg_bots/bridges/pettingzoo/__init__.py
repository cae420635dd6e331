"""Backgammon as a PettingZoo environment, and a policy that was trained in it as an agent."""

from pathlib import Path
from typing import TYPE_CHECKING

from tdg_bots.bridges.pettingzoo.policy_agent import PolicyAgent
from tdg_bots.bridges.pettingzoo.turn import action_for, source_and_die
from tdg_engine import Agent
from tdg_engine.runtime.extras import require_extra

if TYPE_CHECKING:
    from tdg_bots.bridges.pettingzoo.environment import BackgammonEnv

__all__ = ["PolicyAgent", "action_for", "env", "source_and_die"]


def env(
    opponent: Agent | str | Path | None = None,
    *,
    gammons: bool = True,
    render_mode: str | None = None,
) -> "BackgammonEnv":
    """Return an environment in which an episode is one game without the cube.

    With no `opponent`, the caller moves for both `player_0` and `player_1`. Given an agent or its
    name, there is only `player_0`. The winner's reward is 1, 2 for a gammon or 3 for a backgammon,
    or always 1 without `gammons`. `render_mode` may be `"ansi"` or `"human"`.
    """
    require_extra("pettingzoo", "rl", "the environment")
    from tdg_bots.bridges.pettingzoo.environment import BackgammonEnv

    return BackgammonEnv(opponent, gammons, render_mode)
