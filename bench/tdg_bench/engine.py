"""`tdg-bench engine`."""

import json
from collections.abc import Callable, Iterator
from itertools import islice
from pathlib import Path
from typing import Annotated, Any

import typer

from tdg_engine.agents.shipped import BEST_NET
from tdg_engine.runtime.console import progress
from tdg_engine.runtime.errors import InputError, quoted

_LABELS = {
    "ply1": "1-ply play",
    "ply2": "2-ply play",
    "ply3": "3-ply play",
    "self_play": "self-play at 1-ply",
    "td": "TD(0), raw 40-unit net",
    "duel": "against gnubg at 1-ply",
    "duel_unusual": "the same, from odd positions",
    "cube_money": "close cubes, money",
    "cube_match": "close cubes, match",
}
# For each kind of figure: its unit, and its decimals.
_UNITS = {
    "microseconds": ("µs a play", 1),
    "loss": ("thousandths lost", 2),
    "games_per_second": ("games a second", 0),
    "points_per_game": ("points a game, luck-adjusted", 3),
    "raw_points_per_game": ("points a game, raw", 3),
}


def engine(
    net: Annotated[str, typer.Option(help="A shipped net, or a file.")] = BEST_NET,
    decisions: Annotated[
        Path | None, typer.Option(help="Labelled plays (JSON lines), to measure loss as well.")
    ] = None,
    size: Annotated[float, typer.Option(min=0.01, max=100, help="Scales every sample.")] = 1.0,
    only: Annotated[list[str] | None, typer.Option(help=f"Of {', '.join(_LABELS)}.")] = None,
    judge_ply: Annotated[int, typer.Option(min=1, max=4, help="gnubg's, judging cubes.")] = 3,
    seed: Annotated[int, typer.Option(min=0, max=2**31)] = 7,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON.")] = False,
) -> None:
    """Our engine beside GNU Backgammon, one thread each. This is what plain tdg-bench runs."""
    from tdg_bench import engine_measures as measures
    from tdg_bench.gnubg_peer import gnubg_peer
    from tdg_bench.samples import read_decisions, self_play_decisions
    from tdg_engine.agents.loading import load_net_agent

    for name in only or ():
        if name not in _LABELS:
            raise InputError(
                f"there is no measure {quoted(name)}; choose from {', '.join(_LABELS)}"
            )

    def scaled(count: int) -> int:
        return max(round(count * size), 5)

    player = load_net_agent(net)
    weights = player.net
    plays = (
        read_decisions(decisions)
        if decisions
        else list(islice(self_play_decisions(player, seed), scaled(6000)))
    )
    with gnubg_peer() as gnubg:
        jobs: dict[str, Callable[[], dict[str, Any]]] = {
            "ply1": lambda: measures.checker_play(weights, gnubg, plays[: scaled(6000)], 1),
            "ply2": lambda: measures.checker_play(weights, gnubg, plays[: scaled(1500)], 2),
            "ply3": lambda: measures.checker_play(weights, gnubg, plays[: scaled(1500)], 3),
            "self_play": lambda: measures.self_play(weights, gnubg, scaled(5000)),
            "td": lambda: measures.td_training(scaled(20_000)),
            "duel": lambda: measures.duel(weights, gnubg, scaled(3000), seed, False),
            "duel_unusual": lambda: measures.duel(weights, gnubg, scaled(1000), seed, True),
            "cube_money": lambda: measures.cube_decisions(
                weights, gnubg, scaled(500), seed, False, judge_ply
            ),
            "cube_match": lambda: measures.cube_decisions(
                weights, gnubg, scaled(500), seed + 1, True, judge_ply
            ),
        }
        results = {}
        with progress("Measures", len(only or jobs)) as advance:
            for name in only or jobs:
                results[name] = jobs[name]()
                advance(1)
    print(json.dumps(results) if as_json else "\n".join(_table(results)))


def _table(results: dict[str, dict[str, Any]]) -> Iterator[str]:
    yield f"{'':<30}{'ours':>22}{'gnubg':>22}  speed"
    for name, figures in results.items():
        yield f"{_LABELS[name]} ({figures['sample']:,})"
        for kind, (unit, decimals) in _UNITS.items():
            for who, label in (("ours", unit), ("ours_batched", f"{unit}, in batches")):
                if who not in figures.get(kind, ()):
                    continue
                pair = [figures[kind][key] for key in (who, "gnubg") if key in figures[kind]]
                cells = [f"{mean:,.{decimals}f} ± {error:,.{decimals}f}" for mean, error in pair]
                line = f"  {label:<28}" + "".join(f"{cell:>22}" for cell in cells)
                if len(pair) == 2 and kind != "loss":
                    ratio = pair[0].mean / pair[1].mean
                    line += f"  {1 / ratio if kind == 'microseconds' else ratio:.1f}x"
                yield line
    yield "Errors are 95% intervals. gnubg calls our 1, 2 and 3 plies 0, 1 and 2."
