"""How a host's command reaches the data folder and its running server, and is logged there."""

import getpass
import os
import sqlite3
import time
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path

from tdg_engine.runtime.console import printable, say
from tdg_engine.runtime.errors import InputError
from tdg_server.store import database, requests
from tdg_server.store.requests import HostAction
from tdg_server.store.schema import SCHEMA_VERSION

OPERATOR_LOG = "operator.log"
ANSWER_SECONDS = 30
_POLL_SECONDS = 0.05


class DataFolder:
    """A server's open database. If no server `is_served` from it, none can start meanwhile."""

    def __init__(self, db: sqlite3.Connection, is_served: bool) -> None:
        self.db, self.is_served = db, is_served

    def tell_server(self, action: HostAction, argument: str) -> None:
        """Let the server know of a change, if one is running, without waiting for it."""
        if self.is_served:
            requests.add(self.db, action, argument)

    def ask_server(self, action: HostAction, argument: str = "") -> str:
        """Have the running server do something, and return its answer or raise its refusal."""
        if not self.is_served:
            raise InputError("no server is running on that folder; name its folder by --data")
        number = requests.add(self.db, action, argument)
        deadline = time.monotonic() + ANSWER_SECONDS
        while not (answer := requests.answer_to(self.db, number)):
            if time.monotonic() > deadline:
                raise InputError(f"the server has not answered in {ANSWER_SECONDS} s; see its log")
            time.sleep(_POLL_SECONDS)
        if answer.failed:
            raise InputError(answer.text)
        return answer.text


@contextmanager
def opened(folder: Path, create: bool = False) -> Iterator[DataFolder]:
    """Open a data folder for a change, upgrading its database if no server is using it."""
    path = folder / database.DATABASE if create else database.database_path(folder)
    with ExitStack() as stack:
        stack.enter_context(database.reporting_faults(path))
        try:
            stack.enter_context(database.sole_use(folder))
        except database.FolderInUseError:
            db, is_served = database.connect(path), True
        else:
            db, is_served = database.open_database(folder, create=create), False
        stack.enter_context(closing(db))
        if database.schema_version(db) != SCHEMA_VERSION:
            raise InputError(f"an older server is using {folder}; restart it first")
        yield DataFolder(db, is_served)


@contextmanager
def reading(folder: Path) -> Iterator[sqlite3.Connection]:
    """Yield the database as it is at one moment, in the current schema, without changing it."""
    path = database.database_path(folder)
    with database.reporting_faults(path), closing(database.connect(path)) as db:
        if database.schema_version(db) == SCHEMA_VERSION:
            db.execute("BEGIN")
            yield db
            return
        with closing(sqlite3.connect("", isolation_level=None)) as scratch:
            db.backup(scratch)
            database.migrate(scratch)
            yield scratch


@contextmanager
def logged(folder: Path, *words: object) -> Iterator[None]:
    """Add a line to the folder's log for the action in this block, and say there if it failed."""
    outcome = "interrupted"
    try:
        yield
        outcome = "done"
    except (InputError, OSError) as error:
        outcome = f"failed: {error}"
        raise
    finally:
        if (folder / database.DATABASE).exists():
            _append(folder / OPERATOR_LOG, f"{' '.join(map(str, words))}: {outcome}")


def _append(log: Path, text: str) -> None:
    try:
        user = os.environ.get("SUDO_USER") or getpass.getuser()
    except (KeyError, OSError):  # A container may run as a user with no name.
        user = "-"
    line = printable(f"{time.strftime('%Y-%m-%dT%H:%M:%SZ', time.gmtime())} {user} {text}")
    try:
        log.touch(mode=0o600)
        with log.open("a", encoding="utf-8") as file:
            print(line, file=file)
    except OSError as error:
        say(f"warning: this could not be logged in {log}: {error.strerror}")
