"""Reading a host's TOML file into a `Config`, with a clear word on anything wrong in it."""

import difflib
import ipaddress
import math
from dataclasses import MISSING, fields, is_dataclass
from pathlib import Path
from types import UnionType
from typing import Any, get_args, get_origin, get_type_hints

from tdg_engine.errors import InputError, quoted
from tdg_protocol.text import check_name
from tdg_server.config import Config, Limits
from tdg_server.house_bots import seat_names

_KINDS = {bool: "true or false", int: "a whole number", float: "a number", str: "text in quotes"}
_FLAGS_ONLY = {"seeded_dice"}
_RANGES = {
    "port": (0, 65535),
    "tls_port": (0, 65535),
    "password_cost": (1, 19),
    "seats": (1, 26),
    "longest_match": (1, 9998),
    "longest_session": (1, 5000),
    "line_bytes": (200, 8000),
    "stored_messages": (0, 10_000),
    "lobby_users": (0, math.inf),
    "full_lobby_clients": (0, math.inf),
}
_LIMITS = {field.name for field in fields(Limits)}


def read_config(path: Path) -> Config:
    from tdg_engine.textfile import read_toml

    data = read_toml(path)
    try:
        config: Config = _read_table(Config, data, "", path.absolute().parent)
        for network in config.trusted:
            _check_network(network)
        for bot in config.house_bots:
            check_name(seat_names(bot)[-1])
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    return config


def _read_table(kind: Any, data: dict[str, Any], prefix: str, folder: Path) -> Any:
    hints = {name: hint for name, hint in get_type_hints(kind).items() if name not in _FLAGS_ONLY}
    for key in data.keys() - hints.keys():
        close = difflib.get_close_matches(key, hints, 1)
        hint = f"did you mean {close[0]}?" if close else f"the keys are {', '.join(hints)}"
        raise InputError(f"unknown key {quoted(prefix + key)}; {hint}")
    for field in fields(kind):
        if field.default is field.default_factory is MISSING and field.name not in data:
            raise InputError(f"{prefix}{field.name} is missing")
    return kind(**{key: _read(hints[key], data[key], prefix + key, folder) for key in data})


def _read(kind: Any, value: Any, key: str, folder: Path) -> Any:
    if isinstance(kind, UnionType):
        kind = get_args(kind)[0]
    if get_origin(kind) is tuple:
        items = value if isinstance(value, list) else [value]
        return tuple(_read(get_args(kind)[0], item, key, folder) for item in items)
    if is_dataclass(kind):
        if not isinstance(value, dict):
            raise InputError(f"{key} must be a table, written [{key}]")
        return _read_table(kind, value, f"{key}.", folder)
    if kind is Path:
        return folder / Path(_read(str, value, key, folder)).expanduser()
    if type(value) is not kind and (kind, type(value)) != (float, int):
        raise InputError(f"{key} must be {_KINDS[kind]}")
    if kind in (int, float):
        _check_range(key, value)
    return value


def _check_range(key: str, value: float) -> None:
    name = key.rpartition(".")[2]
    low, high = _RANGES.get(name, (int(name in _LIMITS), math.inf))
    if not low <= value <= high:
        allowed = f"at least {low}" if high == math.inf else f"from {low} to {high}"
        raise InputError(f"{key} must be {allowed}, not {value}")


def _check_network(text: str) -> None:
    try:
        ipaddress.ip_network(text, strict=False)
    except ValueError:
        raise InputError(f"trusted: {quoted(text)} is not an address or a network") from None
