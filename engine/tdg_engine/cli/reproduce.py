"""`tdg-engine reproduce`."""

import json
from enum import StrEnum
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from tdg_engine.learn.papers import EXPERIMENTS
from tdg_engine.runtime.console import say
from tdg_engine.runtime.errors import InputError, quoted
from tdg_engine.runtime.workers import core_count

if TYPE_CHECKING:
    from tdg_engine.learn.papers.lab import Findings

_RESULTS_VERSION = 1


class Size(StrEnum):
    QUICK = "quick"
    PAPER = "paper"


def reproduce(
    name: Annotated[str | None, typer.Argument(help="Without one, lists them.")] = None,
    size: Annotated[Size, typer.Option(help="Quick is under a minute.")] = Size.QUICK,
    scale: Annotated[float, typer.Option(min=0.001, max=100, help="Scales the size.")] = 1.0,
    out: Annotated[Path, typer.Option(help="The folder for data and plots.")] = Path("reproduced"),
    matches: Annotated[
        Path | None, typer.Option(help="For comparison: a folder of match files to learn from.")
    ] = None,
    player: Annotated[str | None, typer.Option(help="With --matches: whose plays.")] = None,
    seed: Annotated[int, typer.Option(min=0, max=2**30)] = 1,
    workers: Annotated[int | None, typer.Option(min=1, max=256, help="[default: all]")] = None,
    overwrite: Annotated[bool, typer.Option("--overwrite", help="Replace results.")] = False,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON.")] = False,
) -> None:
    """Run an experiment from the TD-Gammon papers, and set our figure beside theirs."""
    if name is None:
        print("\n".join(f"{known:<14}{shows}" for known, (_, shows) in EXPERIMENTS.items()))
        return
    if name not in EXPERIMENTS:
        raise InputError(f"no experiment is called {quoted(name)}; try {', '.join(EXPERIMENTS)}")
    if (matches and name != "comparison") or (player and not matches):
        raise InputError("--matches is for the comparison experiment, and --player for --matches")
    folder = out / f"{name}-{size}"
    if (folder / "results.json").exists() and not overwrite:
        raise InputError(f"{folder} holds results; choose another --out, or give --overwrite")
    folder.mkdir(parents=True, exist_ok=True)

    from tdg_engine.learn.papers.lab import Lab

    module, function = EXPERIMENTS[name][0].split(".")
    lab = Lab(folder, size is Size.PAPER, scale, seed, workers or core_count(), matches, player)
    findings = getattr(import_module(f"tdg_engine.learn.papers.{module}"), function)(lab)
    results = {"version": _RESULTS_VERSION, "experiment": name, "size": size, "scale": scale}
    results |= {"seed": seed, "title": findings.title, "rows": _rows(findings)}
    text = json.dumps(results | {"data": findings.data})
    (folder / "results.json").write_text(text + "\n", encoding="utf-8")
    print(json.dumps(results) if as_json else _table(findings))
    say(f"Wrote {folder / 'results.json'}.")
    _plot(findings, folder / "plot.png")


def _rows(findings: "Findings") -> list[dict[str, Any]]:
    return [
        {"label": label, "published": published or None}
        | ({"ours": ours} if isinstance(ours, str) else {"ours": ours.mean, "error": ours.error})
        for label, ours, published in findings.rows
    ]


def _table(findings: "Findings") -> str:
    rows = [("", "ours", "published"), *findings.rows]
    first, second = (max(len(str(row[column])) for row in rows) for column in (0, 1))
    lines = [
        f"{label:<{first}}  {ours!s:<{second}}  {theirs}".rstrip() for label, ours, theirs in rows
    ]
    return "\n".join([findings.title, *lines])


def _plot(findings: "Findings", path: Path) -> None:
    try:
        from matplotlib.figure import Figure
    except ImportError:
        say("No plot was drawn: that needs matplotlib, from tdgammon's 'plots' extra.")
        return
    figure = Figure(figsize=(9, 5), layout="constrained")
    figure.suptitle(findings.title, fontsize=11)
    findings.draw(figure)
    figure.savefig(path, dpi=100)
    say(f"Wrote {path}.")
