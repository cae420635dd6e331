"""Making the agent that a specification names. numba loads only for an agent that needs it."""

import hashlib
import importlib.util
import sys
import traceback
from importlib import metadata
from pathlib import Path
from typing import TYPE_CHECKING

from tdg_engine.agents.agent import Agent
from tdg_engine.agents.random_agent import RandomAgent
from tdg_engine.agents.ranking import Analyst
from tdg_engine.agents.shipped import BEST_NET
from tdg_engine.agents.specs import (
    PLUGIN_GROUP,
    AgentSpec,
    parse_agent,
)
from tdg_engine.runtime.errors import InputError

if TYPE_CHECKING:
    from tdg_engine.agents.net_agent import NetAgent

__all__ = ["AgentSpec", "load_agent", "load_analyst", "load_net_agent", "parse_agent"]


def load_agent(agent: str | AgentSpec) -> Agent:
    """A new agent, such as `pubeval`, `tdg21:ply=2`, `my_net.npz` or `my_bot.py:MyAgent`."""
    spec = parse_agent(agent) if isinstance(agent, str) else agent
    if spec.path and spec.is_user_class:
        return _user_agent(spec.path, dict(spec.options))
    if spec.is_net:
        return _net_agent(spec)
    if spec.name == "random":
        return RandomAgent()
    if spec.name in ("pubeval", "lookahead"):
        from tdg_engine.agents.baselines import Lookahead, Pubeval

        return Pubeval() if spec.name == "pubeval" else Lookahead(int(spec.options.get("ply", 2)))
    made: Agent = metadata.entry_points(group=PLUGIN_GROUP)[spec.name].load()(dict(spec.options))
    return made


def load_analyst(agent: str | AgentSpec = f"{BEST_NET}:ply=2") -> Analyst:
    loaded = load_agent(agent)
    if not isinstance(loaded, Analyst):
        loaded.close()
        raise InputError(f"{agent} gives no equities; choose a net, such as tdg40")
    return loaded


def load_net_agent(agent: str | AgentSpec) -> "NetAgent":
    from tdg_engine.agents.net_agent import NetAgent

    loaded = load_agent(agent)
    if not isinstance(loaded, NetAgent):
        loaded.close()
        raise InputError(f"{agent} is not a net; choose one, such as tdg40")
    return loaded


def _net_agent(spec: AgentSpec) -> Agent:
    from tdg_engine.agents.net_agent import NetAgent
    from tdg_engine.evaluate.net import Net

    path, options = spec.net_file()
    return NetAgent.from_options(Net.load(path), options)


def _user_agent(path: Path, options: dict[str, str]) -> Agent:
    """The class is called with the other options as keywords, their values as text."""
    class_name = options.pop("class")
    module_name = f"tdg_user_{hashlib.sha256(bytes(path)).hexdigest()[:12]}"
    module_spec = importlib.util.spec_from_file_location(module_name, path)
    assert module_spec and module_spec.loader
    module = sys.modules[module_name] = importlib.util.module_from_spec(module_spec)
    if str(path.parent) not in sys.path:
        sys.path.append(str(path.parent))  # last, so that its neighbours shadow nothing
    try:
        module_spec.loader.exec_module(module)
        kind = getattr(module, class_name, None)
        if not (isinstance(kind, type) and issubclass(kind, Agent)):
            raise InputError(f"{path} has no subclass of tdg_engine.Agent called {class_name}")
        return kind(**options)
    except InputError:
        raise
    except (Exception, SystemExit) as error:
        frames = traceback.extract_tb(error.__traceback__)
        lines = [frame.lineno for frame in frames if frame.filename == str(path)]
        place = f"{path}, line {lines[-1]}" if lines else str(path)
        raise InputError(f"{place}: {type(error).__name__}: {error}") from error
