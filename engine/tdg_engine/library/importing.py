"""Filling a library: reading match files into it, and analysing what waits."""

import os
from collections import deque
from collections.abc import Iterable, Iterator
from concurrent.futures import Executor
from datetime import date, datetime, time
from pathlib import Path
from typing import NamedTuple

from tdg_engine.analysis.decisions import DEFAULT_ANALYST
from tdg_engine.analysis.parallel import ParallelAnalyser
from tdg_engine.formats import read_match
from tdg_engine.library.matches import EmptyMatchError, Library
from tdg_engine.rules import Record
from tdg_engine.runtime.errors import InputError

_EARLIEST_YEAR = 1900  # Programs write the last days of 1899 for an unknown date.


class Imported(NamedTuple):
    """This is what became of one file. It has either a `match_id` or an `error`."""

    path: Path
    match_id: int | None = None
    is_new: bool = False
    warnings: tuple[str, ...] = ()
    error: str = ""


def import_file(library: Library, path: Path, length: int | None = None) -> Imported:
    """Add the match in a file. `length` is used if the file states none.

    A file that has not changed since it was added is not read again. A file that is no match
    gives a result with an `error`; only trouble with the library itself is raised.
    """
    try:
        status = path.stat()
    except OSError as error:
        return Imported(path, error=f"{path}: {error.strerror}")
    name, stamp = os.fsencode(path.resolve()), f"{status.st_size} {status.st_mtime_ns} {length}"
    query = "SELECT match_id FROM files WHERE path = ? AND stamp = ?"
    if known := library.database.rows(query, name, stamp):
        return Imported(path, known[0][0])
    try:
        match = read_match(path, length)
    except InputError as error:
        return Imported(path, error=str(error))
    try:
        with library.database.transaction():
            added = library.add(match.record, _when_played(match.date, status.st_mtime))
            query = "INSERT OR REPLACE INTO files VALUES (?, ?, ?)"
            library.database.rows(query, name, stamp, added.id)
    except EmptyMatchError as error:
        return Imported(path, error=f"{path}: {error}")
    return Imported(path, added.id, added.is_new, match.warnings)


def analyse_waiting(
    library: Library,
    executor: Executor,
    agent: str = DEFAULT_ANALYST,
    match_ids: Iterable[int] | None = None,
) -> Iterator[int]:
    """Analyse the matches that wait, or those of them that are given, yielding each one's number.

    Each analysis is stored as it ends. The oldest match goes first, because a client that is
    open at the same time begins with the latest. A match that the engine refuses is marked with
    the cause, and the rest go on.
    """
    to_do = deque(reversed(library.waiting()) if match_ids is None else match_ids)
    analyser, begun = ParallelAnalyser(agent, executor), deque[int]()

    def records() -> Iterator[Record]:
        while to_do:
            if library.is_waiting(match_id := to_do.popleft()):
                try:
                    record = library.record(match_id)
                except InputError as error:
                    library.store_failure(match_id, str(error))
                    continue
                begun.append(match_id)
                yield record

    analyses = analyser.analyse(records())
    while to_do or begun:
        try:
            decisions = next(analyses)
        except StopIteration:
            return
        except InputError as error:
            if not begun:
                raise
            library.store_failure(begun[0], str(error))
            to_do.extendleft(reversed(list(begun)[1:]))
            failed, analyses = begun[0], analyser.analyse(records())
            begun.clear()
            yield failed
        else:
            library.store_analysis(begun[0], decisions, agent)
            yield begun.popleft()


def _when_played(stated: date | None, changed: float) -> datetime:
    """Return the date that a file states, if that can be so, or else when it was last changed."""
    now = datetime.now()
    if stated and stated.year >= _EARLIEST_YEAR and stated <= now.date():
        return min(datetime.combine(stated, time(12)), now)
    return datetime.fromtimestamp(min(max(changed, 0), now.timestamp()))
