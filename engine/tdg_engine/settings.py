"""Reading a TOML table into a dataclass, with a clear word on anything wrong in it.

A field's `metadata` may mark it as `hidden` from files.
"""

import math
from collections.abc import Mapping
from dataclasses import MISSING, field, fields, is_dataclass
from pathlib import Path
from types import UnionType
from typing import Any, TypeVar, get_args, get_origin, get_type_hints

from tdg_engine.errors import InputError, advice, quoted

Settings = TypeVar("Settings")
Value = TypeVar("Value")

_KINDS = {bool: "true or false", int: "a whole number", float: "a number", str: "text in quotes"}


def ranged(default: Value, low: float, high: float = math.inf) -> Value:
    """A field that a file may set only within these bounds. Other numbers must be at least 0."""
    return field(default=default, metadata={"range": (low, high)})


def read_table(
    kind: type[Settings], data: Mapping[str, Any], folder: Path, prefix: str = ""
) -> Settings:
    """Paths count from `folder`. Keys may be in any case, with hyphens for underscores."""
    assert is_dataclass(kind)
    hints = get_type_hints(kind)
    known = {part.name: part for part in fields(kind) if not part.metadata.get("hidden")}
    values = {}
    for written, value in data.items():
        key = written.strip().lower().replace("-", "_")
        if key not in known:
            raise InputError(f"unknown key {quoted(prefix + written)}; {advice(key, known)}")
        if key in values:
            raise InputError(f"{prefix}{key} is given twice")
        values[key] = _read(hints[key], value, prefix + key, folder)
        if type(value) in (int, float):
            check_range(prefix + key, value, *known[key].metadata.get("range", (0, math.inf)))
    for key, part in known.items():
        if part.default is part.default_factory is MISSING and key not in values:
            raise InputError(f"{prefix}{key} is missing")
    return kind(**values)


def check_range(name: str, value: float, low: float, high: float) -> None:
    if not low <= value <= high:
        allowed = f"at least {low:,}" if high == math.inf else f"from {low:,} to {high:,}"
        raise InputError(f"{name} must be {allowed}, not {value}")


def _read(kind: Any, value: Any, key: str, folder: Path) -> Any:
    if isinstance(kind, UnionType):
        kind = get_args(kind)[0]
    if get_origin(kind) is tuple:
        items = value if isinstance(value, list) else [value]
        return tuple(_read(get_args(kind)[0], item, key, folder) for item in items)
    if isinstance(kind, type) and is_dataclass(kind):
        if not isinstance(value, dict):
            raise InputError(f"{key} must be a table, written [{key}]")
        return read_table(kind, value, folder, f"{key}.")
    if kind is Path:
        try:
            return folder / Path(_read(str, value, key, folder)).expanduser()
        except RuntimeError:
            raise InputError(f"{key} begins with ~ and the name of no user") from None
    if type(value) is not kind and (kind, type(value)) != (float, int):
        raise InputError(f"{key} must be {_KINDS[kind]}")
    if kind is str and "\0" in value:
        raise InputError(f"{key} holds a control character")
    return value
