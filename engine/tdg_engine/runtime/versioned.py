"""Stored formats that carry a version, so that every later release can open them."""

from pathlib import Path
from typing import Any, TypeVar

import msgspec

from tdg_engine.runtime.atomic import write_atomically
from tdg_engine.runtime.errors import InputError
from tdg_engine.runtime.textfile import MAX_TEXT_BYTES, read_text

Content = TypeVar("Content")


def check_version(path: Path, kind: str, version: object, newest: int) -> int:
    """Return a file's `version`, refusing one that is missing or that a later release wrote."""
    if type(version) is not int:
        raise damaged(path, "it has no version")
    if version > newest:
        raise InputError(
            f"{path} has {kind} format {version}, and this tdgammon reads up to "
            f"{newest}; upgrade tdgammon"
        )
    return version


def read_versioned_json(
    path: Path, kind: str, newest: int, content: type[Content], limit: int = MAX_TEXT_BYTES
) -> Content:
    """Read a JSON object that has a `version` key as a `content`. Unknown keys are ignored."""
    try:
        stored = msgspec.json.decode(read_text(path, limit), type=dict[str, Any])
    except (msgspec.DecodeError, RecursionError) as error:
        raise damaged(path, str(error)) from None
    check_version(path, kind, stored.get("version"), newest)
    return convert_stored(path, stored, content)


def convert_stored(path: Path, stored: object, content: type[Content]) -> Content:
    """Turn plain values that were read from `path` into a `content`, or say what is damaged."""
    try:
        return msgspec.convert(stored, content)
    except msgspec.ValidationError as error:
        raise damaged(path, str(error)) from None


def write_versioned_json(path: Path, version: int, content: object) -> None:
    """Replace `path` with the fields of a struct, dataclass or dictionary, and their `version`."""
    stored = msgspec.json.encode({"version": version} | msgspec.to_builtins(content))
    write_atomically(path, msgspec.json.format(stored, indent=2) + b"\n")


def damaged(path: Path, cause: str) -> InputError:
    """Return the error for a file of ours that cannot be read."""
    return InputError(f"{path} is damaged: {' '.join(cause.split())[:120]}")
