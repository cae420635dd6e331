"""batches.jsonl, which gets one line for each batch as soon as that is played."""

import fcntl
import os
import re
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Self

import msgspec

from tdg_bots.tournament.schedule.batches import Batch, Schedule
from tdg_bots.tournament.schedule.match_result import MatchResult
from tdg_engine import InputError

_FILE = "batches.jsonl"
_LINE_START = re.compile(rb"\s*\[([0-9]{1,12}),")
_SYNC_SECONDS = 1  # A killed process loses nothing, and a power cut at most this.


class _Line(msgspec.Struct, array_like=True):
    number: int
    results: list[MatchResult]
    agents: tuple[int, int] | None = None  # Release 0.1 did not write this.


class BatchLog:
    """The log of the tournament in `folder`, opened for adding to. One process may do that."""

    def __init__(self, folder: Path) -> None:
        self._file = (folder / _FILE).open("a+b")
        try:
            fcntl.flock(self._file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            self._file.close()
            raise InputError(f"the tournament in {folder} is running already") from None
        if (size := self._file.tell()) and os.pread(self._file.fileno(), 1, size - 1) != b"\n":
            self._file.write(b"\n")  # A crash has cut the last line short.
        self._synced = time.monotonic()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._file.close()

    def add(self, batch: Batch, results: list[MatchResult]) -> None:
        self._file.write(msgspec.json.encode(_Line(batch.number, results, batch.agents)) + b"\n")
        self._file.flush()
        if time.monotonic() - self._synced > _SYNC_SECONDS:
            os.fsync(self._file.fileno())
            self._synced = time.monotonic()


def logged_batches(folder: Path, schedule: Schedule) -> Iterator[tuple[Batch, list[MatchResult]]]:
    """Yield the batches that were played, in order. `schedule` may grow meanwhile.

    A line that is damaged, or that does not fit the schedule, counts as not played.
    """
    if not (folder / _FILE).exists():
        return
    with (folder / _FILE).open("rb") as file:
        places, place = {}, 0
        for text in file:
            if start := _LINE_START.match(text):
                places[int(start[1])] = place
            place += len(text)
        for number in sorted(places):
            if number >= schedule.batch_count:
                return
            file.seek(places[number])
            try:
                line = msgspec.json.decode(file.readline(), type=_Line)
            except (msgspec.DecodeError, UnicodeError, RecursionError):
                continue
            batch = schedule.batch(number)
            if len(line.results) == len(batch.matches) and line.agents in (None, batch.agents):
                yield batch, line.results
