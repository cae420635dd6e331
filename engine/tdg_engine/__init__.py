"""Backgammon itself: rules, formats, nets and agents. Importing it loads no numpy or numba."""

from tdg_engine.agents import Agent, load_agent
from tdg_engine.rules import Answer, MatchView, Owner, Play, Position, Roll
from tdg_engine.runtime.errors import InputError

__all__ = [
    "Agent",
    "Answer",
    "InputError",
    "MatchView",
    "Owner",
    "Play",
    "Position",
    "Roll",
    "load_agent",
]
