"""The seats of the house bots as the lobby sees them: which there are, and which is free."""

import asyncio
from collections.abc import Callable, Iterable
from contextlib import suppress

from tdg_engine.agents.levels import LEVELS
from tdg_protocol.fibs.extensions import HouseBotInfo, HouseBots
from tdg_server.config.settings import HouseBot
from tdg_server.lobby.lobby import Lobby
from tdg_server.lobby.session import Session
from tdg_server.store.accounts import Account

# A bot logs a further seat in within a second or so, unless a crowd wants it at once.
SEAT_WAIT_SECONDS = 20


class HouseSeats:
    """These are the house bots' accounts. An invitation for a bot goes to one that is free.

    `is_competing` tells by name whether a tournament still needs a seat.
    """

    def __init__(
        self, bots: Iterable[HouseBot], lobby: Lobby, is_competing: Callable[[str], bool]
    ) -> None:
        self._lobby, self._is_competing = lobby, is_competing
        self._bot_of_seat = {name: bot for bot in bots for name in bot.logins}
        # The seats that have logged in so far.
        self._seats = {bot: [bot.name] for bot in self._bot_of_seat.values()}
        self._inviters: dict[str, Session] = {}  # the last user to be given each seat
        self._seat_arrived = asyncio.Event()

    def listing(self) -> HouseBots:
        """Return the event that lets a client show each bot once."""
        return HouseBots(
            tuple(
                HouseBotInfo(
                    bot.name, bot.level, LEVELS[bot.level].pr if bot.level else None, tuple(seats)
                )
                for bot, seats in self._seats.items()
            )
        )

    def bot_of(self, account: Account) -> HouseBot | None:
        """Return the house bot that has this account as one of its seats, if any does."""
        return self._bot_of_seat.get(account.name) if account.house else None

    def is_spare(self, session: Session) -> bool:
        """Return whether this is a further seat of a bot, and has no match."""
        bot = self.bot_of(session.account)
        return bot is not None and bot.name != session.name and not session.opponent

    def describe(self, account: Account) -> str:
        """Return a few words on a house bot's strength, or nothing for any other account."""
        if not (bot := self.bot_of(account)):
            return ""
        return f"bot: {bot.level}, PR {LEVELS[bot.level].pr:.1f}" if bot.level else "bot"

    def add(self, seat: Session) -> None:
        """Note that a seat logs in, and tell the clients if it is a new one."""
        seats = self._seats[self._bot_of_seat[seat.name]]
        if seat.name not in seats:
            seats.append(seat.name)
            listing = self.listing()
            self._lobby.presence.publish(lambda _: [listing])
        self._seat_arrived.set()
        self._seat_arrived = asyncio.Event()

    async def free_seat(self, named: Session, inviter: Session) -> Session:
        """Return `named` or another seat of its bot that is free, or `named` if none will be."""
        bot = self._bot_of_seat[named.name]
        with suppress(TimeoutError):
            async with asyncio.timeout(SEAT_WAIT_SECONDS):
                while not inviter.connection.departure:
                    online = list(filter(None, map(self._lobby.get, self._seats[bot])))
                    for seat in (named, *online):
                        if self._is_free(seat, inviter):
                            self._inviters[seat.name] = inviter
                            return seat
                    if len(online) >= len(bot.logins):
                        break
                    await self._seat_arrived.wait()
        return named

    def _is_free(self, seat: Session, inviter: Session) -> bool:
        rival = self._inviters.get(seat.name, inviter)
        is_promised = rival is not inviter and rival.offer and rival.offer.to == seat.name
        is_taken = seat.opponent or is_promised or self._is_competing(seat.name)
        return not (is_taken or seat.ended.is_set())
