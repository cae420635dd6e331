"""`tdg-bench levels`: the PR of each opponent on the ladder, as a player's review would show it."""

import json
from typing import Annotated

import typer

from tdg_engine.agents.levels import LEVELS
from tdg_engine.agents.loading import load_analyst
from tdg_engine.agents.match_driver import play_match
from tdg_engine.analysis.decisions import DEFAULT_ANALYST, analyse_game
from tdg_engine.analysis.performance import Performance
from tdg_engine.runtime.console import columns, progress

_LENGTH = 5


def levels(
    matches: Annotated[int, typer.Option(min=2, max=10_000, help="For each level.")] = 10,
    agent: Annotated[str, typer.Option(help="The net that judges.")] = DEFAULT_ANALYST,
    seed: Annotated[int, typer.Option(min=0, max=2**31)] = 7,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON.")] = False,
) -> None:
    """Let each level play 5-point matches against itself, and measure its PR."""
    import numpy as np

    from tdg_engine.evaluate.strength import Estimate

    analyst, ratings = load_analyst(agent), {}
    with progress("Matches", matches * len(LEVELS)) as advance:
        for name, level in LEVELS.items():
            sums, counts = np.zeros(matches), np.zeros(matches)
            for number in range(matches):
                record = play_match(level.agent, level.agent, _LENGTH, seed=f"{seed} {number}")
                games = enumerate(record.games(), 1)
                decisions = [one for at, game in games for one in analyse_game(analyst, game, at)]
                counts[number] = sum(decision.counts_for_pr for decision in decisions)
                sums[number] = Performance.of(decisions).pr * counts[number]
                advance(1)
            # A match is one sample, weighted by its number of decisions.
            pr = sums.sum() / counts.sum()
            error = Estimate.of((sums - pr * counts) / counts.mean()).error
            ratings[name] = {"pr": pr, "error": error, "decisions": int(counts.sum())}
    rows = [
        (name, f"{row['pr']:.1f} ± {row['error']:.1f}", f"{row['decisions']:,}")
        for name, row in ratings.items()
    ]
    print(
        json.dumps(ratings)
        if as_json
        else "\n".join(columns([("level", "PR", "decisions"), *rows]))
    )
