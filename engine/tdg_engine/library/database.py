"""The library's SQLite file: its tables, its version, and transactions on it."""

import sqlite3
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from tdg_engine.runtime.errors import InputError
from tdg_engine.runtime.versioned import check_version, damaged

VERSION = 1
# Another process holds the write lock for milliseconds at a time, so this is ample.
BUSY_SECONDS = 20
_APPLICATION_ID = int.from_bytes(b"TDGL")

# The large values have tables of their own, so that listing matches never reads them.
_SCHEMA = """
CREATE TABLE matches (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    fingerprint BLOB NOT NULL,
    played REAL NOT NULL,  -- seconds since 1970
    length INTEGER NOT NULL,
    winner INTEGER,
    own_seat INTEGER,  -- set if the match was played in the client
    counts_for_pr INTEGER NOT NULL,
    agent TEXT,  -- that analysed it, and NULL while it waits for that
    failure TEXT  -- why it could not be analysed
);
CREATE INDEX matches_by_fingerprint ON matches (fingerprint);
CREATE TABLE records (
    match_id INTEGER PRIMARY KEY REFERENCES matches ON DELETE CASCADE,
    record BLOB NOT NULL
);
CREATE TABLE analyses (
    match_id INTEGER PRIMARY KEY REFERENCES matches ON DELETE CASCADE,
    decisions BLOB NOT NULL
);
CREATE TABLE sides (
    match_id INTEGER NOT NULL REFERENCES matches ON DELETE CASCADE,
    seat INTEGER NOT NULL,
    name TEXT NOT NULL,
    folded_name TEXT NOT NULL,
    score INTEGER NOT NULL,
    pr REAL,
    luck REAL,
    PRIMARY KEY (match_id, seat)
) WITHOUT ROWID;
CREATE TABLE tallies (
    match_id INTEGER NOT NULL REFERENCES matches ON DELETE CASCADE,
    seat INTEGER NOT NULL,
    category TEXT NOT NULL,
    loss REAL NOT NULL,
    decisions INTEGER NOT NULL,
    PRIMARY KEY (match_id, seat, category)
) WITHOUT ROWID;
CREATE TABLE errors (
    match_id INTEGER NOT NULL REFERENCES matches ON DELETE CASCADE,
    seat INTEGER NOT NULL,
    decision INTEGER NOT NULL,  -- its index in the analysis
    problem TEXT NOT NULL,  -- its key
    loss REAL NOT NULL,
    PRIMARY KEY (match_id, seat, decision)
) WITHOUT ROWID;
CREATE INDEX errors_by_problem ON errors (problem);
CREATE TABLE files (
    path BLOB PRIMARY KEY,
    stamp TEXT NOT NULL,  -- changes when the file does
    match_id INTEGER NOT NULL REFERENCES matches ON DELETE CASCADE
);
CREATE INDEX files_by_match ON files (match_id);
CREATE TABLE names (folded_name TEXT PRIMARY KEY, name TEXT NOT NULL);
CREATE TABLE cards (
    deck TEXT NOT NULL,
    problem TEXT NOT NULL,
    first_asked REAL NOT NULL,
    due REAL NOT NULL,
    schedule TEXT NOT NULL,  -- the card as the fsrs package writes it
    PRIMARY KEY (deck, problem)
)
"""


class Database:
    """This is an open library file. Threads may share this object, and processes the file."""

    def __init__(self, path: Path) -> None:
        self.path, self._lock = path, threading.RLock()
        with self._translating_errors():
            path.parent.mkdir(parents=True, exist_ok=True)
            self._connection = sqlite3.connect(
                path, BUSY_SECONDS, isolation_level=None, check_same_thread=False
            )
            try:
                self._prepare()
            except BaseException:
                self._connection.close()
                raise

    def close(self) -> None:
        with self._lock:
            self._connection.close()

    def rows(self, query: str, *values: object) -> list[Any]:
        """Run one statement, and return all of its rows."""
        with self._lock, self._translating_errors():
            return self._connection.execute(query, values).fetchall()

    @contextmanager
    def transaction(self) -> Iterator[None]:
        """Make the statements run inside take effect together or not at all. It may be nested."""
        with self._lock:
            if self._connection.in_transaction:
                yield
                return
            self.rows("BEGIN IMMEDIATE")
            try:
                yield
                self.rows("COMMIT")
            finally:
                self._connection.rollback()

    def _prepare(self) -> None:
        if self._is_empty():
            with self.transaction():
                if self._is_empty():  # Another process may have been quicker.
                    for statement in _SCHEMA.split(";"):
                        self.rows(statement)
                    self.rows(f"PRAGMA application_id = {_APPLICATION_ID}")
                    self.rows(f"PRAGMA user_version = {VERSION}")
        if self.rows("PRAGMA application_id")[0][0] != _APPLICATION_ID:
            raise InputError(f"{self.path} is some other database, and not a library of matches")
        check_version(self.path, "library", self.rows("PRAGMA user_version")[0][0], VERSION)
        self.rows("PRAGMA foreign_keys = ON")

    def _is_empty(self) -> bool:
        return not self.rows("SELECT 1 FROM sqlite_master LIMIT 1")

    @contextmanager
    def _translating_errors(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            raise InputError(f"cannot use the library {self.path}: {error.strerror}") from None
        except (sqlite3.OperationalError, sqlite3.ProgrammingError) as error:
            raise InputError(f"cannot use the library {self.path}: {error}") from None
        except sqlite3.DatabaseError as error:
            raise damaged(self.path, str(error)) from None
