"""Events to lines, and lines to events."""

import re
from collections import defaultdict
from collections.abc import Iterable
from functools import cache

from tdg_engine.runtime.errors import InputError
from tdg_protocol.fibs import spellings
from tdg_protocol.fibs.board import Board
from tdg_protocol.fibs.events import Event, Motd, Prompt, Unknown
from tdg_protocol.fibs.extensions import Extension, read_extension, write_extension
from tdg_protocol.fibs.line_format import LineFormat
from tdg_protocol.fibs.replies import Notice, Problem, Refused, Remark

Message = Event | Board

MOTD_START, MOTD_END = "3", "4"


def write_event(event: Message, clip: bool = True) -> str:
    """Return an event's line, without its end. `clip=False` gives the form for a person."""
    for spelling in (_CLIP if clip else _TELNET).get(type(event), ()):
        if (line := spelling.write(event)) is not None:  # type: ignore[arg-type]
            return line
    match event:
        case Board():
            return str(event)
        case Extension():
            return write_extension(event)
        case Refused() | Notice() | Unknown():
            return event.text
        case Motd(lines):
            return "\r\n".join((MOTD_START, *lines, MOTD_END) if clip else lines)
        case Prompt():
            return event.value
    raise ValueError(f"the wire has no words for {event!r}")


def encode_event(event: Message) -> bytes:
    """Return the bytes that a server sends to a CLIP client for an event."""
    return (write_event(event) + ("" if isinstance(event, Prompt) else "\r\n")).encode()


def read_event(line: str) -> Message:
    """Return the event that one whole line spells, or `Unknown`. It never raises."""
    if line.startswith("board:"):
        try:
            return Board.parse(line)
        except InputError:
            return Unknown(line)
    if line.startswith("tdg ") and (extension := read_extension(line)):
        return extension
    first, _, rest = line.partition(" ")
    second = rest.partition(" ")[0]
    for key in ((0, first), (1, second), None):
        for spelling in _READERS.get(key, ()):
            if event := spelling.read(line):
                return event
    for pattern, reply in _replies():
        if pattern.fullmatch(line):
            return Refused(reply, line) if isinstance(reply, Problem) else Notice(reply, line)
    return Unknown(line)


def _by_kind(forms: Iterable[LineFormat]) -> dict[type, list[LineFormat]]:
    kinds = defaultdict(list)
    for spelling in forms:
        kinds[spelling.kind].append(spelling)
    return dict(kinds)


def _by_fixed_word(forms: Iterable[LineFormat]) -> dict[tuple[int, str] | None, list[LineFormat]]:
    """Index each form by its first or second word, so that a line is tried against few."""
    index = defaultdict(list)
    for spelling in forms:
        words = spelling.template.split(" ")[:2]
        padded = "<" in words[0]
        keys = [(at, word) for at, word in enumerate(words) if "{" not in word and not padded]
        index[keys[0] if keys else None].append(spelling)
    return dict(index)


@cache
def _replies() -> list[tuple[re.Pattern[str], Problem | Remark]]:
    # A user chooses how an away line ends, so it must not be taken for any other.
    replies: list[Problem | Remark] = [*Problem, Remark.IS_AWAY, *Remark]
    patterns = [
        ".*".join(map(re.escape, re.split(r"\{0?\}", reply.value))) + " *" for reply in replies
    ]
    return [(re.compile(pattern), reply) for pattern, reply in zip(patterns, replies, strict=True)]


_CLIP = _by_kind([*spellings.CLIP, *spellings.PLAIN])
_TELNET = _by_kind([*spellings.TELNET, *spellings.PLAIN])
_READERS = _by_fixed_word([*spellings.CLIP, *spellings.PLAIN])
