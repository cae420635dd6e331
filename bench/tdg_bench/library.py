"""`tdg-bench library`: how long a large library takes to open, and how large its file is."""

import json
import statistics
import tempfile
import time
from collections.abc import Callable
from dataclasses import replace
from datetime import datetime, timedelta
from pathlib import Path
from typing import Annotated

import typer

from tdg_engine import Record, analyse, load_agent, play_match
from tdg_engine.agents.shipped import BEST_NET
from tdg_engine.library import Drills, Library
from tdg_engine.runtime.console import columns, progress

_PLAYED = 20  # different matches, whose rows are copied to make up the number
_LENGTH = 5
_REPEATS = 5
_ME = "me"

# For each table, its columns after the match's number, as they are to be copied.
_COPIED = {
    "records": "record",
    "analyses": "decisions",
    "sides": "seat, name, folded_name, score, pr, luck",
    "tallies": "seat, category, loss, decisions",
    "errors": "seat, decision, problem || ?1, loss",  # so that no two errors are one problem
}


def library(
    matches: Annotated[int, typer.Option(min=_PLAYED, max=100_000)] = 10_000,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON.")] = False,
) -> None:
    """Fill a temporary library with analysed 5-point matches, and time what a player waits for."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "library.db")
        _fill(path, matches)
        with Library(path) as filled:
            errors = len(Drills(filled).keys)
        tasks = {"open": _open, "drills": _first_drill, "review": _fetch_a_match}
        seconds = {name: _median_seconds(task, path) for name, task in tasks.items()}
        size = path.stat().st_size
    if as_json:
        print(json.dumps({"matches": matches, "errors": errors, "bytes": size, "seconds": seconds}))
        return
    rows = [
        ("Open: list every match, and read the PR and its graph", f"{seconds['open']:.3f} s"),
        (f"Find the first drill among {errors:,} errors", f"{seconds['drills']:.3f} s"),
        ("Fetch one match with its analysis", f"{seconds['review']:.3f} s"),
        ("Size of the file", f"{size / 1e6:,.0f} MB"),
    ]
    print(*columns(rows), f"{matches:,} matches; medians of {_REPEATS} runs.", sep="\n")


def _fill(path: Path, matches: int) -> None:
    first_day = datetime.now() - timedelta(hours=matches)
    with Library(path) as filled, progress("Matches", matches) as advance:
        filled.player.add_name(_ME)
        for seed in range(_PLAYED):
            record = _played_match(seed)
            match_id = filled.add(record, first_day + timedelta(hours=seed)).id
            decisions = analyse(record, agent=BEST_NET, recheck=False).decisions
            filled.store_analysis(match_id, decisions, BEST_NET)
            advance(1)
        with filled.database.transaction():
            for match_id in range(_PLAYED + 1, matches + 1):
                _copy(
                    filled, match_id % _PLAYED + 1, match_id, first_day + timedelta(hours=match_id)
                )
                advance(1)


def _played_match(seed: int) -> Record:
    players = load_agent(f"{BEST_NET}:noise=0.06"), load_agent(BEST_NET)
    record = play_match(*players, length=_LENGTH, seed=seed)
    return replace(record, players=(_ME, f"opponent {seed}"))


def _copy(filled: Library, source: int, copy: int, played: datetime) -> None:
    filled.database.rows(
        "INSERT INTO matches SELECT ?1, randomblob(16), ?2, length, winner, own_seat,"
        " counts_for_pr, agent, failure FROM matches WHERE id = ?3",
        *(copy, played.timestamp(), source),
    )
    for table, kept in _COPIED.items():
        query = f"INSERT INTO {table} SELECT ?1, {kept} FROM {table} WHERE match_id = ?2"
        filled.database.rows(query, copy, source)


def _median_seconds(task: Callable[[Library], object], path: Path) -> float:
    seconds = []
    for _ in range(_REPEATS):
        started = time.perf_counter()
        with Library(path) as opened:
            task(opened)
        seconds.append(time.perf_counter() - started)
    return statistics.median(seconds)


def _open(opened: Library) -> object:
    return opened.entries(), opened.player.totals(), opened.player.history()


def _first_drill(opened: Library) -> object:
    drills = Drills(opened)
    return drills.problem(drills.agenda().new[0])


def _fetch_a_match(opened: Library) -> object:
    return opened.record(1), opened.decisions(1)
