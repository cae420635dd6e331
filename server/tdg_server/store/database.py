"""Opening the data folder: its lock, the database's checks, its upgrade and its copies."""

import logging
import os
import sqlite3
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager
from itertools import count
from pathlib import Path

import msgspec

from tdg_engine.runtime.atomic import replacing
from tdg_engine.runtime.errors import InputError
from tdg_server.store.schema import MIGRATIONS, SCHEMA_VERSION

DATABASE = "tdgammon.db"
_APPLICATION_ID = 0x54444730  # "TDG0"

log = logging.getLogger(__name__)


class FolderInUseError(InputError):
    """A server is running on the data folder."""


@contextmanager
def sole_use(folder: Path, wait_seconds: float = 0) -> Iterator[None]:
    """Lock a data folder, or raise `FolderInUseError`. The lock ends with this process."""
    folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    try:
        lock = sqlite3.connect(folder / "server.lock", timeout=wait_seconds, isolation_level=None)
    except sqlite3.Error as error:
        raise InputError(f"cannot write in {folder}: {error}") from None
    with closing(lock):
        try:
            lock.execute("PRAGMA journal_mode = OFF")
            lock.execute("BEGIN EXCLUSIVE")
        except sqlite3.Error as error:
            if error.sqlite_errorcode == sqlite3.SQLITE_BUSY:
                raise FolderInUseError(f"another server is using {folder}") from None
            raise InputError(f"cannot lock {folder}: {error}") from None
        yield


def database_path(folder: Path) -> Path:
    """Return the path of a folder's database, which must exist."""
    if not (folder / DATABASE).exists():
        raise InputError(f"there is no server database in {folder}; name its folder by --data")
    return folder / DATABASE


def open_database(folder: Path, *, create: bool, fsync: bool = True) -> sqlite3.Connection:
    """Return the database, once it is known to be sound, writable and of the current version."""
    if create and not (folder / DATABASE).exists():
        # Only its owner may read it, for it will hold password hashes and seeds.
        os.close(os.open(folder / DATABASE, os.O_CREAT | os.O_EXCL | os.O_WRONLY, 0o600))
    path = database_path(folder)
    db = connect(path)
    try:
        with reporting_faults(path):
            check_pages(db, path)
            # Each step rewrites one page, so small pages keep the log small.
            db.execute("PRAGMA page_size = 1024")
            db.execute("PRAGMA journal_mode = WAL")
            db.execute(f"PRAGMA synchronous = {'FULL' if fsync else 'NORMAL'}")
            # On macOS a plain fsync leaves the data in the drive's cache. Others ignore this.
            db.execute(f"PRAGMA fullfsync = {'ON' if fsync else 'OFF'}")
            db.execute("PRAGMA cache_size = -32768")
            _upgrade(db, path)
            db.execute(f"PRAGMA user_version = {SCHEMA_VERSION}")  # proves that it can be written
    except InputError:
        db.close()
        raise
    return db


def connect(path: Path) -> sqlite3.Connection:
    """Return a connection that has changed nothing, to a database that this release can read."""
    with reporting_faults(path):
        db = sqlite3.connect(path, isolation_level=None, check_same_thread=False)
        try:
            (application,) = db.execute("PRAGMA application_id").fetchone()
            is_empty = not db.execute("SELECT 1 FROM sqlite_master").fetchone()
            if application != _APPLICATION_ID and not is_empty:
                raise InputError(f"{path} is not a tdgammon database")
            if (version := schema_version(db)) > SCHEMA_VERSION:
                raise InputError(
                    f"{path} has schema version {version}, and this release knows only up to"
                    f" {SCHEMA_VERSION}; upgrade tdgammon"
                )
        except BaseException:
            db.close()
            raise
    return db


def schema_version(db: sqlite3.Connection) -> int:
    return int(db.execute("PRAGMA user_version").fetchone()[0])


@contextmanager
def reporting_faults(path: Path) -> Iterator[None]:
    """Turn any failure to use the database at `path` into an `InputError` that names its cause."""
    try:
        yield
    except (msgspec.DecodeError, UnicodeDecodeError) as error:
        raise damaged(path, str(error)) from None
    except sqlite3.Error as error:
        # Text that is not UTF-8 is reported by Python itself, without a code.
        code = getattr(error, "sqlite_errorcode", sqlite3.SQLITE_CORRUPT) & 0xFF
        if code == sqlite3.SQLITE_CORRUPT:
            raise damaged(path, str(error)) from None
        if code == sqlite3.SQLITE_READONLY:
            raise InputError(
                f"cannot write {path}: this user needs to own it, its folder and any"
                f" {path.name}-wal and {path.name}-shm, and to have permission to write them"
            ) from None
        raise InputError(f"cannot use {path}: {error}") from None


def damaged(path: Path, cause: str) -> InputError:
    """Return the error for a database that cannot be trusted."""
    return InputError(f"{path} is damaged ({' '.join(cause.split())[:100]}); restore a backup")


def check_pages(db: sqlite3.Connection, path: Path, thorough: bool = False) -> None:
    """Raise `InputError` if a page is damaged. A thorough check also compares the indexes."""
    (verdict,) = db.execute(f"PRAGMA {'integrity' if thorough else 'quick'}_check(1)").fetchone()
    if verdict != "ok":
        raise damaged(path, verdict.splitlines()[-1])


def copy_database(db: sqlite3.Connection, path: Path, target: Path) -> None:
    """Write a consistent copy of the database at `path`. It takes its name only if it is sound."""
    with replacing(target, private=True) as draft, closing(sqlite3.connect(draft)) as copy:
        db.backup(copy)
        copy.execute("PRAGMA journal_mode = DELETE")  # so that reading it leaves no other files
        check_pages(copy, path, thorough=True)


def unused_name(plain: Path) -> Path:
    """Return `plain`, or if that is taken, the same name with the time in UTC before its suffix."""
    if not plain.exists():
        return plain
    stem = f"{plain.stem}-{time.strftime('%Y%m%d-%H%M%S', time.gmtime())}"
    stems = (f"{stem}-{number}" if number > 1 else stem for number in count(1))
    return next(path for path in map(plain.with_stem, stems) if not path.exists())


def _upgrade(db: sqlite3.Connection, path: Path) -> None:
    """Bring the schema up to date, keeping a copy of what was there."""
    version = schema_version(db)
    if version == SCHEMA_VERSION:
        return
    if version:
        db.execute(f"PRAGMA user_version = {version}")  # an unwritable one needs no copy
        kept = unused_name(path.with_stem(f"{path.stem}-version-{version}"))
        copy_database(db, path, kept)
        log.info("upgrading the database to version %d; the old one is %s", SCHEMA_VERSION, kept)
    migrate(db)


def migrate(db: sqlite3.Connection) -> None:
    """Run the migrations that a database lacks, in one transaction."""
    version = schema_version(db)
    marks = f"PRAGMA user_version = {SCHEMA_VERSION}; PRAGMA application_id = {_APPLICATION_ID}"
    db.executescript(f"BEGIN IMMEDIATE; {''.join(MIGRATIONS[version:])}; {marks}; COMMIT")
