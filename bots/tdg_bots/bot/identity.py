"""The names and passwords that a bot makes for itself, and keeps for each server."""

import fcntl
import logging
import re
import ssl
from collections.abc import Iterator
from contextlib import ExitStack
from dataclasses import dataclass, field, replace
from pathlib import Path
from urllib.parse import quote

from tdg_engine.agents.specs import UBGI, AgentSpec
from tdg_engine.runtime.folders import data_folder
from tdg_engine.runtime.passwords import kept_password
from tdg_engine.runtime.versioned import read_versioned_json, write_versioned_json
from tdg_protocol import Address, Login, WrongPasswordError, commands, keep_connecting
from tdg_protocol.fibs.text import MAX_NAME_LENGTH, seat_names

# A bot needs no news of the lobby, no boards, and of its own games only the states that it acts on.
BOT_EXTEND = commands.Extend(lobby="off", boards=False, bot=True, club=True, brief=True)

_NUMERALS = {"XC": 90, "L": 50, "XL": 40, "X": 10, "IX": 9, "V": 5, "IV": 4, "I": 1}
_INTERPRETER = re.compile(r"(python|pypy|node|java|ruby|perl|lua|julia|bash|sh)[0-9.]*")
# Release 0.1 named a default bot after this net, and did not record that name.
_FIRST_DEFAULT_NET = "tdg40"
_DEFAULT_NAMES_VERSION = 1

log = logging.getLogger(__name__)


@dataclass
class _DefaultNames:
    """The account names of one server's default bots, by the ply that each plays at."""

    by_ply: dict[str, str] = field(default_factory=dict)


def name_for(spec: AgentSpec) -> str:
    """Return an agent's name as FIBS allows it, with no digits: `tdg21:ply=2` is `tdgXXI_II`."""
    stem = spec.options.get("class") or Path(spec.name).stem
    if spec.name == UBGI:
        stem = _program_name(spec.options["command"])
    if spec.options.get("ply", "1") != "1":
        stem += f"_{spec.options['ply']}"
    letters = re.sub("[0-9]{1,2}", lambda digits: _roman(int(digits[0])), stem)
    return re.sub("[^A-Za-z_]", "", letters).strip("_") or "agent"


def account_name(spec: AgentSpec) -> str:
    """Return the name of a bot whose owner gave it none, leaving room for a seat's letter."""
    return f"Bot_{name_for(spec)}"[: MAX_NAME_LENGTH - 2]


def possible_seat_names(name: str) -> list[str]:
    """Return the names of a bot's seats, as far as they are short enough for FIBS."""
    return [seat for seat in seat_names(name) if len(seat) <= MAX_NAME_LENGTH]


class BotAccounts:
    """The accounts that this machine's bots have on one server.

    Without a `password`, each account gets a random one, which is kept in the data folder.
    """

    def __init__(
        self, address: Address, password: str | None = None, tls: ssl.SSLContext | None = None
    ) -> None:
        self._address, self._password, self._tls = address, password, tls
        self._folder = data_folder() / "bots" / quote(f"{address.host}-{address.port}", safe="")
        self._locks = ExitStack()

    def login(self, name: str) -> Login:
        password = self._password or kept_password(self._file(name, "password"))
        return Login(self._address, name, password, "tdg-bot", self._tls, BOT_EXTEND)

    def unused_seat_names(self, name: str) -> Iterator[str]:
        """Yield the seat names that no other bot here is using, and hold each until `close`."""
        self._folder.mkdir(parents=True, exist_ok=True)
        for seat in possible_seat_names(name):
            lock = self._locks.enter_context(self._file(seat, "lock").open("w"))
            try:
                fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                continue
            yield seat

    async def default_bot_name(self, spec: AgentSpec) -> str:
        """Return the name of a bot that plays by `spec` only because that is today's default.

        It keeps its first name, and so its rating and saved matches, when the default changes.
        """
        path, ply = self._folder / "default-names.json", spec.options.get("ply", "1")
        names = _DefaultNames()
        if path.exists():
            names = read_versioned_json(path, "bot names", _DEFAULT_NAMES_VERSION, _DefaultNames)
        if ply not in names.by_ply:
            name, former = account_name(spec), account_name(replace(spec, name=_FIRST_DEFAULT_NET))
            if former != name and await self._is_ours(former):
                name = former
            names.by_ply[ply] = name
            self._folder.mkdir(parents=True, exist_ok=True)
            write_versioned_json(path, _DEFAULT_NAMES_VERSION, names)
        return names.by_ply[ply]

    def close(self) -> None:
        self._locks.close()

    async def _is_ours(self, name: str) -> bool:
        """Return whether we have used this name here, or the owner's password opens it."""
        if self._file(name, "lock").exists() or self._file(name, "password").exists():
            return True
        if not self._password:
            return False
        try:
            client = await keep_connecting(
                self.login(name), on_retry=lambda error, _: log.warning("%s; waiting for it", error)
            )
        except WrongPasswordError:
            return False
        await client.close()
        return True

    def _file(self, name: str, suffix: str) -> Path:
        return self._folder / f"{name.lower()}.{suffix}"


def _program_name(command: str) -> str:
    """Return the stem of the program in a command, or of the script that an interpreter runs."""
    program, *arguments = [Path(word.strip("'\"")) for word in command.split()]
    scripts = [word for word in arguments if not word.name.startswith("-")]
    return (scripts[0] if scripts and _INTERPRETER.fullmatch(program.name) else program).stem


def _roman(number: int) -> str:
    text = ""
    for numeral, value in _NUMERALS.items():
        count, number = divmod(number, value)
        text += numeral * count
    return text or "O"
