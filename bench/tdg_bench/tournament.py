"""`tdg-bench tournament`: the real command, timed from its start to its last report."""

import json
import os
import statistics
import sys
import tempfile
import time
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Annotated, NamedTuple

import typer

from tdg_engine import InputError
from tdg_engine.formats import read_match
from tdg_engine.rules import actions
from tdg_engine.runtime.children import Child
from tdg_engine.runtime.console import columns, progress

_THIS_COMMAND = [sys.executable, "-P", "-c", "from tdg_bots.tournament.cli import main; main()"]
_CUBELESS = ["--length=0", "--cubeless"]
_KB_OR_BYTES = 1e6 if sys.platform == "darwin" else 1e3
_TIMED_COMMANDS = 4  # in each run

_Figures = dict[str, float]


class _Run(NamedTuple):
    seconds: float
    processor_seconds: float  # of the command and of every process that it waited for
    peak_mb: float  # of the largest process
    moves: int  # in the match files that it kept


def tournament(
    size: Annotated[float, typer.Option(min=0.0001, max=10, help="Scales every sample.")] = 1.0,
    runs: Annotated[int, typer.Option(min=1, max=99, help="Report the median of so many.")] = 1,
    beside: Annotated[
        Path | None,
        typer.Option(
            exists=True,
            dir_okay=False,
            metavar="FILE",
            help="Another install's tdg-tournament, to be run in turn with this one.",
        ),
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON.")] = False,
) -> None:
    """Play tdg21 against Pubeval at 1-ply: games a second, memory, and moves through a server."""
    commands = {"this": _THIS_COMMAND}
    if beside:
        commands["beside"] = [str(beside.absolute())]
    with progress("Tournaments", len(commands) * (1 + runs * _TIMED_COMMANDS)) as advance:
        installs = {name: _Install(command, size, advance) for name, command in commands.items()}
        rounds = [{name: one.measure() for name, one in installs.items()} for _ in range(runs)]
    medians = {name: _medians([one[name] for one in rounds]) for name in installs}
    if as_json:
        print(json.dumps(medians.pop("this") | medians))
        return
    rows = [["", *medians]] if beside else []
    for at, label in enumerate(medians["this"]):  # Two installs may make other numbers of moves.
        rows.append([label, *(_cell(list(figures.values())[at]) for figures in medians.values())])
    print("\n".join(columns(rows)))


class _Install:
    """One install's `tdg-tournament`, with its engine compiled."""

    def __init__(self, command: Sequence[str], size: float, advance: Callable[[int], None]) -> None:
        self._command, self._advance = command, advance
        self._few, self._many, self._matches = (
            max(round(count * size), 2) for count in (100_000, 1_000_000, 600)
        )
        _timed(command, 2, 1, *_CUBELESS)
        # The same dice give the same matches, and writing them out would slow the timed run.
        self._moves = self._run(self._matches, 2, "--mat").moves

    def measure(self) -> _Figures:
        few, many, moves = self._few, self._many, self._moves
        one, two = (self._run(few, workers, *_CUBELESS) for workers in (1, 2))
        long = self._run(many, 2, *_CUBELESS)
        served = self._run(self._matches, 4, "--server=own")
        return {
            f"games a second, {few:,} on one core": few / one.seconds,
            f"games a second, {few:,} on two cores": few / two.seconds,
            "two cores against one": one.seconds / two.seconds,
            f"games a second, {many:,} on two cores": many / long.seconds,
            f"peak MB, {few:,} games": two.peak_mb,
            f"peak MB, {many:,} games": long.peak_mb,
            f"moves a second, {moves:,} through a server": moves / served.seconds,
            "moves a processor-second through a server": moves / served.processor_seconds,
        }

    def _run(self, matches: int, workers: int, *flags: str) -> _Run:
        measured = _timed(self._command, matches, workers, *flags)
        self._advance(1)
        return measured


def _timed(command: Sequence[str], matches: int, workers: int, *flags: str) -> _Run:
    with tempfile.TemporaryDirectory(prefix="tdg-") as out:
        settings = ["--no-luck", f"--matches={matches}", f"--workers={workers}", f"--out={out}"]
        started = time.monotonic()
        with Child(
            [*command, "run", "tdg21", "pubeval", *settings, *flags], keep_errors=True
        ) as child:
            _, status, usage = os.wait4(child.pid, 0)
        seconds = time.monotonic() - started
        if status:
            raise InputError(f"the tournament failed: {child.last_error('it gave no reason')}")
        moves = sum(
            isinstance(action, actions.Move) and bool(action.steps)
            for file in Path(out).glob("matches/*.mat")
            for action in read_match(file).record.actions
        )
    return _Run(seconds, usage.ru_utime + usage.ru_stime, usage.ru_maxrss / _KB_OR_BYTES, moves)


def _medians(runs: Sequence[_Figures]) -> _Figures:
    return {label: statistics.median(run[label] for run in runs) for label in runs[0]}


def _cell(figure: float) -> str:
    return f"{figure:,.0f}" if figure >= 10 else f"{figure:.2f}"
