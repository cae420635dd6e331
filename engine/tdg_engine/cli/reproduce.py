"""The command `tdg-engine reproduce`."""

import json
from pathlib import Path
from typing import Annotated

import typer

from tdg_engine.learn.papers import EXPERIMENTS, Size
from tdg_engine.runtime.console import columns, progress, say


def reproduce(
    name: Annotated[str | None, typer.Argument(help="An experiment. Leave out for a list.")] = None,
    size: Annotated[Size, typer.Option(help="The quick size takes about a minute.")] = Size.QUICK,
    scale: Annotated[float, typer.Option(min=0.001, max=100, help="Multiplies the size.")] = 1.0,
    out: Annotated[Path, typer.Option(help="The folder for data and plots.")] = Path("reproduced"),
    matches: Annotated[
        Path | None, typer.Option(help="For comparison: a folder of match files to learn from.")
    ] = None,
    player: Annotated[str | None, typer.Option(help="With --matches: whose plays.")] = None,
    seed: Annotated[int, typer.Option(min=0, max=2**30, help="Fixes all that is random.")] = 1,
    workers: Annotated[
        int | None, typer.Option(min=1, max=256, help="Threads. [default: all cores]")
    ] = None,
    overwrite: Annotated[bool, typer.Option("--overwrite", help="Replace results.")] = False,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON.")] = False,
) -> None:
    """Run an experiment from the TD-Gammon papers, and set our figure beside theirs."""
    if name is None:
        print("\n".join(f"{known:<14}{shows}" for known, (_, shows) in EXPERIMENTS.items()))
        return
    from tdg_engine.learn.papers import running

    findings = running.reproduce(
        name,
        size,
        scale=scale,
        out=out,
        matches=matches,
        player=player,
        seed=seed,
        workers=workers,
        overwrite=overwrite,
        progress=progress,
    )
    if as_json:
        print(json.dumps(running.summary(findings, name, size, scale, seed)))
    else:
        rows = [(row.label, row.ours, row.published) for row in findings.rows]
        print(findings.title, *columns([("", "ours", "published"), *rows], left=range(3)), sep="\n")
        if findings.note:
            print(findings.note)
    for warning in findings.warnings:
        say(warning)
    for path in findings.files:
        say(f"Wrote {path}.")
