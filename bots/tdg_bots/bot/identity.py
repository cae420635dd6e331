"""The names and passwords that a bot makes for itself, and keeps for each server."""

import fcntl
import re
from collections.abc import Iterator
from contextlib import ExitStack
from pathlib import Path
from string import ascii_lowercase
from urllib.parse import quote

from tdg_engine import InputError
from tdg_engine.agents.specs import AgentSpec
from tdg_engine.runtime.folders import data_folder
from tdg_engine.runtime.passwords import find_password, new_password, save_password
from tdg_protocol import Address
from tdg_protocol.fibs.text import MAX_NAME_LENGTH, seat_names

MAX_SEATS = len(ascii_lowercase)
_NUMERALS = {"XC": 90, "L": 50, "XL": 40, "X": 10, "IX": 9, "V": 5, "IV": 4, "I": 1}


def name_for(spec: AgentSpec) -> str:
    """Return an agent's name as FIBS allows it, with no digits: `tdg21:ply=2` is `tdgXXI_II`."""
    stem = spec.options["class"] if spec.is_user_class else Path(spec.name).stem
    if spec.options.get("ply", "1") != "1":
        stem += f"_{spec.options['ply']}"
    letters = re.sub("[0-9]{1,2}", lambda digits: _roman(int(digits[0])), stem)
    return re.sub("[^A-Za-z_]", "", letters).strip("_") or "agent"


class Keyring:
    """The accounts that this machine's bots have on one server.

    While it is open, no other bot process here takes a name that it gave out.
    """

    def __init__(self, address: Address, password_file: Path | None) -> None:
        if password_file and not password_file.exists():
            raise InputError(f"{password_file}: no such file")
        self._folder = data_folder() / "bots" / quote(f"{address.host}-{address.port}", safe="")
        self._given = find_password(password_file)
        self._locks = ExitStack()

    def password(self, name: str) -> str:
        """Return the password that the user gave, or else the one that we keep for `name`."""
        if self._given:
            return self._given
        path = self._folder / f"{name.lower()}.password"
        if not path.exists():
            save_password(path, new_password())
        password = find_password(path)
        assert password
        return password

    def free_names(self, spec: AgentSpec) -> Iterator[str]:
        """Yield the names for an agent's seats that no other bot on this machine is using."""
        self._folder.mkdir(parents=True, exist_ok=True)
        for name in seat_names(f"Bot_{name_for(spec)}"[: MAX_NAME_LENGTH - 2]):
            lock = self._locks.enter_context((self._folder / f"{name.lower()}.lock").open("w"))
            try:
                fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                continue
            yield name

    def close(self) -> None:
        self._locks.close()


def _roman(number: int) -> str:
    text = ""
    for numeral, value in _NUMERALS.items():
        count, number = divmod(number, value)
        text += numeral * count
    return text or "O"
