"""The one thread that uses the database. Whatever queues up during a commit shares the next."""

import asyncio
import logging
import sqlite3
import threading
import time
from collections.abc import Callable
from functools import partial
from queue import SimpleQueue
from typing import Any, TypeVar

import msgspec

from tdg_server.metrics.counters import Histogram

_T = TypeVar("_T")

Query = Callable[[sqlite3.Connection], _T]
StepRow = tuple[int, int, str, str | None]  # match, number, actions, reserves

# One statement for all rows: the thread would otherwise wait for the GIL again at each.
_INSERT_STEPS = """
    INSERT OR REPLACE INTO steps SELECT json_extract(value, '$[0]'), json_extract(value, '$[1]'),
    json_extract(value, '$[2]'), json_extract(value, '$[3]') FROM json_each(?)
"""
# So many jobs queue up during one commit only when the processor or the disk is overloaded.
_CROWD = 100
# The log's pages between checkpoints. Commits wait for a checkpoint, so each should be short; but
# fewer and longer ones cost less in all, which matters more under overload.
_CHECKPOINT_PAGES, _CROWDED_CHECKPOINT_PAGES = 500, 8000

log = logging.getLogger(__name__)


class StoreError(Exception):
    """The database failed, and nothing was changed. The message is fit for a user."""


class _Job(msgspec.Struct):
    step: StepRow | None
    query: Query[Any] | None
    writes: bool
    done: Callable[[Any], object]  # gets the query's result, or a `StoreError`


class Writer:
    """The writer runs queries on its thread, and answers on the event loop after the commit.

    With `on_loop` it runs them on the event loop, which is quicker if no commit waits for the disk.
    """

    def __init__(self, db: sqlite3.Connection, commit_times: Histogram, on_loop: bool) -> None:
        self._db, self._on_loop = db, on_loop
        self._commit_times = commit_times
        self._loop = asyncio.get_running_loop()
        self._waiting: list[_Job] = []
        self._batches: SimpleQueue[list[_Job] | None] = SimpleQueue()
        self.is_behind = False  # whether a crowd of jobs had queued up for the last commit
        self._working = False
        self._failing = False
        self._checkpoint_pages = 0
        self._thread = threading.Thread(target=self._work, name="store", daemon=True)
        self._thread.start()

    def commit(
        self, step: StepRow | None, query: Query[Any] | None, done: Callable[[Any], object]
    ) -> None:
        """Write a step of a match and run `query`, both or neither."""
        self._add(_Job(step, query, True, done))

    def write_later(self, query: Query[Any]) -> None:
        """Queue a write without waiting, for bookkeeping that nobody is told is saved."""
        self._add(_Job(None, query, True, lambda _: None))

    def write(self, query: Query[_T]) -> "asyncio.Future[_T]":
        """Run a query in a transaction, and give its result once that is committed."""
        return self._ask(query, writes=True)

    def read(self, query: Query[_T]) -> "asyncio.Future[_T]":
        """Run a query that changes nothing. It sees all earlier writes, even on a full disk."""
        return self._ask(query, writes=False)

    async def close(self) -> None:
        """Finish the queued jobs, and end the thread."""
        while self._working:
            await self.read(lambda _: None)
        self._batches.put(None)
        self._thread.join()

    def _ask(self, query: Query[_T], writes: bool) -> "asyncio.Future[_T]":
        future: asyncio.Future[_T] = self._loop.create_future()
        self._add(_Job(None, query, writes, partial(_resolve, future)))
        return future

    def _add(self, job: _Job) -> None:
        self._waiting.append(job)
        if not self._working:
            self._working = True
            self._loop.call_soon(self._hand_over)

    def _hand_over(self) -> None:
        self._working = bool(self._waiting)
        batch, self._waiting = self._waiting, []
        if batch and self._on_loop:
            self._loop.call_soon(self._deliver, batch, self._run(batch))
        elif batch:
            self._batches.put(batch)

    def _deliver(self, batch: list[_Job], results: list[Any]) -> None:
        self._hand_over()
        self.is_behind = len(batch) >= _CROWD
        for job, result in zip(batch, results, strict=True):
            try:
                job.done(result)
            except Exception:
                log.exception("a fault after a commit")

    def _work(self) -> None:
        while batch := self._batches.get():
            self._loop.call_soon_threadsafe(self._deliver, batch, self._run(batch))

    def _run(self, batch: list[_Job]) -> list[Any]:
        """Return each job's result. All the writes come first, in one transaction."""
        writes = [job for job in batch if job.writes]
        written = iter(self._write(writes) if writes else ())
        return [next(written) if job.writes else self._read(job) for job in batch]

    def _read(self, job: _Job) -> Any:
        assert job.query
        try:
            return job.query(self._db)
        except Exception as error:
            return self._failure(error)

    def _write(self, jobs: list[_Job]) -> list[Any]:
        started = time.monotonic()
        try:
            results = self._transact(jobs)
        except Exception as error:
            if len(jobs) > 1 and not isinstance(error, sqlite3.OperationalError):
                # One job is at fault, and must not take the others with it.
                return [self._write([job])[0] for job in jobs]
            return [self._failure(error)] * len(jobs)
        self._commit_times.observe(time.monotonic() - started)
        if self._failing:
            log.warning("the database can be written again")
            self._failing = False
        return results

    def _transact(self, jobs: list[_Job]) -> list[Any]:
        pages = _CROWDED_CHECKPOINT_PAGES if len(jobs) >= _CROWD else _CHECKPOINT_PAGES
        if pages != self._checkpoint_pages:
            self._db.execute(f"PRAGMA wal_autocheckpoint = {pages}").fetchall()
            self._checkpoint_pages = pages
        steps = msgspec.json.encode([job.step for job in jobs if job.step]).decode()
        if not any(job.query for job in jobs):
            self._db.execute(_INSERT_STEPS, (steps,))
            return [None] * len(jobs)
        with self._db:
            self._db.execute("BEGIN IMMEDIATE")
            self._db.execute(_INSERT_STEPS, (steps,))
            return [job.query and job.query(self._db) for job in jobs]

    def _failure(self, error: Exception) -> StoreError:
        if not isinstance(error, sqlite3.OperationalError):
            log.error("a database job failed", exc_info=error)
            return StoreError("an internal error")
        if not self._failing:
            log.error("refusing actions until the database can be written: %s", error)
        self._failing = True
        return StoreError(
            {
                sqlite3.SQLITE_FULL: "its disk is full",
                sqlite3.SQLITE_IOERR: "its disk is full or failing",
            }.get(error.sqlite_errorcode & 0xFF, "its database cannot be written")
        )


def _resolve(future: "asyncio.Future[Any]", result: Any) -> None:
    if future.cancelled():
        return
    if isinstance(result, StoreError):
        future.set_exception(StoreError(*result.args))
    else:
        future.set_result(result)
