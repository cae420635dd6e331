"""Reading a host's TOML file into a `Config`, with a clear word on anything wrong in it."""

import ipaddress
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

from msgspec.structs import replace

from tdg_engine.agents.levels import LEVELS
from tdg_engine.agents.specs import parse_agent
from tdg_engine.runtime.errors import InputError, advice, quoted
from tdg_engine.runtime.settings import read_table
from tdg_engine.runtime.textfile import read_toml
from tdg_protocol.fibs.text import check_name
from tdg_protocol.fibs.wire import MOTD_END
from tdg_server.config.settings import RESERVED_NAMES, Config, HouseBot

_MAX_MOTD_LINES = 100


class ConfigSource(NamedTuple):
    """Where a server's settings come from: perhaps a file, and the flags that override it."""

    file: Path | None
    flags: Mapping[str, Any]  # a flag that was not given is None

    def read(self) -> Config:
        """Return the settings as they are now."""
        config = read_config(self.file) if self.file else Config()
        given = {key: value for key, value in self.flags.items() if value is not None}
        return replace(config, **given)


def read_config(path: Path) -> Config:
    """Return the settings in a TOML file, or raise an `InputError` that names the fault."""
    data = read_toml(path)
    try:
        config = read_table(Config, data, path.absolute().parent)
        for key in ("name", "host", "metrics_host", "data", "tls_cert", "tls_key"):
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
        if bool(bot.agent) == bool(bot.level):
            raise InputError(f"house_bots: give {quoted(bot.name)} either a level or an agent")
        if bot.level and bot.level not in LEVELS:
            remedy = advice(bot.level, LEVELS)
            raise InputError(f"house_bots: there is no level {quoted(bot.level)}; {remedy}")
        for name in map(check_name, bot.logins):
            if name.lower() in taken:
                raise InputError(f"house_bots: the name {name} is reserved, or given twice")
            taken.add(name.lower())


def check_agents(bots: tuple[HouseBot, ...]) -> None:
    """Raise `InputError` if a house bot names an agent that does not exist."""
    for bot in bots:
        try:
            parse_agent(bot.agent_name)
        except InputError as error:
            raise InputError(f"the house bot {bot.name}: {error}") from None
