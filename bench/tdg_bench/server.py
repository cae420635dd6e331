"""`tdg-bench server` and `tdg-bench kills`: a server under a crowd of clients, on loopback."""

import json
import tempfile
from pathlib import Path
from typing import Annotated

import typer

from tdg_engine.runtime.folders import cache_folder

_ROWS = {
    "users": ("users online", "{:,}"),
    "arrival_cpu_ms": ("login and match start, server CPU ms a user", "{:.2f}"),
    "arrival_kb": ("login and match start, kB sent a user", "{:.1f}"),
    "flat_moves_per_second": ("flat out: durable moves a second", "{:,.0f}"),
    "flat_cpu_us": ("flat out: server CPU us a move", "{:.0f}"),
    "flat_bytes": ("flat out: bytes sent a move", "{:,.0f}"),
    "flat_matches": ("flat out: matches finished", "{:,}"),
    "paced_moves": ("a move a second: moves timed", "{:,}"),
    "paced_moves_per_second": ("a move a second: moves a second", "{:,.0f}"),
    "paced_median_ms": ("a move a second: median answer, ms", "{:.1f}"),
    "paced_p99_ms": ("a move a second: 99th percentile, ms", "{:.1f}"),
    "peak_mb": ("server's peak memory, MB", "{:.0f}"),
}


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
    as_json: Annotated[bool, typer.Option("--json", help="Print one JSON object.")] = False,
) -> None:
    """Load a server with rated matches: flat out, then at a move a second in each."""
    from tdg_bench.server_load import measure

    loads = [measure(count // 2 * 2, seconds, length) for count in users or (500, 5000)]
    if as_json:
        print(json.dumps({"length": length, "seconds": seconds, "loads": loads}))
        return
    for key, (label, form) in _ROWS.items():
        cells = ("-" if load[key] is None else form.format(load[key]) for load in loads)
        print(f"{label:<46}" + "".join(f"{cell:>10}" for cell in cells))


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
