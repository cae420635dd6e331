"""Agents by name: `NAME[:key=value,...]`."""

from tdg_engine.errors import InputError, quoted
from tdg_engine.think.agent import Agent
from tdg_engine.think.simple import RandomAgent


def load_agent(text: str) -> Agent:
    if text == "random":
        return RandomAgent()
    raise InputError(f"there is no agent called {quoted(text)}")
