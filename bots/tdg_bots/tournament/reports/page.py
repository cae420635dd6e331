"""report.html, a page that needs no other file and runs no script."""

from collections.abc import Sequence
from typing import NamedTuple

from tdg_bots.tournament.scoring import tables
from tdg_bots.tournament.scoring.results import Results, Standing
from tdg_bots.tournament.scoring.tally import MAX_FORFEITS_LISTED
from tdg_engine.runtime.templates import render

_PLOT_WIDTH, _LETTER_WIDTH, _MARGIN = 560, 8, 30  # in pixels
_LONGEST_LABEL, _MOST_TICKS = 32, 9


class _EloBar(NamedTuple):
    """One agent's rating and the ends of its interval, as distances from the chart's left edge."""

    label: str
    figure: str
    low: float
    middle: float
    high: float


class _EloChart(NamedTuple):
    left: int  # where the plot begins
    width: int
    ticks: dict[int, float]  # where each rating on the axis lies
    bars: list[_EloBar]


def report_page(results: Results) -> str:
    """Return the page's HTML."""
    content = results.to_json()
    errors = tables.errors_by_agent(content)
    return render(
        "tdg_bots.tournament.reports",
        "report.html",
        description=tables.description(content),
        remarks=list(tables.remarks(content, MAX_FORFEITS_LISTED)),
        standings=tables.standing_rows(content),
        chart=_elo_chart(results.standings),
        agents=[row.agent for row in results.standings],
        wins=tables.wins_by_opponent(content),
        pairings=tables.pairing_rows(content),
        times=_time_rows(results),
        errors={agent: tables.error_rows(made) for agent, made in errors.items()},
    )


def _elo_chart(standings: Sequence[Standing]) -> _EloChart:
    low = min(row.elo - row.elo_error for row in standings)
    high = max(row.elo + row.elo_error for row in standings) + 1
    steps = (digit * 10**power for power in range(9) for digit in (1, 2, 5))
    step = next(step for step in steps if high - low < _MOST_TICKS * step)
    ticks = range(int(low // step) * step, int(high // step + 1) * step + 1, step)
    labels = [_shortened(row.agent) for row in standings]
    left = _LETTER_WIDTH * max(map(len, labels)) + _MARGIN

    def place(elo: float) -> float:
        return round(left + _PLOT_WIDTH * (elo - ticks[0]) / (ticks[-1] - ticks[0]), 1)

    bars = [
        _EloBar(
            label,
            f"{round(row.elo):+} ± {row.elo_error:.0f}",
            place(row.elo - row.elo_error),
            place(row.elo),
            place(row.elo + row.elo_error),
        )
        for label, row in zip(labels, standings, strict=True)
    ]
    return _EloChart(left, left + _PLOT_WIDTH, {tick: place(tick) for tick in ticks}, bars)


def _shortened(name: str) -> str:
    """Keep the end of a long name, where a path tells two agents apart."""
    return name if len(name) <= _LONGEST_LABEL else "…" + name[1 - _LONGEST_LABEL :]


def _time_rows(results: Results) -> tables.Rows:
    ranks = {row.agent: rank for rank, row in enumerate(results.standings, 1)}
    return [
        [
            f"{ranks[row.agent]}. {row.agent}",
            _duration(row.mean),
            _duration(row.longest),
            f"{row.decisions:,}",
        ]
        for row in sorted(results.times, key=lambda row: ranks[row.agent])
    ]


def _duration(seconds: float) -> str:
    if seconds >= 1:
        return f"{seconds:,.2f} s"
    return f"{1000 * seconds:.1f} ms" if seconds >= 0.001 else f"{1000 * seconds:.3f} ms"
