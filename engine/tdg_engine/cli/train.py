"""`tdg-engine train`."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any

import typer

from tdg_engine.learn.recipes import RECIPES, Recipe, TdRecipe
from tdg_engine.runtime.console import say
from tdg_engine.runtime.errors import InputError, quoted


def train(
    recipe: Annotated[str, typer.Argument(help=f"One of {', '.join(RECIPES)}.")] = "tdg00",
    out: Annotated[Path | None, typer.Option(help="The net file. [default: RECIPE.npz]")] = None,
    games: Annotated[int | None, typer.Option(min=1, max=10**10, help="Games to play.")] = None,
    hidden: Annotated[str | None, typer.Option(help="Hidden units: 80, or 256,128.")] = None,
    rate: Annotated[float | None, typer.Option(help="The first learning rate.")] = None,
    trace_decay: Annotated[float | None, typer.Option("--lambda", help="From 0 to 1.")] = None,
    seed: Annotated[int, typer.Option(min=0, max=2**31)] = 1,
    workers: Annotated[
        int | None, typer.Option(min=1, max=256, help="Threads for tdg40. [default: all cores]")
    ] = None,
    overwrite: Annotated[bool, typer.Option("--overwrite", help="Replace a finished net.")] = False,
) -> None:
    """Train a net by self-play. After an interruption, the same command resumes."""
    from tdg_engine.learn import runs

    if recipe not in RECIPES:
        raise InputError(f"there is no recipe {quoted(recipe)}; choose from {', '.join(RECIPES)}")
    if rate is not None and not 0 < rate <= 10:
        raise InputError("--rate must be above 0 and at most 10")
    if trace_decay is not None and not 0 <= trace_decay <= 1:
        raise InputError("--lambda must be from 0 to 1")
    out = out or Path(f"{recipe}.npz")
    if out.exists() and not (overwrite or runs.checkpoint_path(out).exists()):
        raise InputError(f"{out} exists; choose another --out, or give --overwrite")
    changes: dict[str, Any] = {
        "games": games,
        "hidden": None if hidden is None else _layers(hidden, RECIPES[recipe]),
        "rate": rate,
        "trace_decay": trace_decay,
    }
    chosen = replace(RECIPES[recipe], **{k: v for k, v in changes.items() if v is not None})
    net = runs.train(recipe, chosen, seed, out, workers)
    played, seconds = net.about["games"], net.about["seconds"]
    say(f"Wrote {out}: {played:,} games in {seconds:,.0f} s of processor time.")


def _layers(text: str, recipe: Recipe) -> int | tuple[int, ...]:
    from tdg_engine.kernels.forward import MAX_WIDTH

    words = [word.strip() for word in text.split(",")]
    if not all(word.isdecimal() and len(word) < 6 and int(word) <= MAX_WIDTH for word in words):
        raise InputError(f"--hidden takes sizes up to {MAX_WIDTH}, not {quoted(text)}")
    if not isinstance(recipe, TdRecipe):
        if 0 in map(int, words):
            raise InputError("only the papers' nets can do without hidden units")
        return tuple(map(int, words))
    if len(words) > 1:
        raise InputError("the papers' nets have one hidden layer; start from tdg40 for more")
    return int(words[0])
