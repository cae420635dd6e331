"""`tdg-engine analyse`."""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Annotated

import typer

from tdg_engine.analysis.decisions import DEFAULT_ANALYST, ERROR
from tdg_engine.analysis.parallel import ParallelAnalyser
from tdg_engine.cli.analysis_report import Report, as_json, as_page, as_text
from tdg_engine.cli.shared import Length, warn_about
from tdg_engine.formats import MatchFile, match_files, read_match
from tdg_engine.rules import Record
from tdg_engine.runtime.console import progress, say
from tdg_engine.runtime.errors import InputError
from tdg_engine.runtime.workers import open_executor


def analyse(
    paths: Annotated[list[Path], typer.Argument(metavar="FILE...", help="Match files or folders.")],
    agent: Annotated[str, typer.Option(help="The net that judges.")] = DEFAULT_ANALYST,
    least: Annotated[float, typer.Option(min=0.001, help="List errors of this size.")] = ERROR,
    length: Length = None,
    html: Annotated[Path | None, typer.Option(help="Also write a page with diagrams.")] = None,
    workers: Annotated[int | None, typer.Option(min=1, max=256, help="[default: all]")] = None,
    want_json: Annotated[bool, typer.Option("--json", help="Print JSON.")] = False,
) -> None:
    """Show each player's PR, error rates and luck, and where they went wrong."""
    files = match_files(paths)
    if html and html.suffix.lower() not in (".html", ".htm"):
        raise InputError("--html takes the name of the page to write, such as report.html")
    if html and not html.parent.is_dir():
        raise InputError(f"{html}: the folder {html.parent} does not exist")
    read: list[tuple[Path, MatchFile]] = []
    failures: dict[str, str] = {}
    with open_executor(workers) as pool, progress("Matches", len(files)) as advance:

        def records() -> Iterator[Record]:
            for file in files:
                try:
                    read.append((file, read_match(file, length)))
                except InputError as error:
                    failures[str(file)] = str(error)
                    say(f"error: {error}")
                    advance(1)
                    continue
                warn_about(file, read[-1][1].warnings)
                yield read[-1][1].record

        reports = []
        for decisions in ParallelAnalyser(agent, pool).analyse(records()):
            reports.append(Report.of(*read.pop(0), decisions, least))
            advance(1)
    if want_json:
        print(json.dumps(as_json(reports, failures, agent)))
    elif reports:
        print("\n".join(as_text(reports)))
    if html and reports:
        html.write_text(as_page(reports, agent), encoding="utf-8")
        say(f"Wrote {html}")
    if failures:
        raise typer.Exit(2)
