"""What a host does to the database, whether or not its server is running."""

import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from tdg_engine.runtime.errors import InputError, quoted
from tdg_server.config import Config
from tdg_server.gate import hash_password
from tdg_server.store import accounts
from tdg_server.store.database import DATABASE, create_private, open_database


@contextmanager
def _database(config: Config) -> Iterator[sqlite3.Connection]:
    try:
        with closing(open_database(config.data, create=False)) as db:
            yield db
    except sqlite3.Error as error:
        raise InputError(f"the database cannot do that: {error}") from None


def _change(config: Config, name: str, **columns: object) -> None:
    with _database(config) as db:
        if not accounts.update(db, name, **columns):
            raise InputError(f"there is no account {quoted(name)} in {config.data}")


def set_banned(config: Config, name: str, banned: bool) -> None:
    """A running server notices within a second, and closes the user's connection."""
    _change(config, name, banned=banned)


def set_password(config: Config, name: str, password: str) -> None:
    _change(config, name, password=hash_password(password, config.password_cost))


def back_up(config: Config, target: Path) -> Path:
    """Write a consistent copy, as one file. An existing file is never overwritten."""
    target = target / DATABASE if target.is_dir() else target
    if target.exists():
        raise InputError(f"{target} exists already; name a new file")
    draft = target.with_name(f".{target.name}.partial")
    with _database(config) as db:
        target.parent.mkdir(parents=True, exist_ok=True)
        draft.unlink(missing_ok=True)
        create_private(draft)
        try:
            with closing(sqlite3.connect(draft)) as copy:
                db.backup(copy)
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    return target
