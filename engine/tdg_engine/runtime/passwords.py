"""Where a client's password comes from: a file that only its owner can read, or TDG_PASSWORD."""

import os
import secrets
from pathlib import Path

from tdg_engine.runtime.atomic import write_atomically
from tdg_engine.runtime.errors import InputError
from tdg_engine.runtime.textfile import read_text

MIN_PASSWORD_LENGTH = 4


def find_password(file: Path | None = None) -> str | None:
    """Return the password in `file` if one is given, else TDG_PASSWORD if it is set, else None."""
    if file is not None:
        return read_password(file)
    return os.environ.get("TDG_PASSWORD", "").strip() or None


def read_password(file: Path) -> str:
    """Return the first line of a file, which must exist and be for its owner's eyes only."""
    if not file.exists():
        raise InputError(f"{file}: no such file")
    lines = read_text(file).strip().splitlines()
    if os.name == "posix" and file.stat().st_mode & 0o077:
        raise InputError(f"{file} holds a password but others can read it; run: chmod 600 {file}")
    if not lines:
        raise InputError(f"{file} should hold a password, but is empty")
    return lines[0].strip()


def save_password(file: Path, password: str) -> None:
    """Replace `file` in one step with one that only its owner can read."""
    file.parent.mkdir(parents=True, exist_ok=True)
    write_atomically(file, password + "\n", private=True)


def kept_password(file: Path) -> str:
    """Return the password in a file of our own, making one up the first time."""
    if not file.exists():
        save_password(file, new_password())
    return read_password(file)


def new_password() -> str:
    """Return a random password that is too long to guess."""
    return secrets.token_hex(12)


def check_password(password: str) -> str:
    """Return `password`, or raise `InputError` if a FIBS server could not take it."""
    if len(password) < MIN_PASSWORD_LENGTH:
        raise InputError(f"a password needs at least {MIN_PASSWORD_LENGTH} characters")
    if not password.isprintable() or password != password.strip():
        raise InputError("a password cannot hold control characters, or begin or end with a space")
    return password
