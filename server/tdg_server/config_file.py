"""Reading a host's TOML file into a `Config`, with a clear word on anything wrong in it."""

import ipaddress
from pathlib import Path

from tdg_engine.runtime.errors import InputError, quoted
from tdg_engine.runtime.settings import read_table
from tdg_engine.runtime.textfile import read_toml
from tdg_protocol.fibs.text import check_name
from tdg_protocol.fibs.wire import MOTD_END
from tdg_server.config import Config, HouseBot
from tdg_server.house_bots import logins
from tdg_server.login import RESERVED_NAMES

_MAX_MOTD_LINES = 100


def read_config(path: Path) -> Config:
    data = read_toml(path)
    try:
        config = read_table(Config, data, path.absolute().parent)
        for key in ("host", "data", "tls_cert", "tls_key"):
            if any(letter < " " for letter in str(getattr(config, key))):
                raise InputError(f"{key} holds a control character; write a backslash as \\\\")
        for network in config.trusted:
            _check_network(network)
        for name in set(config.directors) - {"*"}:
            check_name(name)
        _check_motd(config.motd.splitlines())
        _check_bots(config.house_bots)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    return config


def _check_network(text: str) -> None:
    try:
        ipaddress.ip_network(text, strict=False)
    except ValueError:
        raise InputError(f"trusted: {quoted(text)} is not an address or a network") from None


def _check_motd(lines: list[str]) -> None:
    if len(lines) > _MAX_MOTD_LINES:
        raise InputError(f"motd has more than {_MAX_MOTD_LINES} lines")
    if MOTD_END in map(str.strip, lines):
        raise InputError(f"motd cannot have the line {MOTD_END}, which clients take for its end")


def _check_bots(bots: tuple[HouseBot, ...]) -> None:
    taken = set(RESERVED_NAMES)
    for bot in bots:
        for name in map(check_name, logins(bot)):
            if name.lower() in taken:
                raise InputError(f"house_bots: the name {name} is reserved, or given twice")
            taken.add(name.lower())
