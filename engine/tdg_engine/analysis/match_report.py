"""The result of analysing a match, as a table, as JSON and as a page with diagrams."""

from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

from tdg_engine.analysis.decisions import BLUNDER, DEFAULT_ANALYST, ERROR, Decision, Kind
from tdg_engine.analysis.performance import Performance
from tdg_engine.formats import gnu_id, xgid
from tdg_engine.formats.text_board import stakes_text
from tdg_engine.rules import Record
from tdg_engine.runtime.console import columns, printable

LEGEND = (
    "PR is 500 times the mean loss. Error rates are thousandths of equity per decision.\n"
    f"An error (?) loses {ERROR} or more, and a blunder (??) {BLUNDER} or more."
)

_PLAYER_HEADINGS = ("player", "PR", "error rate", "checker", "cube", "luck", "blunders", "grade")
_ERROR_HEADINGS = ("game", "move", "player", "roll", "played", "better", "loss", "")


@dataclass(frozen=True)
class MatchAnalysis:
    """This is a match with a verdict on every decision in it. It prints as two tables."""

    record: Record = field(repr=False)
    decisions: Sequence[Decision] = field(repr=False)
    agent: str = DEFAULT_ANALYST  # that judged them
    least: float = ERROR  # the smallest loss among `errors`
    warnings: tuple[str, ...] = ()  # about the file
    file: Path | None = None

    @property
    def players(self) -> tuple[Performance, Performance]:
        """Return each player's performance, by seat."""
        left, right = self.record.players
        decisions = self.decisions
        return Performance.of_seat(decisions, 0, left), Performance.of_seat(decisions, 1, right)

    @property
    def errors(self) -> list[Decision]:
        """Return the decisions that lost `least` or more, in the order in which they were made."""
        return [decision for decision in self.decisions if decision.loss >= self.least]

    @property
    def title(self) -> str:
        """Return the players, the score and what was played for."""
        (left, right), (first, second) = self.record.players, self.record.final().score
        length = self.record.start.rules.length
        stakes = f"{length}-point match" if length else "money session"
        return f"{left} {first}, {right} {second}, {stakes}"

    def as_json(self) -> dict[str, Any]:
        """Return one of the `matches` that `tdg-engine analyse --json` prints."""
        return {
            "file": str(self.file) if self.file else None,
            "length": self.record.start.rules.length,
            "score": list(self.record.final().score),
            "players": [{"name": player.name} | asdict(player) for player in self.players],
            "errors": [_error_json(error) for error in self.errors],
            "warnings": list(self.warnings),
        }

    def as_html(self) -> str:
        """Return a self-contained page, with a diagram of each error."""
        return html_report([self])

    def __str__(self) -> str:
        lines = [printable(f"{self.file}: {self.title}" if self.file else self.title)]
        lines += columns([_PLAYER_HEADINGS, *map(_player_row, self.players)], left={0, 7})
        if errors := self.errors:
            rows = [_error_row(error, self.record.players[error.seat]) for error in errors]
            lines += ["", *columns([_ERROR_HEADINGS, *rows], left={2, 4, 5, 7})]
        return "\n".join(lines)


def html_report(analyses: Iterable[MatchAnalysis]) -> str:
    """Return one self-contained page for any number of analyses."""
    # Jinja2 takes longer to import than a hint takes to answer.
    from markupsafe import Markup

    from tdg_engine.formats.diagram import diagram
    from tdg_engine.runtime.templates import render

    def picture(error: Decision) -> Markup:
        best = error.plays[0].play if error.plays else None
        return Markup(diagram(error.view, error.roll, error.play, best))

    return render(
        "tdg_engine.analysis",
        "match_report.html",
        analyses=list(analyses),
        legend=LEGEND,
        player_headings=_PLAYER_HEADINGS,
        player_row=_player_row,
        picture=picture,
        stakes_text=stakes_text,
        identifier=lambda error: xgid(error.view, error.roll, error.kind is Kind.TAKE),
    )


def _player_row(player: Performance) -> list[str]:
    rates = (player.pr, player.error_rate, player.checker_error_rate, player.cube_error_rate)
    figures = [f"{rate:.1f}" for rate in rates]
    return [player.name, *figures, f"{player.luck:+.2f}", str(player.blunders), player.pr_grade]


def _error_row(error: Decision, name: str) -> tuple[object, ...]:
    place = error.game, error.move, name, error.roll or ""
    return (*place, error.made, error.best, f"{error.loss:.3f}", error.mark)


def _error_json(error: Decision) -> dict[str, Any]:
    return {
        "game": error.game,
        "move": error.move,
        "player": error.seat,
        "kind": error.kind.value,
        "dice": [error.roll.high, error.roll.low] if error.roll else None,
        "played": error.made,
        "best": error.best,
        "loss": round(error.loss, 6),
        "id": gnu_id(error.view, error.roll, error.kind is Kind.TAKE),
        "rechecked": error.is_rechecked,
    }
