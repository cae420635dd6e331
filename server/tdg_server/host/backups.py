"""Copies of the database, made even while the server runs."""

import os
import re
from contextlib import closing
from pathlib import Path

from tdg_engine.runtime.errors import InputError
from tdg_server.store import database
from tdg_server.store.database import DATABASE


def back_up(data: Path, target_text: str, keep: int | None = None) -> tuple[Path, list[Path]]:
    """Write a checked copy, and return it and the older copies that `keep` has deleted.

    The target is a file, or a folder that exists or ends with a slash. No file is overwritten.
    """
    source, target = database.database_path(data), Path(target_text)
    is_folder = target.is_dir() or target_text.endswith(("/", os.sep))
    plain = target / DATABASE if is_folder else target
    if plain.parent.exists() and not plain.parent.is_dir():
        raise InputError(f"{plain.parent} is a file, and not a folder")
    with database.reporting_faults(source), closing(database.connect(source)) as db:
        plain.parent.mkdir(parents=True, exist_ok=True)
        copy = database.unused_name(plain)
        database.copy_database(db, source, copy)
    if keep is None:
        return copy, []
    older = [path for path in _copies(plain) if path != copy and not _is_in_use(path, source)]
    deleted = sorted(older, key=lambda path: path.stat().st_mtime_ns, reverse=True)[keep - 1 :]
    for path in deleted:
        path.unlink()
    return copy, deleted


def _copies(plain: Path) -> list[Path]:
    """Return the files whose names `back_up` could have given, for this plain name."""
    dated = r"(-[0-9]{8}-[0-9]{6}(-[0-9]+)?)?"
    name = re.compile(re.escape(plain.stem) + dated + re.escape(plain.suffix))
    return [path for path in plain.parent.iterdir() if name.fullmatch(path.name) and path.is_file()]


def _is_in_use(path: Path, source: Path) -> bool:
    """Return whether a file is this or another server's own database, and so no mere copy."""
    is_served = path.name == DATABASE and path.with_name("server.lock").exists()
    return is_served or path.samefile(source)
