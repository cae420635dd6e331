"""UBGI both ways: any engine as an agent of ours, and any agent of ours as an engine."""

from tdg_bots.bridges.ubgi.agent import make_agent

__all__ = ["make_agent"]
