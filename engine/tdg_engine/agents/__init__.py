"""Deciding what to do. The modules named here load without numpy or numba."""

from tdg_engine.agents.agent import Agent
from tdg_engine.agents.loading import load_agent

__all__ = ["Agent", "load_agent"]
