"""GNU Backgammon as an agent of ours, and our agents as its external player."""

from tdg_bots.bridges.gnubg.agent import make_agent
from tdg_bots.bridges.gnubg.program import find_gnubg

__all__ = ["find_gnubg", "make_agent"]
