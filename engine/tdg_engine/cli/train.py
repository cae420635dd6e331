"""The command `tdg-engine train`."""

from pathlib import Path
from typing import Annotated

import typer

from tdg_engine.agents.shipped import SHIPPED_NETS
from tdg_engine.cli.training_progress import shown_progress
from tdg_engine.learn.history import CurvePoint
from tdg_engine.learn.recipes import RECIPES
from tdg_engine.runtime.console import say
from tdg_engine.runtime.errors import InputError, quoted


def train(
    recipe: Annotated[str, typer.Argument(help=f"One of {', '.join(RECIPES)}.")] = "tdg00",
    out: Annotated[Path | None, typer.Option(help="The net file. [default: RECIPE.npz]")] = None,
    games: Annotated[int | None, typer.Option(min=1, max=10**10, help="Games to play.")] = None,
    hidden: Annotated[str | None, typer.Option(help="Hidden units: 80, or 256,128.")] = None,
    rate: Annotated[float | None, typer.Option(help="The first learning rate.")] = None,
    trace_decay: Annotated[
        float | None, typer.Option("--lambda", min=0, max=1, help="The trace decay of TD(lambda).")
    ] = None,
    start: Annotated[
        str | None,
        typer.Option(
            metavar="NET", help="A shipped net or a file for a deep recipe to go on from."
        ),
    ] = None,
    seed: Annotated[
        int, typer.Option(min=0, max=2**31, help="Fixes the first weights and the dice.")
    ] = 1,
    workers: Annotated[
        int | None,
        typer.Option(min=1, max=256, help="Threads for a deep recipe. [default: all cores]"),
    ] = None,
    overwrite: Annotated[
        bool, typer.Option("--overwrite", help="Replace a net, at the end.")
    ] = False,
) -> None:
    """Train a net by self-play. After an interruption, the same command resumes."""
    from tdg_engine.learn import training

    with shown_progress(recipe, _score_line) as on_progress:
        result = training.train(
            recipe,
            out,
            games=games,
            hidden=None if hidden is None else _layer_sizes(hidden),
            rate=rate,
            trace_decay=trace_decay,
            start=start,
            seed=seed,
            workers=workers,
            overwrite=overwrite,
            on_progress=on_progress,
        )
    say(
        f"Wrote {result.path}: {result.games:,} games in {result.seconds:,.0f} s of processor time."
    )
    if (name := result.path.stem) in SHIPPED_NETS and result.path.suffix == ".npz":
        say(f"In its folder, {name}.npz now means this file. The shipped net is {name}.")


def _score_line(point: CurvePoint) -> str:
    score = f"{point.ppg:+.3f} ± {point.error:.3f}"
    return f"{point.games:>12,} games: {score} points per game against Pubeval"


def _layer_sizes(text: str) -> list[int]:
    words = [word.strip() for word in text.split(",")]
    if not all(word.isdecimal() and len(word) < 10 for word in words):
        raise InputError(f"--hidden takes sizes such as 80 or 256,128, not {quoted(text)}")
    return [int(word) for word in words]
