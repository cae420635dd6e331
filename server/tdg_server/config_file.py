"""Reading a host's TOML file into a `Config`, with a clear word on anything wrong in it."""

import ipaddress
from pathlib import Path

from tdg_engine.errors import InputError, quoted
from tdg_engine.settings import read_table
from tdg_engine.textfile import read_toml
from tdg_protocol.text import check_name
from tdg_server.config import Config
from tdg_server.house_bots import seat_names


def read_config(path: Path) -> Config:
    data = read_toml(path)
    try:
        config = read_table(Config, data, path.absolute().parent)
        for network in config.trusted:
            _check_network(network)
        for bot in config.house_bots:
            check_name(seat_names(bot)[-1])
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    return config


def _check_network(text: str) -> None:
    try:
        ipaddress.ip_network(text, strict=False)
    except ValueError:
        raise InputError(f"trusted: {quoted(text)} is not an address or a network") from None
