"""Reading settings that people write, with a clear message for anything wrong in them.

Settings are dataclasses or msgspec structs. A number must be at least 0 unless its type says
otherwise, as in `Annotated[int, between(1, 99)]`. A file cannot set a field marked `HIDDEN`.
"""

import math
from collections.abc import Mapping
from pathlib import Path
from typing import Any, TypeVar

import msgspec
from msgspec import inspect

from tdg_engine.runtime.errors import InputError, advice, quoted

Settings = TypeVar("Settings")

HIDDEN = msgspec.Meta(extra={"hidden": True})

_TABLES = (inspect.StructType, inspect.DataclassType)
_SCALARS: dict[type, tuple[type, str]] = {
    inspect.BoolType: (bool, "true or false"),
    inspect.IntType: (int, "a whole number"),
    inspect.FloatType: (float, "a number"),
    inspect.StrType: (str, "text in quotes"),
}


def between(low: float, high: float = math.inf) -> msgspec.Meta:
    """Return the annotation for a number that must lie within these bounds."""
    # msgspec's own bounds stop at 64 bits, and its message names only the bound that was broken.
    return msgspec.Meta(extra={"range": (low, high)})


def read_table(kind: type[Settings], data: Mapping[str, Any], folder: Path) -> Settings:
    """Read a TOML table. Paths count from `folder`; keys may use capitals and hyphens."""
    description = inspect.type_info(kind)
    plain = _Reader(description, folder).value(description, dict(data), "")
    return msgspec.convert(plain, kind, dec_hook=lambda _, path: path)


def check_ranges(settings: object) -> None:
    """Raise `InputError` if a number in settings that were built in code is out of its bounds."""
    description = inspect.type_info(type(settings))
    assert isinstance(description, _TABLES)
    for field in description.fields:
        value, bounds = getattr(settings, field.name), _unwrapped(field.type)[1].get("range")
        if bounds and value is not None:
            _check_range(field.name, value, *bounds)


class _Reader:
    """This brings a table into the form that msgspec converts, checking each key as it goes."""

    def __init__(self, root: inspect.Type, folder: Path) -> None:
        self._root, self._folder = root, folder

    def value(self, annotated: inspect.Type, value: Any, key: str) -> Any:
        kind, notes = _unwrapped(annotated)
        if isinstance(kind, inspect.VarTupleType):
            items = value if isinstance(value, list) else [value]
            return [self._item(kind.item_type, item, key) for item in items]
        read = self._item(kind, value, key)
        if type(read) in (int, float):
            _check_range(key, value, *notes.get("range", (0, math.inf)))
        return read

    def _item(self, kind: inspect.Type, value: Any, key: str) -> Any:
        if isinstance(kind, (*_TABLES, inspect.DictType)) and not isinstance(value, dict):
            raise InputError(f"{key} must be a table, written [{key}]")
        if isinstance(kind, _TABLES):
            return self._table(kind, value, f"{key}." if key else "")
        if isinstance(kind, inspect.DictType):
            return {
                name: self.value(kind.value_type, item, f"{key}.{quoted(name)}")
                for name, item in value.items()
            }
        if isinstance(kind, inspect.LiteralType):
            if value not in kind.values:
                remedy = advice(str(value), [str(choice) for choice in kind.values])
                raise InputError(f"{key} cannot be {quoted(str(value))}; {remedy}")
            return value
        if isinstance(kind, inspect.CustomType):  # Path is the only such type in settings.
            try:
                return self._folder / Path(self._item(inspect.StrType(), value, key)).expanduser()
            except RuntimeError:
                raise InputError(f"{key} begins with ~ and the name of no user") from None
        scalar, in_words = _SCALARS[type(kind)]
        try:
            read: Any = msgspec.convert(value, scalar)
        except msgspec.ValidationError:
            raise InputError(f"{key} must be {in_words}") from None
        if scalar is str and "\0" in read:
            raise InputError(f"{key} holds a control character")
        return read

    def _table(self, kind: inspect.Type, data: dict[str, Any], prefix: str) -> dict[str, Any]:
        known, values = _visible_fields(kind), {}
        for written, value in data.items():
            key = written.strip().lower().replace("-", "_")
            if key not in known:
                remedy = _place_of(key, self._root) or advice(key, known)
                raise InputError(f"unknown key {quoted(prefix + written)}; {remedy}")
            if key in values:
                raise InputError(f"{prefix}{key} is given twice")
            values[key] = self.value(known[key].type, value, prefix + key)
        for key, field in known.items():
            if field.required and key not in values:
                raise InputError(f"{prefix}{key} is missing")
        return values


def _place_of(key: str, root: inspect.Type) -> str | None:
    """Say where a key belongs, if some other section has it."""
    fields = _visible_fields(root)
    if key in fields:
        return "it belongs at the top of the file, before the first [section]"
    for name, field in fields.items():
        kind = _unwrapped(field.type)[0]
        if isinstance(kind, inspect.VarTupleType) and key in _visible_fields(kind.item_type):
            return f"it belongs under [[{name}]]"
        if key in _visible_fields(kind):
            return f"it belongs under [{name}]"
    return None


def _visible_fields(kind: inspect.Type) -> dict[str, inspect.Field]:
    fields = kind.fields if isinstance(kind, _TABLES) else ()
    return {field.name: field for field in fields if "hidden" not in _unwrapped(field.type)[1]}


def _unwrapped(kind: inspect.Type) -> tuple[inspect.Type, dict[str, Any]]:
    """Return a type without its `| None`, and the notes that `Annotated` added to it."""
    if isinstance(kind, inspect.UnionType):
        return _unwrapped(kind.types[0])
    if isinstance(kind, inspect.Metadata):
        return kind.type, kind.extra or {}
    return kind, {}


def _check_range(name: str, value: float, low: float, high: float) -> None:
    if not low <= value <= high:
        allowed = f"at least {low:,}" if high == math.inf else f"from {low:,} to {high:,}"
        raise InputError(f"{name} must be {allowed}, not {value}")
