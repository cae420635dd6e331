"""Making the agent that a specification names. numba loads only for an agent that needs it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property, partial
from importlib import metadata
from pathlib import Path
from typing import TYPE_CHECKING, Any

from tdg_engine.agents.agent import Agent
from tdg_engine.agents.random_agent import RandomAgent
from tdg_engine.agents.ranking import Analyst
from tdg_engine.agents.shipped import BEST_NET
from tdg_engine.agents.specs import PLUGIN_GROUP, AgentSpec, parse_agent
from tdg_engine.agents.user_classes import UserClass
from tdg_engine.runtime.errors import InputError

if TYPE_CHECKING:
    from tdg_engine.agents.net_agent import NetAgent
    from tdg_engine.evaluate.net import Net

__all__ = [
    "AgentSpec",
    "agent_factory",
    "load_agent",
    "load_analyst",
    "load_net_agent",
    "parse_agent",
]

AgentName = str | Path | AgentSpec


def load_agent(agent: AgentName) -> Any:
    """Return a new `Agent`, such as `pubeval`, `tdg21:ply=2`, `my.npz` or `my_bot.py:MyAgent`.

    The text decides the agent's class, so a type checker cannot know it; `load_net_agent` and
    `load_analyst` are the strictly typed forms. A user's agent gets its own copy of every module
    that it imports from its folder. Raises `InputError` if the agent cannot be loaded.
    """
    return agent_factory(agent)()


def agent_factory(agent: AgentName) -> Callable[[], Agent]:
    """Return a function that makes agents of one kind, which may then play on several threads.

    Such agents share their net, or the modules that a user's file imports.
    """
    spec = agent if isinstance(agent, AgentSpec) else parse_agent(agent)
    if spec.is_pickled:
        from tdg_engine.agents.pickled import unpickle_agent

        return partial(unpickle_agent, spec)
    if spec.is_user_class:
        return UserClass(spec)
    return _NetAgents(spec) if spec.is_net else partial(_named_agent, spec)


def load_analyst(agent: AgentName = f"{BEST_NET}:ply=2") -> Analyst:
    """Return a new agent that gives real equities, and so can judge decisions and luck."""
    loaded = load_agent(agent)
    if not isinstance(loaded, Analyst):
        loaded.close()
        raise InputError(f"{agent} gives no equities; choose a net, such as {BEST_NET}")
    return loaded


def load_net_agent(agent: AgentName) -> "NetAgent":
    """Return a new agent that plays by a net, refusing any other kind."""
    from tdg_engine.agents.net_agent import NetAgent

    loaded = load_agent(agent)
    if not isinstance(loaded, NetAgent):
        loaded.close()
        raise InputError(f"{agent} is not a net; choose one, such as {BEST_NET}")
    return loaded


@dataclass
class _NetAgents:
    """This makes agents that share one net, which is read when the first of them is made."""

    spec: AgentSpec

    def __call__(self) -> Agent:
        from tdg_engine.agents.net_agent import NetAgent

        return NetAgent.from_options(*self._net_and_options)

    @cached_property
    def _net_and_options(self) -> tuple["Net", Mapping[str, str]]:
        from tdg_engine.evaluate.net import Net

        path, options = self.spec.net_file()
        return Net.load(path), options


def _named_agent(spec: AgentSpec) -> Agent:
    if spec.name == "random":
        return RandomAgent()
    if spec.name in ("pubeval", "lookahead"):
        from tdg_engine.agents.baselines import Lookahead, Pubeval

        return Pubeval() if spec.name == "pubeval" else Lookahead(int(spec.options.get("ply", 2)))
    plugins = metadata.entry_points(group=PLUGIN_GROUP)
    if spec.name not in plugins.names:
        raise InputError(f"the agent {spec.name} is not installed")
    made: Agent = plugins[spec.name].load()(dict(spec.options))
    return made
