"""Names and other people's text, as the wire allows them."""

import re
from itertools import chain, islice, product
from string import ascii_lowercase

from tdg_engine.runtime.errors import InputError, quoted

# The common FIBS clients do not recognise lines about a player with any other name.
MAX_NAME_LENGTH = 20
NAME = re.compile(rf"[A-Za-z_]{{1,{MAX_NAME_LENGTH}}}")
# How the wire names the receiver of a line. No account can have this name.
YOU = "You"
# Enough for one bot to play every visitor of a large club at once.
MAX_SEATS = 200

# Controls, line separators, overrides of the writing direction, and halves of surrogate pairs.
_UNSAFE = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]")
_ESCAPE_SEQUENCE = re.compile(r"\x1b\[[0-?]*[ -/]*[@-~]")


def check_name(name: str) -> str:
    """Return `name`, or raise `InputError` if no account can have it."""
    if not NAME.fullmatch(name):
        raise InputError(
            f"{quoted(name)} cannot be a name: use 1 to {MAX_NAME_LENGTH} letters and underscores"
        )
    return name


def clean(text: str) -> str:
    """Return `text` without anything that a terminal would obey or that could start a line."""
    if text.isprintable():
        return text
    return _UNSAFE.sub("", _ESCAPE_SEQUENCE.sub("", text).replace("\t", " "))


def decode(line: bytes) -> str:
    """Decode a line as UTF-8, or else as the Latin-1 that old clients and servers write."""
    try:
        return line.decode()
    except UnicodeDecodeError:
        return line.decode("latin-1")


def seat_names(name: str) -> list[str]:
    """Return the logins of a bot that plays several matches at once: NAME, NAME_b and so on."""
    pairs = map("".join, product(ascii_lowercase, repeat=2))
    suffixes = islice(chain(ascii_lowercase[1:], pairs), MAX_SEATS - 1)
    return [name, *(f"{name}_{suffix}" for suffix in suffixes)]
