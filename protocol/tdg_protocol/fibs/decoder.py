"""A server's bytes, in whatever pieces they arrive, to events."""

import re

from tdg_protocol.fibs.board import BOARD_PATTERN
from tdg_protocol.fibs.events import Motd, Prompt, Unknown
from tdg_protocol.fibs.text import clean, decode
from tdg_protocol.fibs.wire import MOTD_END, MOTD_START, Message, read_event

# Far above the record of the longest match that our server allows.
MAX_LINE_BYTES = 16 * 2**20
# Only extensions are long. Matching a longer line against every template would take too long.
_MAX_TEXT = 8192
# So that a lost end mark cannot swallow the session.
_MAX_MOTD_LINES = 200

_ECHO = re.compile(rb"\xff[\xfb\xfc]\x01")
_PROMPTS = {prompt.value.encode(): prompt for prompt in Prompt}
# What is complete without a line end: prompts, and the lines that FIBS glues others to.
_UNENDED = re.compile(
    b"|".join(
        [
            BOARD_PATTERN.encode(),
            rb"[A-Za-z_]+ accepts? the (?:re)?double\. The cube shows [0-9]+\.",
            *map(re.escape, _PROMPTS),
        ]
    )
)


class Decoder:
    """Turns a server's bytes into events, however they were split. No input makes it raise."""

    def __init__(self) -> None:
        self._rest = bytearray()
        self._motd: list[str] | None = None

    def feed(self, data: bytes) -> list[Message]:
        """Return the events that `data` completes."""
        events: list[Message] = []
        *ended, rest = data.replace(b"\r", b"\n").split(b"\n")
        if ended and self._rest:
            ended[0] = bytes(self._rest) + ended[0]
            self._rest.clear()
        for line in ended:
            if line and (line := self._take_unended(line, events)):
                self._take(line, events)
        if rest:
            self._rest += rest
            if len(self._rest) <= _MAX_TEXT:
                self._rest[:] = self._take_unended(bytes(self._rest), events)
            del self._rest[MAX_LINE_BYTES:]
        return events

    def _take_unended(self, line: bytes, events: list[Message]) -> bytes:
        """Add the events that need no line end, and return the rest of the line."""
        if b"\xff" in line:
            line = _ECHO.sub(b"", line)
        while self._motd is None and (found := _UNENDED.match(line)):
            events.append(_PROMPTS.get(found[0]) or read_event(clean(decode(found[0]))))
            line = line[found.end() :]
        return line

    def _take(self, raw: bytes, events: list[Message]) -> None:
        line = clean(decode(raw))
        if self._motd is not None:
            if line != MOTD_END:
                self._motd.append(line)
            if line == MOTD_END or len(self._motd) >= _MAX_MOTD_LINES:
                events.append(Motd(tuple(self._motd)))
                self._motd = None
        elif line == MOTD_START:
            self._motd = []
        elif len(line) > _MAX_TEXT and not line.startswith("tdg "):
            events.append(Unknown(line[:_MAX_TEXT]))
        elif line.strip():
            events.append(read_event(line))
