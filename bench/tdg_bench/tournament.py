"""`tdg-bench tournament`: the real command, timed from its start to its last report."""

import json
import os
import sys
import tempfile
import time
from pathlib import Path
from typing import Annotated, NamedTuple

import typer

from tdg_engine import InputError
from tdg_engine.formats import read_match
from tdg_engine.rules import actions
from tdg_engine.runtime.children import (
    Child,
)
from tdg_engine.runtime.console import progress

_COMMAND = [sys.executable, "-P", "-c", "from tdg_bots.tournament.cli import main; main()"]
_CUBELESS = ["--length=0", "--cubeless"]
_KB_OR_BYTES = 1e6 if sys.platform == "darwin" else 1e3


class _Run(NamedTuple):
    seconds: float
    peak_mb: float  # of the largest process
    moves: int  # in the match files that it kept


def tournament(
    size: Annotated[float, typer.Option(min=0.0001, max=10, help="Scales every sample.")] = 1.0,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON.")] = False,
) -> None:
    """tdg21 against Pubeval at 1-ply: games a second, memory, and moves through a server."""
    few, many, matches = (max(round(count * size), 2) for count in (100_000, 1_000_000, 600))
    with progress("Runs", 6) as advance:

        def run(count: int, workers: int, *flags: str) -> _Run:
            measured = _measure(f"--matches={count}", f"--workers={workers}", *flags)
            advance(1)
            return measured

        run(2, 1, *_CUBELESS)  # compile
        one, two, long = (run(*pair, *_CUBELESS) for pair in ((few, 1), (few, 2), (many, 2)))
        served = run(matches, 4, "--server=own")
        # The same dice give the same matches, and writing them out would slow the timed run.
        moves = run(matches, 2, "--mat").moves
    figures = {
        f"games a second, {few:,} on one core": few / one.seconds,
        f"games a second, {few:,} on two cores": few / two.seconds,
        f"games a second, {many:,} on two cores": many / long.seconds,
        f"peak MB, {few:,} games": two.peak_mb,
        f"peak MB, {many:,} games": long.peak_mb,
        f"moves a second, {moves:,} through a server": moves / served.seconds,
    }
    lines = (f"{label:<48}{figure:>10,.0f}" for label, figure in figures.items())
    print(json.dumps(figures) if as_json else "\n".join(lines))


def _measure(*flags: str) -> _Run:
    with tempfile.TemporaryDirectory(prefix="tdg-") as out:
        command = [*_COMMAND, "run", "tdg21", "pubeval", "--no-luck", f"--out={out}", *flags]
        started = time.monotonic()
        with Child(command, keep_errors=True) as child:
            _, status, usage = os.wait4(child.pid, 0)
        seconds = time.monotonic() - started
        if status:
            raise InputError(f"the tournament failed: {child.last_error('it gave no reason')}")
        moves = sum(
            isinstance(action, actions.Move) and bool(action.steps)
            for file in Path(out).glob("matches/*.mat")
            for action in read_match(file).record.actions
        )
    return _Run(seconds, usage.ru_maxrss / _KB_OR_BYTES, moves)
