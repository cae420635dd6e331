"""Opening the data folder: the lock, the schema and its version."""

import os
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from tdg_engine.runtime.errors import InputError

DATABASE = "tdgammon.db"
_APPLICATION_ID = 0x54444730  # "TDG0"

# Script N takes the schema from version N to N + 1. Add to the list; never change an entry.
_MIGRATIONS = [
    """
    CREATE TABLE accounts (
        name TEXT PRIMARY KEY COLLATE NOCASE,
        password TEXT NOT NULL,
        rating REAL NOT NULL,
        experience INTEGER NOT NULL,
        settings TEXT NOT NULL,
        house INTEGER NOT NULL DEFAULT 0,
        banned INTEGER NOT NULL DEFAULT 0,
        last_login INTEGER NOT NULL,
        last_logout INTEGER NOT NULL,
        last_host TEXT NOT NULL
    );
    CREATE INDEX banned_accounts ON accounts (name) WHERE banned;
    CREATE TABLE mail (
        id INTEGER PRIMARY KEY AUTOINCREMENT,
        recipient TEXT NOT NULL,
        sender TEXT NOT NULL,
        time INTEGER NOT NULL,
        text TEXT NOT NULL
    );
    CREATE INDEX mail_by_recipient ON mail (recipient);
    CREATE TABLE matches (
        id INTEGER PRIMARY KEY,
        first TEXT NOT NULL,
        second TEXT NOT NULL,
        sheet TEXT NOT NULL,
        result TEXT,
        actions TEXT
    );
    CREATE INDEX matches_by_first ON matches (first);
    CREATE INDEX matches_by_second ON matches (second);
    CREATE INDEX unfinished_matches ON matches (id) WHERE result IS NULL;
    -- What has happened in an unfinished match. It moves to matches.actions at the end.
    CREATE TABLE steps (
        match INTEGER NOT NULL,
        number INTEGER NOT NULL,
        actions TEXT NOT NULL,
        reserves TEXT,
        PRIMARY KEY (match, number)
    ) WITHOUT ROWID;
    """,
]
SCHEMA_VERSION = len(_MIGRATIONS)


@contextmanager
def sole_use(folder: Path) -> Iterator[None]:
    """Refuse a second server. The system releases the lock however this process ends."""
    folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    try:
        lock = sqlite3.connect(folder / "server.lock", timeout=0, isolation_level=None)
    except sqlite3.Error as error:
        raise InputError(f"cannot write in {folder}: {error}") from None
    with closing(lock):
        try:
            lock.execute("PRAGMA journal_mode = OFF")
            lock.execute("BEGIN EXCLUSIVE")
        except sqlite3.Error as error:
            if error.sqlite_errorcode == sqlite3.SQLITE_BUSY:
                raise InputError(f"another server is using {folder}") from None
            raise InputError(f"cannot lock {folder}: {error}") from None
        yield


def open_database(folder: Path, *, create: bool, fsync: bool = True) -> sqlite3.Connection:
    path = folder / DATABASE
    if not path.exists():
        if not create:
            raise InputError(f"there is no server database in {folder}; name its folder by --data")
        create_private(path)
    try:
        db = sqlite3.connect(path, isolation_level=None, check_same_thread=False)
    except sqlite3.Error as error:
        raise InputError(f"cannot open {path}: {error}") from None
    try:
        version = _check_version(db, path)
        # Each step rewrites one page, so small pages keep the log small.
        db.execute("PRAGMA page_size = 1024")
        db.execute("PRAGMA journal_mode = WAL")
        db.execute(f"PRAGMA synchronous = {'FULL' if fsync else 'NORMAL'}")
        db.execute("PRAGMA cache_size = -32768")
        db.execute("PRAGMA wal_autocheckpoint = 4000")
        for number, script in enumerate(_MIGRATIONS[version:], version + 1):
            marks = f"PRAGMA user_version = {number}; PRAGMA application_id = {_APPLICATION_ID}"
            db.executescript(f"BEGIN IMMEDIATE; {script}; {marks}; COMMIT")
    except (sqlite3.Error, InputError) as error:
        db.close()
        if isinstance(error, InputError):
            raise
        raise InputError(f"cannot open {path}: {error}") from None
    return db


def create_private(path: Path) -> None:
    """A new empty file that only its owner can read: it will hold password hashes and seeds."""
    os.close(os.open(path, os.O_CREAT | os.O_EXCL | os.O_WRONLY, 0o600))


def _check_version(db: sqlite3.Connection, path: Path) -> int:
    (version,) = db.execute("PRAGMA user_version").fetchone()
    (application,) = db.execute("PRAGMA application_id").fetchone()
    if application != _APPLICATION_ID and db.execute("SELECT 1 FROM sqlite_master").fetchone():
        raise InputError(f"{path} is not a tdgammon database")
    if version > SCHEMA_VERSION:
        raise InputError(
            f"{path} has schema version {version}, and this release knows only up to"
            f" {SCHEMA_VERSION}; upgrade tdgammon"
        )
    return int(version)
