"""What every event is, and the two kinds that carry no news."""

from dataclasses import dataclass
from enum import Enum


class Event:
    """Any line from a server, apart from a `Board`."""

    __slots__ = ()


@dataclass(frozen=True, slots=True)
class Unknown(Event):
    """Free text, or a line that this release does not know, which a client should show as it is."""

    text: str


class Prompt(Event, Enum):
    """The server waits for input, and does not end the line."""

    LOGIN = "login: "
    PASSWORD = "password: "
    NEW_PASSWORD = "Please give your password: "
    RETYPE = "Please retype your password: "
    MISMATCH = "** The two passwords were not identical. Please give them again. Password: "
    COMMAND = "> "
