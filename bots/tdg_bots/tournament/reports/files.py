"""The files that sum a tournament up: JSON, CSV and a page."""

import csv
import json
from collections.abc import Iterable, Iterator, Sequence
from itertools import takewhile
from pathlib import Path

from tdg_bots.tournament.scoring import tables
from tdg_bots.tournament.scoring.tally import MAX_FORFEITS_LISTED, Results
from tdg_bots.tournament.storage.folder import Folder
from tdg_engine.runtime import pages
from tdg_engine.runtime.console import printable

_MATCH_HEADINGS = (
    "first",
    "second",
    "match",
    "won",
    "points",
    "against",
    "games",
    "luck",
    "forfeit",
)
_ROW, _PLOT, _LETTER, _LONGEST_LABEL = 30, 560, 8, 32


def write_reports(folder: Folder, results: Results, batches: int) -> None:
    """Of the first so many batches."""
    data, path = results.to_json(), folder.path
    (path / "results.json").write_text(json.dumps(data, indent=2) + "\n", encoding="utf-8")
    for name in ("standings", "pairings"):
        rows = [[_as_text(cell) for cell in row.values()] for row in data[name]]
        _write_csv(path / f"{name}.csv", list(data[name][0]), rows)
    _write_csv(path / "matches.csv", _MATCH_HEADINGS, _match_rows(folder, batches))
    (path / "report.html").write_text(_page(data), encoding="utf-8")


def _as_text(cell: object) -> object:
    """A spreadsheet would take some text for a formula."""
    if not isinstance(cell, str):
        return cell
    text = printable(cell)
    return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) else text


def _write_csv(path: Path, headings: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(headings)
        writer.writerows(rows)


def _match_rows(folder: Folder, batches: int) -> Iterator[Sequence[object]]:
    plan = folder.plan
    labels, has_luck = [_as_text(label) for label in plan.labels], plan.adjusts_for_luck
    for number, outcomes in takewhile(lambda batch: batch[0] < batches, folder.batches()):
        _, pairing, matches = plan.batch(number)
        first, second = (labels[agent] for agent in plan.pairings[pairing])
        for match, one in zip(matches, outcomes, strict=True):
            luck = one.luck / 1e6 if has_luck else ""
            yield first, second, match + 1, *one[:4], luck, one.forfeit and _as_text(one.forfeit)


def _page(results: tables.Json) -> str:
    body = [f'<p class="note">{pages.text(tables.stakes(results))}. Errors are 95% intervals.</p>']
    body += ["<h2>Elo</h2>", _elo_chart(results["standings"])]
    for title, rows in (
        ("Standings", tables.standing_rows(results)),
        ("Cross-table", tables.cross_rows(results)),
        ("Pairings", tables.pairing_rows(results)),
    ):
        body += [f"<h2>{title}</h2>", pages.table(rows[0], rows[1:])]
    body += [f"<p>{pages.text(note)}</p>" for note in tables.notes(results, MAX_FORFEITS_LISTED)]
    return pages.page("Backgammon tournament", body)


def _elo_chart(standings: list[tables.Json]) -> str:
    low = min(row["elo"] - row["elo_error"] for row in standings)
    high = max(row["elo"] + row["elo_error"] for row in standings) + 1
    step = next(
        n * 10**power for power in range(9) for n in (1, 2, 5) if high - low < 9 * n * 10**power
    )
    ticks = range(int(low // step) * step, int(high // step + 1) * step + 1, step)
    names = [row["agent"] for row in standings]
    names = [
        name if len(name) <= _LONGEST_LABEL else "…" + name[1 - _LONGEST_LABEL :] for name in names
    ]
    left, bottom = _LETTER * max(map(len, names)) + 30, _ROW * len(standings) + 10

    def x(elo: float) -> float:
        return round(left + _PLOT * (elo - ticks[0]) / (ticks[-1] - ticks[0]), 1)

    parts = [
        f'<path d="M{x(tick)} 0V{bottom}" stroke="var(--rule)"/>'
        f'<text x="{x(tick)}" y="{bottom + 16}" text-anchor="middle">{tick}</text>'
        for tick in ticks
    ]
    for rank, (name, row) in enumerate(zip(names, standings, strict=True)):
        y, elo, error = _ROW * rank + 20, row["elo"], row["elo_error"]
        parts.append(
            f'<text x="{left - 16}" y="{y + 4}" text-anchor="end">{pages.text(name)}</text>'
            f'<path d="M{x(elo - error)} {y - 5}v10m0-5H{x(elo + error)}m0-5v10" '
            'stroke="var(--accent)" stroke-width="2"/>'
            f'<circle cx="{x(elo)}" cy="{y}" r="5" fill="var(--accent)"/>'
        )
    width, height = left + _PLOT + 30, bottom + 24
    return (
        f'<svg role="img" aria-label="Elo ratings with 95% intervals" font-size="13" '
        f'width="{width}" viewBox="0 0 {width} {height}">{"".join(parts)}</svg>'
    )
