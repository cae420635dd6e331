"""The engine's errors on positions that other programs have judged."""

import time
from collections.abc import Sequence
from typing import Any

import numpy as np

from tdg_bench.labelled import JudgedDecision, RolledOutPosition
from tdg_engine.agents.net_agent import NetAgent
from tdg_engine.agents.ranking import Probabilities
from tdg_engine.evaluate.net import Net
from tdg_engine.evaluate.strength import Estimate

_PR_PER_EQUITY = 500


def performance_rating(agent: NetAgent, decisions: Sequence[JudgedDecision]) -> dict[str, Any]:
    """Return the PR over all decisions and over the cube alone, and the time that a play takes."""
    agent.warm_up()
    plays, cubes, seconds = [], [], []
    for decision in decisions:
        if decision.roll:
            started = time.process_time()
            play = agent.choose_play(decision.view, decision.roll)
            seconds.append(time.process_time() - started)
            plays.append(decision.loss_of(play.result))
        else:
            cubes += _cube_losses(agent, decision)
    samples = {
        "pr": np.multiply(plays + cubes, _PR_PER_EQUITY),
        "cube_pr": np.multiply(cubes, _PR_PER_EQUITY),
        "microseconds": np.multiply(seconds, 1e6),
    }
    figures = {kind: {"ours": Estimate.of(each)} for kind, each in samples.items() if len(each) > 1}
    return {"sample": len(plays) + len(cubes), **figures}


def equity_error(net: Net, positions: Sequence[RolledOutPosition]) -> dict[str, Any]:
    """Return the bare net's mean absolute error in cubeless equity, in thousandths."""
    chances = NetAgent(net).evaluate(row.position for row in positions)
    errors = [
        Probabilities(*ours).equity - row.equity
        for ours, row in zip(chances, positions, strict=True)
    ]
    return {"sample": len(positions), "error": {"ours": Estimate.of(1000 * np.abs(errors))}}


def _cube_losses(agent: NetAgent, decision: JudgedDecision) -> list[float]:
    kept, taken, passed = decision.cube
    ours = agent.judge_cube(decision.view, quick=not decision.was_doubled)
    doubled = min(taken, passed)
    losses = [max(kept, doubled) - (doubled if ours.double else kept)]
    if decision.was_doubled:
        losses.append((taken if ours.take else passed) - doubled)
    return losses
