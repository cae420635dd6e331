"""An analysis as a table, as JSON and as a page."""

from collections.abc import Iterator
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from tdg_engine.analysis.decisions import Decision, Kind
from tdg_engine.analysis.performance import Performance
from tdg_engine.formats import MatchFile, gnu_id, xgid
from tdg_engine.formats.diagram import diagram
from tdg_engine.runtime import pages
from tdg_engine.runtime.console import columns, printable

_HEADINGS = ("player", "PR", "error rate", "checker", "cube", "luck", "blunders", "grade")
_UNITS = "Error rates are thousandths of equity per decision. A blunder (??) loses 0.16 or more."


@dataclass(frozen=True)
class Report:
    file: Path
    players: tuple[str, str]
    length: int
    score: tuple[int, int]
    warnings: tuple[str, ...]
    performances: list[Performance]
    errors: list[Decision]

    @classmethod
    def of(cls, file: Path, match: MatchFile, decisions: list[Decision], least: float) -> "Report":
        record = match.record
        return cls(
            file,
            record.players,
            record.start.rules.length,
            record.final().score,
            match.warnings,
            [Performance.of_seat(decisions, seat) for seat in (0, 1)],
            [decision for decision in decisions if decision.loss >= least],
        )

    @property
    def title(self) -> str:
        (left, right), (first, second) = self.players, self.score
        stakes = f"{self.length}-point match" if self.length else "money session"
        return f"{left} {first}, {right} {second}, {stakes}"

    def rows(self) -> Iterator[list[str]]:
        for name, own in zip(self.players, self.performances, strict=True):
            rates = (own.pr, own.error_rate, own.checker_error_rate, own.cube_error_rate)
            figures = [f"{rate:.1f}" for rate in rates]
            yield [name, *figures, f"{own.luck:+.2f}", str(own.blunders), own.grade]


def as_text(reports: list[Report]) -> Iterator[str]:
    for report in reports:
        yield printable(f"{report.file}: {report.title}")
        yield from columns([_HEADINGS, *report.rows()], left={0, 7})
        if report.errors:
            rows = [_row(report, error) for error in report.errors]
            headings = ("game", "move", "player", "roll", "played", "better", "loss", "")
            yield ""
            yield from columns([headings, *rows], left={2, 4, 5, 7})
        yield ""
    yield _UNITS


def _row(report: Report, error: Decision) -> tuple[object, ...]:
    place = error.game, error.move, report.players[error.seat], error.roll or ""
    return (*place, error.made, error.best, f"{error.loss:.3f}", error.mark)


def as_json(reports: list[Report], failures: dict[str, str], agent: str) -> dict[str, Any]:
    return {
        "agent": agent,
        "matches": [
            {
                "file": str(report.file),
                "length": report.length,
                "score": report.score,
                "players": [
                    {"name": name, **asdict(own)}
                    for name, own in zip(report.players, report.performances, strict=True)
                ],
                "errors": [_error_json(error) for error in report.errors],
                "warnings": report.warnings,
            }
            for report in reports
        ],
        "failed": [{"file": file, "error": cause} for file, cause in failures.items()],
    }


def _error_json(error: Decision) -> dict[str, Any]:
    return {
        "game": error.game,
        "move": error.move,
        "player": error.seat,
        "kind": error.kind.value,
        "dice": error.roll and [error.roll.high, error.roll.low],
        "played": error.made,
        "best": error.best,
        "loss": round(error.loss, 6),
        "id": gnu_id(error.view, error.roll, error.kind is Kind.TAKE),
    }


def as_page(reports: list[Report], agent: str) -> str:
    body = [f'<p class="note">Judged by {pages.text(agent)}. {_UNITS}</p>']
    for report in reports:
        body += [f"<h2>{pages.text(report.title)}</h2>", pages.table(_HEADINGS, report.rows())]
        notes = (report.file.name, *report.warnings)
        body += [f'<p class="note">{pages.text(note)}</p>' for note in notes]
        body += [_article(report, error) for error in report.errors]
    return pages.page("Match analysis", body)


def _article(report: Report, error: Decision) -> str:
    view, roll = error.view, f"{error.roll}: " if error.roll else ""
    title = f"Game {error.game}, move {error.move}: {report.players[error.seat]} (light)"
    stakes = "{}-{} to {}".format(*view.score, view.length) if view.length else "Money"
    summary = (
        f"{roll}{error.made} {error.mark} loses {error.loss:.3f}; better is {error.best}. "
        "{}{}; pips {} to {}.".format(
            stakes, ", Crawford" * view.crawford, *view.position.pip_counts()
        )
    )
    if cube := error.cube:
        equities = (cube.no_double, cube.double_take, cube.double_pass)
        labels = ("No double", "Double, take", "Double, pass")
        rows = [(label, f"{value:+.3f}") for label, value in zip(labels, equities, strict=True)]
        options = pages.table(("for the doubler", "equity"), rows)
    else:
        plays = [
            (
                ranked.play,
                f"{ranked.equity:+.3f}",
                *(f"{100 * ranked.probabilities[at]:.1f}" for at in (0, 1, 3)),
            )
            for ranked in error.plays
        ]
        made = [ranked.play for ranked in error.plays].index(error.play) if error.play else -1
        options = pages.table(("play", "equity", "win %", "gammon", "lose g."), plays, made)
    identifier = xgid(view, error.roll, error.kind is Kind.TAKE)
    return (
        f"<article>{diagram(view, error.roll)}<div><h3>{pages.text(title)}</h3>"
        f'<p>{pages.text(summary)}</p>{options}<p class="note">{identifier}</p></div></article>'
    )
