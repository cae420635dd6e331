"""A user who is logged in."""

import asyncio
import time
from collections.abc import Iterable
from datetime import UTC, tzinfo
from typing import TYPE_CHECKING
from zoneinfo import ZoneInfo

from tdg_protocol.fibs.commands import Extend
from tdg_protocol.fibs.events import Departure, Prompt, WhoInfo
from tdg_protocol.fibs.listings import MORE
from tdg_server.connection import Connection, Work
from tdg_server.news import Reader, Wishes
from tdg_server.rate import Bucket
from tdg_server.store.accounts import Account
from tdg_server.style import Line, Style

if TYPE_CHECKING:
    from tdg_server.hall import Hall
    from tdg_server.play.invitations import Offer
    from tdg_server.play.table import Table


class Session:
    def __init__(
        self,
        hall: "Hall",
        connection: Connection,
        account: Account,
        client: str,
        prompts: bool,
        extend: Extend | None,
    ) -> None:
        """`client` is the program's name in a CLIP login, and empty for a person."""
        self.hall = hall
        self.connection = connection
        self.account = account
        self.name = account.name
        self.client = client
        self.extend = extend
        self.login_time = int(time.time())
        self.active = time.monotonic()
        self.ended = asyncio.Event()
        self.reader = Reader(connection.write)
        self.chat = Bucket(hall.config.limits.chat_per_minute, 60)

        self.table: Table | None = None
        self.seat = 0
        self.offer: Offer | None = None  # the one open invitation that this user has made
        self.nonce = ""
        self.asked_to_double = True  # these two toggles last for one game
        self.greedy = False

        self.watching: Session | None = None
        self.watchers: dict[Session, None] = {}
        self.gagged: set[str] = set()
        self.blinded: set[str] = set()
        self.away = ""
        self.waved = False
        self.unread: list[Line] = []  # the later pages of a listing

        self._prompts = prompts
        self.restyle()

    def restyle(self) -> None:
        """Call after a change of settings."""
        settings, clip = self.account.settings, bool(self.client)
        on = settings.toggles
        self.style = Style(
            clip,
            extended=self.extend is not None,
            width=settings.linelength if "wrap" in on and not clip else 0,
            encoding=settings.encoding,
            bell="bell" in on and not clip,
            boardstyle=settings.boardstyle or (3 if clip else 2),
            boards=not self.extend or self.extend.boards,
            autoboard="autoboard" in on,
            moreboards="moreboards" in on,
            moves="moves" in on,
            ratings="ratings" in on,
        )
        prompt = Prompt.COMMAND.value + ("" if "telnet" in on else "\r\n")
        self.connection.prompt = prompt.encode() if self._prompts else b""

    @property
    def wishes(self) -> Wishes:
        style, lobby = self.style, self.extend.lobby if self.extend else "on"
        # Widths are rounded, so that users cannot make feeds without number.
        width = style.width and max(20, min(style.width, 120) // 20 * 20)
        toggles = (self.has("notify"), self.has("report"), not self.has("silent"))
        return Wishes(Style(style.clip, style.extended, width, style.encoding), lobby, *toggles)

    @property
    def toggles(self) -> frozenset[str]:
        fleeting = {"double": self.asked_to_double, "greedy": self.greedy}
        return self.account.settings.toggles | {name for name, on in fleeting.items() if on}

    def has(self, toggle: str) -> bool:
        return toggle in self.account.settings.toggles

    @property
    def zone(self) -> tzinfo:
        try:
            return ZoneInfo(self.account.settings.timezone)
        except (KeyError, OSError, ValueError):
            return UTC

    @property
    def opponent(self) -> "Session | None":
        return self.table.seats[1 - self.seat] if self.table else None

    def who(self, extended: bool = False, private: bool = False) -> WhoInfo:
        """Only the user's own line, which is `private`, has the addresses."""
        account, opponent = self.account, self.opponent
        return WhoInfo(
            self.name,
            opponent.name if opponent else "",
            self.watching.name if self.watching else "",
            self.has("ready"),
            bool(self.away),
            account.rating,
            account.experience,
            int(time.monotonic() - self.active),
            self.login_time,
            self.connection.origin.address if private else "",
            self.client,
            account.settings.email if private else "",
            extended and account.settings.bot,
        )

    def send(self, *lines: Line) -> None:
        """Never waits: a stalled reader must not hold up anyone else."""
        self.write(self.style.render(lines))

    def write(self, data: bytes) -> None:
        self.reader.catch_up()
        self.connection.write(data)

    def page(self, lines: Iterable[Line]) -> None:
        """Send a listing; to a person who has set `pagelength`, a page at a time."""
        listing = list(lines)
        length = 0 if self.client else self.account.settings.pagelength
        cut = max(1, length - 1) if 0 < length < len(listing) else len(listing)
        self.unread = listing[cut:]
        self.send(*listing[:cut], *[MORE] * bool(self.unread))

    def busy(self) -> bool:
        return self.table is not None and self.table.busy

    def handle(self, line: str) -> Work:
        return self.hall.dispatch(self, line)

    def gone(self, departure: Departure) -> None:
        self.hall.depart(self, departure)
