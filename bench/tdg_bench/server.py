"""`tdg-bench server` and `tdg-bench kills`: a server under a crowd of clients, on loopback."""

import json
import statistics
import tempfile
from contextlib import ExitStack
from pathlib import Path
from typing import Annotated

import typer

from tdg_engine.runtime.children import python_module
from tdg_engine.runtime.console import columns, progress
from tdg_engine.runtime.folders import cache_folder

_ROWS = {
    "users": ("users online", "{:,.0f}"),
    "arrival_cpu_ms": ("login and match start, server CPU ms a user", "{:.2f}"),
    "arrival_kb": ("login and match start, kB sent a user", "{:.1f}"),
    "flat_moves_per_second": ("flat out: durable moves a second", "{:,.0f}"),
    "flat_cpu_us": ("flat out: server CPU us a move", "{:.0f}"),
    "flat_client_cpu_us": ("flat out: clients' CPU us a move", "{:.0f}"),
    "flat_bytes": ("flat out: bytes sent a move", "{:,.0f}"),
    "flat_matches": ("flat out: matches finished", "{:,.0f}"),
    "paced_moves": ("a move a second: moves timed", "{:,.0f}"),
    "paced_moves_per_second": ("a move a second: moves a second", "{:,.0f}"),
    "paced_cpu_us": ("a move a second: server CPU us a move", "{:.0f}"),
    "paced_median_ms": ("a move a second: median answer, ms", "{:.1f}"),
    "paced_p99_ms": ("a move a second: 99th percentile, ms", "{:.1f}"),
    "peak_mb": ("server's peak memory, MB", "{:.0f}"),
}

# The figures of each run of one load on one server.
_Runs = list[dict[str, float | None]]


def server(
    users: Annotated[
        list[int] | None,
        typer.Option(
            min=2, max=9000, metavar="N", help="Connections; may be repeated. [default: 500, 5000]"
        ),
    ] = None,
    seconds: Annotated[float, typer.Option(min=0.1, max=600, help="For each of two paces.")] = 10,
    length: Annotated[
        int, typer.Option(min=1, max=9, help="Match length. Above 1 a roll is a command too.")
    ] = 5,
    beside: Annotated[
        Path | None,
        typer.Option(
            exists=True,
            dir_okay=False,
            metavar="FILE",
            help="Another install's tdg-server, to be run in turn with this one.",
        ),
    ] = None,
    runs: Annotated[int, typer.Option(min=1, max=100, help="How often to run each load.")] = 1,
    as_json: Annotated[bool, typer.Option("--json", help="Print one JSON object.")] = False,
) -> None:
    """Load a server with rated matches: flat out, then at a move a second in each."""
    commands = {"this": python_module("tdg_server")}
    if beside:
        commands["beside"] = [str(beside.absolute())]
    counts = [count // 2 * 2 for count in users or (500, 5000)]
    measured = _measure_in_turn(commands, counts, runs, seconds, length)
    if as_json:
        loads = [{**_medians(each), "server": name, "runs": each} for name, each in measured]
        print(json.dumps({"length": length, "seconds": seconds, "loads": loads}))
        return
    rows = [["server", *(name for name, _ in measured)]] if beside else []
    for key, (label, form) in _ROWS.items():
        rows.append([label, *(_cell(each, key, form) for _, each in measured)])
    print("\n".join(columns(rows, left=(0,))))


def _measure_in_turn(
    commands: dict[str, list[str]], counts: list[int], runs: int, seconds: float, length: int
) -> list[tuple[str, _Runs]]:
    """Return each server's name and figures, for each number of users."""
    from tdg_bench.server_load import measure, registered

    measured: list[tuple[str, _Runs]] = []
    with progress("Loads", len(commands) * len(counts) * runs) as advance, ExitStack() as stack:
        accounts = {
            name: stack.enter_context(registered(command, max(counts)))
            for name, command in commands.items()
        }
        for count in counts:
            figures: dict[str, _Runs] = {name: [] for name in commands}
            for _ in range(runs):
                for name, command in commands.items():
                    figures[name].append(measure(command, accounts[name], count, seconds, length))
                    advance(1)
            measured += figures.items()
    return measured


def _values(runs: _Runs, key: str) -> list[float]:
    return [value for run in runs if (value := run[key]) is not None]


def _medians(runs: _Runs) -> dict[str, float | None]:
    found = {key: _values(runs, key) for key in _ROWS}
    return {key: statistics.median_low(values) if values else None for key, values in found.items()}


def _cell(runs: _Runs, key: str, form: str) -> str:
    """Return a figure's median, and its range if the runs differ."""
    if not (values := _values(runs, key)):
        return "-"
    low, median, high = map(form.format, (min(values), statistics.median_low(values), max(values)))
    return median if low == high else f"{median} ({low} to {high})"


def kills(
    count: Annotated[int, typer.Option("--kills", min=1, metavar="N", help="How often.")] = 100,
    pairs: Annotated[
        int, typer.Option(min=1, max=500, help="Matches at once, beside the tournament's.")
    ] = 8,
    seed: Annotated[int, typer.Option(help="For the moments of the kills.")] = 1,
    as_json: Annotated[bool, typer.Option("--json", help="Print one JSON object.")] = False,
) -> None:
    """Kill a server with SIGKILL during a tournament, again and again, and look for any loss."""
    from tdg_bench.server_kills import kill_repeatedly

    cache_folder().mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=cache_folder()) as data:
        counts = kill_repeatedly(Path(data), count, pairs, seed)
    if as_json:
        print(json.dumps(counts))
        return
    for key, value in counts.items():
        print(f"{key.replace('_', ' '):<20}{value:>10,}")
    print("Nothing that a client was shown was lost, and nothing was counted twice.")
