"""`tdg-bench hints`: the time that `tdg-engine hint -` spends on a position."""

import json
import time
from itertools import islice
from typing import Annotated

import typer
from typer.testing import CliRunner

from tdg_engine.agents.shipped import BEST_NET
from tdg_engine.formats import position_id
from tdg_engine.runtime.errors import InputError


def hints(
    agent: Annotated[str, typer.Option(help="The agent that answers.")] = BEST_NET,
    positions: Annotated[int, typer.Option(min=1, max=100_000, help="In each run.")] = 5000,
    runs: Annotated[int, typer.Option(min=2, max=100, help="Each has other positions.")] = 5,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON.")] = False,
) -> None:
    """Time `hint -` on positions from self-play, from the text of each to its line of JSON."""
    import numpy as np

    from tdg_bench.samples import self_play_decisions
    from tdg_engine.agents.loading import load_analyst
    from tdg_engine.evaluate.strength import Estimate

    decisions = self_play_decisions(load_analyst(BEST_NET), seed=1)

    def milliseconds_each(count: int) -> float:
        lines = [f"{position_id(one.position)} {one.roll}\n" for one in islice(decisions, count)]
        return 1000 * _seconds_to_answer("".join(lines), agent) / count

    milliseconds_each(20)  # this loads the compiled code
    each = Estimate.of(np.array([milliseconds_each(positions) for _ in range(runs)]))
    if as_json:
        print(json.dumps({"agent": agent, "sample": runs * positions, "ms_a_position": each}))
    else:
        sample = f"{runs} runs of {positions:,}"
        print(f"{agent}: {each.mean:.3f} ± {each.error:.3f} ms of processor a position ({sample})")


def _seconds_to_answer(text: str, agent: str) -> float:
    from tdg_engine.cli import app

    started = time.process_time()
    ran = CliRunner().invoke(app, ["hint", "-", "--agent", agent], text, catch_exceptions=False)
    if ran.exit_code:
        raise InputError(f"hint failed: {ran.stderr.strip()}")
    return time.process_time() - started
