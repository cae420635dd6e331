"""`tdg-bench visitors`: what visitors by SSH and browser wait for, and what they cost a club."""

import json
from typing import Annotated

import typer

from tdg_engine.runtime.console import columns
from tdg_engine.runtime.extras import require_extra

_ROWS = {
    "visitors": ("visitors playing", "{:,.0f}"),
    "ssh_median_s": ("first screen by SSH: median, s", "{:.2f}"),
    "ssh_slowest_s": ("first screen by SSH: slowest, s", "{:.2f}"),
    "web_median_s": ("first screen in Chromium: median, s", "{:.2f}"),
    "web_slowest_s": ("first screen in Chromium: slowest, s", "{:.2f}"),
    "memory_mb": ("memory of the server and all its processes, MB", "{:,.0f}"),
    "cores": ("cores that they use", "{:.2f}"),
    "players_moves": ("other players: moves timed", "{:,.0f}"),
    "players_median_ms": ("other players: median answer, ms", "{:.1f}"),
    "players_p99_ms": ("other players: 99th percentile, ms", "{:.1f}"),
    "visitors_moves": ("visitors and their bots: moves made", "{:,.0f}"),
    "key_median_ms": ("visitors: median from key to screen, ms", "{:.0f}"),
    "key_p99_ms": ("visitors: 99th percentile, ms", "{:.0f}"),
}


def visitors(
    count: Annotated[
        int, typer.Option("--visitors", min=1, max=500, metavar="N", help="Half use each port.")
    ] = 100,
    players: Annotated[
        int, typer.Option(min=2, max=1000, metavar="N", help="With clients of their own.")
    ] = 100,
    seconds: Annotated[float, typer.Option(min=1, max=600, help="To time moves for.")] = 60,
    arrivals: Annotated[
        int, typer.Option(min=1, max=100, metavar="N", help="First screens to time at each port.")
    ] = 10,
    as_json: Annotated[bool, typer.Option("--json", help="Print one JSON object.")] = False,
) -> None:
    """Measure a club with no visitors, and then with a crowd of them playing its house bots."""
    for module in ("aiohttp", "playwright", "psutil"):
        require_extra(module, "dev", "the visitors benchmark")
    from tdg_bench.visitors_load import measure

    loads = measure(count, players // 2 * 2, seconds, arrivals)
    if as_json:
        print(json.dumps({"players": players, "seconds": seconds, "loads": loads}))
        return
    rows = [
        [label, *(form.format(load[key]) if key in load else "-" for load in loads)]
        for key, (label, form) in _ROWS.items()
    ]
    print("\n".join(columns(rows, left=(0,))))
