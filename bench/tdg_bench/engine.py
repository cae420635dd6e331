"""`tdg-bench engine`."""

import json
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from functools import partial
from itertools import islice
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from tdg_engine.agents.shipped import BEST_NET
from tdg_engine.runtime.console import progress
from tdg_engine.runtime.errors import InputError, advice, quoted

if TYPE_CHECKING:
    from tdg_engine.evaluate.net import Net

Jobs = dict[str, Callable[[], dict[str, Any]]]

_BESIDE_GNUBG = {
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
# The measures on decisions that XG judged: the agent's option, and whether only hard rows count.
_ON_XG_DECISIONS = {
    "xg_ply1": ("ply=1", False),
    "xg_ply2": ("ply=2", False),
    "xg_ply3": ("ply=3", False),
    "xg_hard_ply3": ("ply=3", True),
    "xg_hard_ply4": ("ply=4", True),
    "xg_hard_rollout": ("rollout=360", True),
}
_LABELS = {
    **_BESIDE_GNUBG,
    **{
        name: f"XG's {'hard rows' if hard else 'decisions'}, {option}"
        for name, (option, hard) in _ON_XG_DECISIONS.items()
    },
    "back_games": "back games, bare net",
}
# For each kind of figure: its unit, and its decimals.
_UNITS = {
    "microseconds": ("µs a play", 1),
    "loss": ("thousandths lost", 2),
    "pr": ("PR", 2),
    "cube_pr": ("PR, cube alone", 2),
    "error": ("thousandths of error", 1),
    "games_per_second": ("games a second", 0),
    "points_per_game": ("points a game, luck-adjusted", 3),
    "raw_points_per_game": ("points a game, raw", 3),
}


def engine(
    net: Annotated[str, typer.Option(help="A shipped net, or a file.")] = BEST_NET,
    decisions: Annotated[
        Path | None, typer.Option(help="Labelled plays (JSON lines), to measure loss as well.")
    ] = None,
    xg_decisions: Annotated[
        Path | None, typer.Option(help="Decisions that XG judged (JSON lines), to measure PR.")
    ] = None,
    back_games: Annotated[
        Path | None, typer.Option(help="Rolled-out positions (JSON lines), to measure error.")
    ] = None,
    size: Annotated[float, typer.Option(min=0.01, max=100, help="Scales every sample.")] = 1.0,
    only: Annotated[list[str] | None, typer.Option(help=f"Of {', '.join(_LABELS)}.")] = None,
    judge_ply: Annotated[int, typer.Option(min=1, max=4, help="gnubg's, judging cubes.")] = 3,
    seed: Annotated[int, typer.Option(min=0, max=2**31)] = 7,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON.")] = False,
) -> None:
    """Measure our engine beside GNU Backgammon, on one thread each. Plain tdg-bench runs this."""
    from tdg_engine.agents.loading import load_net_agent

    weights = load_net_agent(net).net
    with ExitStack() as peers:
        jobs = _accuracy_jobs(weights, xg_decisions, back_games, size)
        if not only or _BESIDE_GNUBG.keys() & only:
            jobs = _gnubg_jobs(weights, peers, decisions, size, judge_ply, seed) | jobs
        for name in only or ():
            if name not in _LABELS:
                raise InputError(f"there is no measure {quoted(name)}; {advice(name, _LABELS)}")
            if name not in jobs:
                flag = "--back-games" if name == "back_games" else "--xg-decisions"
                raise InputError(f"the measure {name} needs a file, given with {flag}")
        results = {}
        with progress("Measures", len(only or jobs)) as advance:
            for name in only or jobs:
                results[name] = jobs[name]()
                advance(1)
    print(json.dumps(results) if as_json else "\n".join(_table(results)))


def _gnubg_jobs(
    net: "Net", peers: ExitStack, decisions: Path | None, size: float, judge_ply: int, seed: int
) -> Jobs:
    from tdg_bench import engine_measures as measures
    from tdg_bench.gnubg_peer import gnubg_peer
    from tdg_bench.labelled import read_plays
    from tdg_bench.samples import self_play_decisions
    from tdg_engine.agents.net_agent import NetAgent

    def scaled(count: int) -> int:
        return max(round(count * size), 5)

    if decisions:
        plays = read_plays(decisions)
    else:
        plays = list(islice(self_play_decisions(NetAgent(net), seed), scaled(6000)))
    gnubg = peers.enter_context(gnubg_peer())
    cubes = partial(measures.cube_decisions, net, gnubg, scaled(500))
    return {
        "ply1": partial(measures.checker_play, net, gnubg, plays[: scaled(6000)], 1),
        "ply2": partial(measures.checker_play, net, gnubg, plays[: scaled(1500)], 2),
        "ply3": partial(measures.checker_play, net, gnubg, plays[: scaled(1500)], 3),
        "self_play": partial(measures.self_play, net, gnubg, scaled(5000)),
        "td": partial(measures.td_training, scaled(20_000)),
        "duel": partial(measures.duel, net, gnubg, scaled(3000), seed, False),
        "duel_unusual": partial(measures.duel, net, gnubg, scaled(1000), seed, True),
        "cube_money": partial(cubes, seed, False, judge_ply),
        "cube_match": partial(cubes, seed + 1, True, judge_ply),
    }


def _accuracy_jobs(
    net: "Net", xg_decisions: Path | None, back_games: Path | None, size: float
) -> Jobs:
    """Return the measures that the given files allow. A `size` below 1 thins their rows evenly."""
    from tdg_bench.engine_accuracy import equity_error, performance_rating
    from tdg_bench.labelled import read_judged_decisions, read_rolled_out_positions
    from tdg_engine.agents.net_agent import NetAgent

    jobs: Jobs = {}
    stride = max(round(1 / size), 1)
    if xg_decisions:
        judged = read_judged_decisions(xg_decisions)
        for name, (option, only_hard) in _ON_XG_DECISIONS.items():
            agent = NetAgent.from_options(net, dict([option.split("=")]))
            rows = [row for row in judged if row.is_hard or not only_hard]
            jobs[name] = partial(performance_rating, agent, rows[::stride])
    if back_games:
        positions = read_rolled_out_positions(back_games)
        jobs["back_games"] = partial(
            equity_error, net, positions[::stride] if len(positions) > stride else positions
        )
    return jobs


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
