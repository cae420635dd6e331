"""Running an experiment and saving its results, as `tdg-engine reproduce` does."""

import json
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from importlib import import_module
from pathlib import Path
from typing import Any

from tdg_engine.learn.figures import save_figure
from tdg_engine.learn.papers import EXPERIMENTS, Size
from tdg_engine.learn.papers.experiment import Conditions, Findings, ProgressBar, no_progress_bar
from tdg_engine.learn.settings import MAX_WORKERS, check_count
from tdg_engine.runtime.atomic import write_atomically
from tdg_engine.runtime.errors import InputError, StoppedError, advice, quoted
from tdg_engine.runtime.workers import core_count

RESULTS_VERSION = 1


def reproduce(
    name: str,
    size: str = "quick",
    *,
    scale: float = 1.0,
    out: str | Path = "reproduced",
    matches: str | Path | None = None,
    player: str | None = None,
    seed: int = 1,
    workers: int | None = None,
    overwrite: bool = False,
    progress: ProgressBar = no_progress_bar,
) -> Findings:
    """Run an experiment from the TD-Gammon papers, and return our figures beside theirs.

    `size` is "quick" or "paper", and `scale` multiplies it. results.json and plot.png are written
    to the folder NAME-SIZE under `out`. The comparison experiment can learn from the match files in
    `matches`, and then from one `player`'s plays alone. Ctrl-C raises `StoppedError`.
    """
    workers = min(core_count(), MAX_WORKERS) if workers is None else workers
    _check(name, size, scale)
    seed = check_count("seed", seed, 0, 2**30)
    workers = check_count("workers", workers, 1, MAX_WORKERS)
    if (matches and name != "comparison") or (player and not matches):
        raise InputError("--matches is for the comparison experiment, and --player for --matches")
    folder = Path(out, f"{name}-{size}")
    results = folder / "results.json"
    if results.exists() and not overwrite:
        raise InputError(f"{folder} holds results; choose another --out, or give --overwrite")

    module, function = EXPERIMENTS[name][0].split(".")
    experiment = getattr(import_module(f"{__package__}.{module}"), function)
    match_folder = Path(matches) if matches else None
    conditions = Conditions(
        folder, size == Size.PAPER, scale, seed, workers, match_folder, player, progress
    )
    try:
        with _results_folder(folder):
            findings: Findings = replace(experiment(conditions), note=_note(size, scale))
    except KeyboardInterrupt:
        raise StoppedError(f"Stopped before {name} had results. Run it again for them.") from None
    stored = summary(findings, name, size, scale, seed) | {"data": findings.data}
    write_atomically(results, json.dumps(stored) + "\n")
    findings.files.append(results)
    _plot(findings, folder / "plot.png")
    return findings


def summary(findings: Findings, name: str, size: str, scale: float, seed: int) -> dict[str, Any]:
    """Return what results.json holds, apart from the data behind the plot."""
    rows = []
    for label, ours, published, _ in findings.rows:
        figure = (
            {"ours": ours} if isinstance(ours, str) else {"ours": ours.mean, "error": ours.error}
        )
        rows.append({"label": label, "published": published or None, **figure})
    run = {"version": RESULTS_VERSION, "experiment": name, "size": size, "scale": scale}
    return run | {
        "seed": seed,
        "title": findings.title,
        "note": findings.note or None,
        "rows": rows,
    }


@contextmanager
def _results_folder(folder: Path) -> Iterator[None]:
    """Make `folder` before the work begins, and take it away if that fails with nothing saved."""
    new = [path for path in (folder, *folder.parents) if not path.exists()]
    folder.mkdir(parents=True, exist_ok=True)
    try:
        yield
    except BaseException:
        with suppress(OSError):  # A folder that holds a checkpoint stays.
            for path in new:
                path.rmdir()
        raise


def _check(name: str, size: str, scale: float) -> None:
    if name not in EXPERIMENTS:
        raise InputError(f"no experiment is called {quoted(name)}; {advice(name, EXPERIMENTS)}")
    if size not in list(Size):
        raise InputError(f"the size is quick or paper, not {quoted(size)}")
    if not 0.001 <= scale <= 100:
        raise InputError(f"the scale must be from 0.001 to 100, not {scale}")


def _note(size: str, scale: float) -> str:
    """Return the sentences that tell a smaller run from a failed reproduction."""
    if size == Size.PAPER:
        if scale == 1:
            return ""
        return f"This is {scale:g} times the paper's size. For the paper's own, leave out --scale."
    times = "" if scale == 1 else f"{scale:g} times "
    return (
        f"This is {times}the quick size, which does less work than the paper, so expect it to fall "
        "short or be less exact.\nFor the paper's size, add --size paper."
    )


def _plot(findings: Findings, path: Path) -> None:
    def draw(figure: Any) -> None:
        figure.suptitle(findings.title, fontsize=11)
        if findings.note:
            panel, footer = figure.subfigures(2, height_ratios=[12, 1])
            footer.text(0.5, 0.5, findings.note, ha="center", va="center", size=9, style="italic")
            findings.draw(panel)
        else:
            findings.draw(figure)

    try:
        save_figure(path, (9, 5.5), draw)
    except InputError as error:
        findings.warnings.append(f"No plot was drawn: {error}")
    else:
        findings.files.append(path)
