"""Backgammon itself: rules, formats, nets and agents. Importing it loads no numpy or numba."""

from tdg_engine.errors import InputError
from tdg_engine.rules import Answer, MatchView, Owner, Play, Position, Roll
from tdg_engine.think import Agent, load_agent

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
