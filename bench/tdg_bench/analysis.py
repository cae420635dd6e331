"""`tdg-bench analysis`: our match analysis beside GNU Backgammon's default, one thread each."""

import json
import time
from pathlib import Path
from typing import Annotated, Any

import typer

from tdg_engine import MatchView
from tdg_engine.agents.loading import load_analyst
from tdg_engine.analysis.decisions import DEFAULT_ANALYST, ERROR, Decision, analyse_game
from tdg_engine.analysis.performance import Performance
from tdg_engine.formats import match_files, position_id, read_match
from tdg_engine.rules import Record
from tdg_engine.runtime.console import columns, progress

# Error rates agree if they are within this share of gnubg's, or this many thousandths.
_SHARE, _THOUSANDTHS = 0.15, 1.0


def analysis(
    paths: Annotated[list[Path], typer.Argument(metavar="FILE...", help="Match files or folders.")],
    agent: Annotated[str, typer.Option(help="The net that judges.")] = DEFAULT_ANALYST,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON.")] = False,
) -> None:
    """Analyse matches here and in gnubg, and compare error rates, very bad moves and time."""
    from tdg_bench.gnubg_peer import gnubg_peer

    records = {file: read_match(file).record for file in match_files(paths)}
    analyst, players, flags = load_analyst(agent), [], []
    analyst.warm_up()
    analyst.roll_equities(MatchView())
    seconds = {"ours": 0.0, "gnubg": 0.0}
    with gnubg_peer() as gnubg, progress("Matches", len(records)) as advance:
        for file, record in records.items():
            started, games = time.process_time(), enumerate(record.games(), 1)
            ours = [one for number, game in games for one in analyse_game(analyst, game, number)]
            seconds["ours"] += time.process_time() - started
            theirs, spent = gnubg.analyse(record)
            seconds["gnubg"] += spent
            players += _players(file, record, ours, theirs["error_rates"])
            flagged = {_key(decision) for decision in ours if decision.loss >= ERROR}
            flags += [tuple(move) in flagged for move in theirs["very_bad"]]
            advance(1)
    figures = {"players": players, "very_bad": len(flags), "flagged": sum(flags)}
    print(
        json.dumps(figures | {"seconds": seconds}) if as_json else _table(players, flags, seconds)
    )


def _players(
    file: Path, record: Record, ours: list[Decision], theirs: list[float]
) -> list[dict[str, Any]]:
    rates = [Performance.of_seat(ours, seat).error_rate for seat in (0, 1)]
    return [
        {"file": file.name, "player": name, "ours": rate, "gnubg": other}
        | {"agrees": abs(rate - other) <= max(_SHARE * other, _THOUSANDTHS)}
        for name, rate, other in zip(record.players, rates, theirs, strict=True)
    ]


def _key(decision: Decision) -> tuple[int, str, int]:
    """Identify a decision as gnubg does: by seat, the board on roll, and the sum of the dice."""
    view, roll = decision.view, decision.roll
    board = view.position if view.on_roll else view.position.flipped()
    return decision.seat, position_id(board), roll.high + roll.low if roll else 0


def _table(players: list[dict[str, Any]], flags: list[bool], seconds: dict[str, float]) -> str:
    rows = [
        (
            one["file"],
            one["player"],
            f"{one['ours']:.1f}",
            f"{one['gnubg']:.1f}",
            "" if one["agrees"] else "differs",
        )
        for one in players
    ]
    ours, theirs = seconds["ours"], seconds["gnubg"]
    return "\n".join(
        [
            *columns([("file", "player", "ours", "gnubg", ""), *rows], left={0, 1, 4}),
            f"{sum(one['agrees'] for one in players)} of {len(players)} error rates are within "
            f"{_SHARE:.0%} or one thousandth of gnubg's.",
            f"We list {sum(flags)} of the {len(flags)} decisions that gnubg marks very bad.",
            f"Processor time: ours {ours:.1f} s, gnubg {theirs:.1f} s, {theirs / ours:.1f}x.",
        ]
    )
