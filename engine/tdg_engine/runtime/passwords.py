"""Where a client's password comes from: TDG_PASSWORD, or a file that only its owner can read."""

import os
import secrets
from pathlib import Path

from tdg_engine.runtime.atomic import write_atomically
from tdg_engine.runtime.errors import InputError
from tdg_engine.runtime.textfile import read_text

MIN_PASSWORD_LENGTH = 4


def find_password(file: Path | None = None) -> str | None:
    """Return TDG_PASSWORD if it is set, else the first line of `file` if it exists, else None."""
    if password := os.environ.get("TDG_PASSWORD", "").strip():
        return password
    if file is None or not file.exists():
        return None
    if os.name == "posix" and file.stat().st_mode & 0o077:
        raise InputError(f"{file} holds a password but others can read it; run: chmod 600 {file}")
    lines = read_text(file).strip().splitlines()
    if not lines:
        raise InputError(f"{file} should hold a password, but is empty")
    return lines[0].strip()


def save_password(file: Path, password: str) -> None:
    """Replace `file` in one step with one that only its owner can read."""
    file.parent.mkdir(parents=True, exist_ok=True)
    write_atomically(file, password + "\n", private=True)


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
