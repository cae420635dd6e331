"""Compiles the kernels that most tests use, so that each test process need not do it for itself."""

from tdg_engine import MatchView, Roll, load_agent, rollout
from tdg_engine.agents.duel import play_cubeless

if __name__ == "__main__":
    agent = load_agent("tdg40:ply=2")
    agent.warm_up()
    play_cubeless(load_agent("tdg40"), load_agent("pubeval"), range(1))
    rollout(MatchView(), Roll(3, 1), trials=36, truncate=1, workers=1)
