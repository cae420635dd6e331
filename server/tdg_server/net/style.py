"""How one user wants things said. Users with equal styles can share the same bytes."""

import textwrap
from collections.abc import Iterable

from msgspec import Struct

from tdg_protocol.fibs.events import Channel, Invited, Mail, Said
from tdg_protocol.fibs.extensions import ClubExtension, Extension
from tdg_protocol.fibs.replies import Notice, Refused
from tdg_protocol.fibs.text import YOU
from tdg_protocol.fibs.wire import Message, write_event

# A string is a line of a listing.
Line = Message | str


class Style(Struct, frozen=True, cache_hash=True):
    """The settings that decide which bytes a user is sent for an event."""

    clip: bool
    extended: bool = False
    width: int = 0  # lines are wrapped to this, unless it is 0
    encoding: str = "utf-8"
    bell: bool = False
    boardstyle: int = 3
    boards: bool = True  # whether any are sent unasked
    autoboard: bool = True
    moreboards: bool = True
    moves: bool = False
    ratings: bool = False
    club: bool = False  # these two are as in `Extend`
    brief: bool = False
    roll_on_resume: bool = False  # repeat the roll before the board of a resumed match

    def is_plain_program(self) -> bool:
        """Return whether this is a CLIP client without our additions, which gets every board."""
        is_program = self.clip and self.boardstyle == 3 and not self.extended
        return is_program and self.autoboard and self.moreboards

    def render(self, lines: Iterable[Line]) -> bytes:
        """Return the bytes for some lines, leaving out the additions that were not asked for."""
        texts = []
        for line in lines:
            if isinstance(line, str):
                text = line
            elif isinstance(line, Extension) and not self._reads(line):
                continue
            else:
                text = write_event(line, self.clip)
            texts.append(text if self.clip else self._for_person(line, text))
        texts.append("")
        data = "\r\n".join(texts).encode(self.encoding, "replace")
        # Latin-1's last letter would begin a command to the reader's telnet.
        return data if self.clip else data.replace(b"\xff", b"\xff\xff")

    def _reads(self, line: Extension) -> bool:
        return self.club if isinstance(line, ClubExtension) else self.extended

    def _for_person(self, line: Line, text: str) -> str:
        if self.width and isinstance(line, Said | Mail | Notice | Refused):
            # The mark keeps the rest of someone's chat from passing for a line of the server's.
            text = "\r\n".join(textwrap.wrap(text, max(self.width, 20), subsequent_indent="  | "))
        told = isinstance(line, Said) and line.channel is Channel.TELL and line.player != YOU
        return text + "\a" if self.bell and (told or isinstance(line, Invited)) else text
