"""A client's bytes, in whatever pieces they arrive, to lines."""

import re

from tdg_protocol.fibs.text import clean, decode

ECHO_OFF = b"\xff\xfb\x01"  # IAC WILL ECHO: a telnet client then hides what is typed
ECHO_ON = b"\xff\xfc\x01"

_PLAIN_LINE = re.compile(rb"([ -~]+)(\r)?\n")
_LINE_END = re.compile(rb"\r\n|\n\r|\r|\n")
# Negotiations, subnegotiations and two-byte commands. A doubled IAC stands for the byte itself.
_TELNET = re.compile(
    rb"\xff(?:[\xfb-\xfe].|\xfa[^\xff]{0,256}(?:\xff\xf0)?|[\xec-\xf9]|(\xff))", re.DOTALL
)
_OTHER_HALF = {b"\r": b"\n", b"\n": b"\r"}
_UNFINISHED_TELNET = re.compile(rb"\xff(?:[\xfb-\xfe]|\xfa[^\xff]{0,256}\xff?)?\Z")


class LineSplitter:
    """Turns a client's bytes into trimmed lines without control characters or telnet commands.

    A line may end in CR LF, LF CR, CR or LF.
    """

    __slots__ = ("_longest", "_other_half", "_partial", "_telnet")

    def __init__(self, longest: int) -> None:
        self._longest = longest
        self._partial = b""
        self._telnet = b""
        self._other_half: bytes | None = None

    def feed(self, data: bytes) -> list[str | None]:
        """Return the lines that `data` completes, with None in place of one that is too long."""
        # Nearly every packet is one short, plain line.
        if (plain := _PLAIN_LINE.fullmatch(data)) and not (self._partial or self._telnet):
            self._other_half = None if plain[2] else b"\r"
            return [plain[1].decode().strip() if len(plain[1]) <= self._longest else None]
        if self._telnet or b"\xff" in data:
            data = self._without_telnet(self._telnet + data)
        if not (data := data.replace(b"\0", b"")):
            return []
        if self._other_half:
            data = data.removeprefix(self._other_half)
            self._other_half = None
        *lines, rest = _LINE_END.split(data)
        if lines:
            lines[0] = self._partial + lines[0]
            self._partial = b""
            if not rest:
                self._other_half = _OTHER_HALF.get(_LINE_END.findall(data)[-1])
        self._partial = (self._partial + rest)[: self._longest + 1]
        return [clean(decode(raw)).strip() if len(raw) <= self._longest else None for raw in lines]

    def _without_telnet(self, data: bytes) -> bytes:
        self._telnet = b""
        kept, start = [], 0
        while (at := data.find(b"\xff", start)) >= 0:
            kept.append(data[start:at])
            if _UNFINISHED_TELNET.match(data, at):
                self._telnet = data[at:]
                return b"".join(kept)
            # Before anything else, the byte is Latin-1's last letter.
            found = _TELNET.match(data, at)
            kept.append((found[1] or b"") if found else b"\xff")
            start = found.end() if found else at + 1
        return b"".join([*kept, data[start:]])
