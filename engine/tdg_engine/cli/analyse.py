"""`tdg-engine analyse`."""

import json
from pathlib import Path
from typing import Annotated

import typer

from tdg_engine.analysis.decisions import DEFAULT_ANALYST, ERROR
from tdg_engine.analysis.match_report import LEGEND, MatchAnalysis, html_report
from tdg_engine.analysis.matches import analyse_files
from tdg_engine.cli import shared
from tdg_engine.runtime.atomic import write_atomically
from tdg_engine.runtime.console import say
from tdg_engine.runtime.errors import InputError


def analyse(
    paths: Annotated[
        list[Path], typer.Argument(metavar="FILE...", help=".mat, .txt, .sgf, .xg, or folders.")
    ],
    agent: Annotated[str, typer.Option(help="The net that judges.")] = DEFAULT_ANALYST,
    ply: shared.Ply = None,
    trials: shared.RolloutTrials = None,
    least: Annotated[float, typer.Option(min=0.001, help="List errors of this size.")] = ERROR,
    recheck: Annotated[bool, typer.Option(help="Judge each error again, one level deeper.")] = True,
    length: shared.Length = None,
    html: Annotated[Path | None, typer.Option(help="Also write a page with diagrams.")] = None,
    workers: shared.Workers = None,
    as_json: shared.AsJson = False,
) -> None:
    """Show each player's PR, error rates and luck, and where they went wrong."""
    agent = shared.agent_with(agent, ply=ply, rollout=trials)
    if html and html.suffix.lower() not in (".html", ".htm"):
        raise InputError("--html takes the name of the page to write, such as report.html")
    if html and not html.parent.is_dir():
        raise InputError(f"{html}: the folder {html.parent} does not exist")
    failed: list[dict[str, str]] = []
    reports: list[object] = []
    for_page: list[MatchAnalysis] = []  # these are large, so they are kept only for a page

    def on_error(file: Path, error: InputError) -> None:
        failed.append({"file": str(file), "error": str(error)})
        say(f"error: {error}")

    with shared.progress_bar("Analysing") as on_progress:
        for analysis in analyse_files(
            paths,
            agent=agent,
            least=least,
            recheck=recheck,
            length=length,
            workers=workers,
            on_error=on_error,
            on_progress=on_progress,
        ):
            shared.warn_about(analysis.file, analysis.warnings)
            reports.append(analysis.as_json() if as_json else str(analysis))
            if html:
                for_page.append(analysis)
    if as_json:
        print(json.dumps({"agent": agent, "matches": reports, "failed": failed}))
    elif reports:
        print(*reports, LEGEND, sep="\n\n")
    if html and for_page:
        write_atomically(html, html_report(for_page))
        say(f"Wrote {html}")
    if failed:
        raise typer.Exit(2)
