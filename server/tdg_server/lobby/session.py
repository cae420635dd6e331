"""A user who is logged in."""

import asyncio
import time
from collections.abc import Collection, Iterable
from datetime import UTC, tzinfo
from zoneinfo import ZoneInfo

from tdg_protocol.fibs.events import Prompt, WhoInfo
from tdg_protocol.fibs.listings import MORE
from tdg_server.config.settings import Workaround
from tdg_server.lobby.invitations import Offer
from tdg_server.lobby.presence import Subscriber, Subscription
from tdg_server.net.login import Arrival
from tdg_server.net.rate import Bucket
from tdg_server.net.style import Line, Style
from tdg_server.net.workarounds import BoardPacer, RepeatedBoardFilter, Write


class Session:
    """A user's stay on the server, from the login to the end of the connection."""

    def __init__(
        self, arrival: Arrival, chat_per_minute: int, workarounds: Collection[Workaround] = ()
    ) -> None:
        self.connection = arrival.connection
        self.account = arrival.account
        self.name = arrival.account.name
        self.client = arrival.client
        self.extend = arrival.extend
        # The fingerprint of the key with which a visitor came, which the token has vouched for.
        self.ssh_key = arrival.extend.ssh_key if arrival.extend else ""
        self.login_time = int(time.time())
        self.active = time.monotonic()
        self.ended = asyncio.Event()
        self.chat = Bucket(chat_per_minute, 60)

        self._write: Write = self.connection.write
        self.pacer = BoardPacer(self._write) if "pause-after-board" in workarounds else None
        if self.pacer:
            self._write = self.pacer.write
        if "skip-repeated-boards" in workarounds:
            self._write = RepeatedBoardFilter(self._write).write
        self._write_unhurried = self._write if workarounds else self.connection.write_unhurried
        self.subscriber = Subscriber(self._write)

        self.opponent: Session | None = None  # set while the user plays
        self.is_held = False  # the match is waiting for the disk, and so must the user's commands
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

        self._prompts = arrival.prompts
        self._roll_on_resume = "roll-on-resume" in workarounds
        self.restyle()

    def restyle(self) -> None:
        """Work out the style anew, after a change of settings."""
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
            club=bool(self.extend and self.extend.club),
            brief=bool(self.extend and self.extend.brief),
            roll_on_resume=self._roll_on_resume,
        )
        self.takes_plain_steps = self.style.is_plain_program() and "automove" not in on
        prompt = Prompt.COMMAND.value + ("" if "telnet" in on else "\r\n")
        self.connection.prompt = prompt.encode() if self._prompts else b""

    @property
    def subscription(self) -> Subscription:
        style, lobby = self.style, self.extend.lobby if self.extend else "on"
        # Widths are rounded, so that users cannot make subscriptions without number.
        width = style.width and max(20, min(style.width, 120) // 20 * 20)
        toggles = (self.has("notify"), self.has("report"), not self.has("silent"))
        shared = Style(style.clip, style.extended, width, style.encoding, club=style.club)
        return Subscription(shared, lobby, *toggles)

    @property
    def toggles(self) -> frozenset[str]:
        """The names of the toggles that are on."""
        fleeting = {"double": self.asked_to_double, "greedy": self.greedy}
        return self.account.settings.toggles | {name for name, on in fleeting.items() if on}

    def has(self, toggle: str) -> bool:
        """Return whether a saved toggle is on."""
        return toggle in self.account.settings.toggles

    @property
    def zone(self) -> tzinfo:
        try:
            return ZoneInfo(self.account.settings.timezone)
        except (KeyError, OSError, ValueError):
            return UTC

    def who(self, extended: bool = False, private: bool = False) -> WhoInfo:
        """Return the user's status. Only their own line, which is `private`, has the addresses."""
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
        """Send lines without waiting, since a stalled reader must not hold up anyone else."""
        self.write(self.style.render(lines))

    def write(self, data: bytes) -> None:
        """Send bytes that are already in the user's style."""
        subscriber = self.subscriber
        if subscriber.buffer and subscriber.place != subscriber.buffer.end:  # This saves a call.
            subscriber.catch_up()
        self._write(data)

    def write_unhurried(self, data: bytes) -> None:
        """Send bytes with the next that are written, or else within about a second."""
        self.subscriber.catch_up()
        self._write_unhurried(data)

    def page(self, lines: Iterable[Line]) -> None:
        """Send a listing; to a person who has set `pagelength`, a page at a time."""
        listing = list(lines)
        length = 0 if self.client else self.account.settings.pagelength
        cut = max(1, length - 1) if 0 < length < len(listing) else len(listing)
        self.unread = listing[cut:]
        self.send(*listing[:cut], *([MORE] if self.unread else []))
