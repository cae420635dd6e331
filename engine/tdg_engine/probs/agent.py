"""The agent `probs`: the backgammon Q net, with no search."""

from tdg_engine.agents import Agent
from tdg_engine.agents.net_agent import NetAgent
from tdg_engine.agents.shipped import NETS_FOLDER
from tdg_engine.agents.specs import check_options
from tdg_engine.evaluate.net import Net


def make_agent(options: dict[str, str]) -> Agent:
    """Return a new `probs` agent. The entry point in pyproject.toml names this function."""
    check_options("probs", options, {"ply": ("[1-3]", "1, 2 or 3")})
    return NetAgent(Net.load(NETS_FOLDER / "probs-backgammon.npz"), int(options.get("ply", 1)))
