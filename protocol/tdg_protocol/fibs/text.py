"""Names and other people's text, as the wire allows them."""

import re
from string import ascii_lowercase

from tdg_engine.runtime.errors import InputError, quoted

# The common FIBS clients do not recognise lines about a player with any other name.
MAX_NAME_LENGTH = 20
NAME = re.compile(rf"[A-Za-z_]{{1,{MAX_NAME_LENGTH}}}")
# How the wire names the receiver of a line. No account can have this name.
YOU = "You"

# Controls, line separators, overrides of the writing direction, and halves of surrogate pairs.
_UNSAFE = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]")
_ESCAPE_SEQUENCE = re.compile(r"\x1b\[[0-?]*[ -/]*[@-~]")


def check_name(name: str) -> str:
    if not NAME.fullmatch(name):
        raise InputError(
            f"{quoted(name)} cannot be a name: use 1 to {MAX_NAME_LENGTH} letters and underscores"
        )
    return name


def clean(text: str) -> str:
    """`text` without anything that a terminal would obey or that could start another line."""
    if text.isprintable():
        return text
    return _UNSAFE.sub("", _ESCAPE_SEQUENCE.sub("", text).replace("\t", " "))


def decode(line: bytes) -> str:
    """Old clients and servers write Latin-1, which is almost never valid UTF-8 by accident."""
    try:
        return line.decode()
    except UnicodeDecodeError:
        return line.decode("latin-1")


def seat_names(name: str) -> list[str]:
    """The logins of a bot that plays several matches at once."""
    return [name, *(f"{name}_{letter}" for letter in ascii_lowercase[1:])]
