"""The files that sum a tournament up: JSON, CSV and a page."""

import csv
import io
import json
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any

from tdg_bots.tournament.reports.page import report_page
from tdg_bots.tournament.scoring.results import Results
from tdg_bots.tournament.scoring.tally import Tally
from tdg_bots.tournament.storage.batch_log import logged_batches
from tdg_bots.tournament.storage.folder import Folder
from tdg_engine.runtime.atomic import replacing, write_atomically
from tdg_engine.runtime.console import printable

_MATCH_HEADINGS = "first,second,match,won,points,against,games,luck,forfeit"
_LINE_END = "\r\n"


def write_reports(folder: Folder, tally: Tally, results: Results) -> None:
    """Write every report of what `tally` has counted into the folder."""
    content, path = results.to_json(), folder.path
    write_atomically(path / "results.json", json.dumps(content, indent=2) + "\n")
    for name in ("standings", "pairings", "worst_errors"):
        _write_table(path / f"{name}.csv", content.get(name, []))
    _write_table(path / "times.csv", [asdict(row) for row in results.times])
    with (
        replacing(path / "matches.csv") as draft,
        draft.open("w", encoding="utf-8", newline="") as file,
    ):
        file.write(_MATCH_HEADINGS + _LINE_END)
        file.writelines(_match_lines(folder, tally))
    write_atomically(path / "report.html", report_page(results))


def _write_table(path: Path, rows: Sequence[dict[str, Any]]) -> None:
    if rows:
        headings = list({key: None for row in rows for key in row})
        lines: list[Sequence[object]] = [headings]
        lines += ([row.get(key) for key in headings] for row in rows)
        write_atomically(path, "".join(_csv_cells(line) + _LINE_END for line in lines))


def _match_lines(folder: Folder, tally: Tally) -> Iterator[str]:
    """Yield the lines of matches.csv. They are spelled by hand, since there may be millions."""
    labels, has_luck = folder.plan.labels, folder.plan.adjusts_for_luck
    for batch, results in logged_batches(folder.path, tally.schedule):
        if batch.number >= tally.counted:
            return
        names = _csv_cells(labels[agent] for agent in batch.agents)
        for match, one in enumerate(results, batch.matches.start + 1):
            luck = one.luck / 1e6 if has_luck else ""
            reason = _csv_cells([one.forfeit]) if one.forfeit else ""
            yield (
                f"{names},{match},{one.won},{one.points},{one.against},{one.games},{luck},{reason}"
                f"{_LINE_END}"
            )


def _csv_cells(cells: Iterable[object]) -> str:
    line = io.StringIO()
    csv.writer(line, lineterminator="").writerow(map(_as_text, cells))
    return line.getvalue()


def _as_text(cell: object) -> object:
    """Mark any text that a spreadsheet would take for a formula."""
    if not isinstance(cell, str):
        return cell
    text = printable(cell)
    return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) else text
