"""Who is let in, and all the visits that are going on."""

import asyncio
import logging
from collections import Counter
from collections.abc import Callable, Hashable
from contextlib import suppress
from itertools import count

from tdg_protocol.transport.visitor_host import VisitorSettings
from tdg_tui.visitors.addresses import Arrivals, address_group, is_within
from tdg_tui.visitors.fork_server import ForkServer
from tdg_tui.visitors.logins import club_for, is_banned
from tdg_tui.visitors.messages import EngineAnswer, EngineRequest, Start
from tdg_tui.visitors.shared_engine import SharedEngine
from tdg_tui.visitors.terminal_modes import RESTORE_TERMINAL
from tdg_tui.visitors.visit import Visit, Visitor

log = logging.getLogger(__name__)

_FAREWELL_SECONDS = 2
_CLOSING = "The club is closing for now. A member's match is saved."


class Visits:
    """Admits visitors within the host's limits, and gives each of them a client."""

    def __init__(
        self, settings: VisitorSettings, fork_server: ForkServer, engine: SharedEngine
    ) -> None:
        self.settings = settings  # replaced on a reload
        self.arrivals = Arrivals()
        self._fork_server, self._engine = fork_server, engine
        self._by_group: Counter[str] = Counter()
        self._running: dict[Visit, asyncio.Task[object] | None] = {}
        self._numbers = count(1)
        self._is_closing = False

    def note_arrival(
        self, connection: Hashable, address: str, hang_up: Callable[[], object]
    ) -> None:
        """Put a new connection under the limits of `arrivals`."""
        self.arrivals.add(connection, address, self.is_trusted(address), hang_up)

    async def serve(self, visitor: Visitor) -> bool:
        """Give a visitor the client until the visit ends. Return whether they ended it."""
        address = visitor.identity.address
        if refusal := self._refusal(address):
            return await _turn_away(visitor, refusal)
        group = Counter([address_group(address)])
        self._by_group += group
        try:
            if await is_banned(address, self.settings):
                return await _turn_away(visitor, "Your address is banned from this club.")
            number = next(self._numbers)
            log.info("visitor %d came from %s by %s", number, address, visitor.entry)
            farewell = await self._run(visitor, number)
        finally:
            self._by_group -= group
        log.info("visitor %d left%s", number, f": {farewell}" if farewell else "")
        await _show_last(visitor, f"{RESTORE_TERMINAL}{farewell or 'Thank you for coming.'}\r\n")
        return not farewell

    async def close(self) -> None:
        """Send every visitor away with a word, and admit no more."""
        self._is_closing = True
        serving = [task for task in self._running.values() if task]
        for visit in self._running:
            visit.end(_CLOSING)
        if serving:
            await asyncio.wait(serving, timeout=2 * _FAREWELL_SECONDS)

    def _refusal(self, address: str) -> str:
        limits = self.settings.limits
        if self._is_closing:
            return _CLOSING
        if self._by_group.total() >= limits.at_once:
            return "The club has no room for another visitor just now. Please try again later."
        from_there = self._by_group[address_group(address)]
        if from_there >= limits.per_address and not self.is_trusted(address):
            return "Your address has as many visits open as the club allows. Close one first."
        return ""

    def is_trusted(self, address: str) -> bool:
        """Return whether the host has freed an address from the limits on each address."""
        return is_within(address, self.settings.trusted)

    async def _run(self, visitor: Visitor, number: int) -> str:
        address = visitor.identity.address
        # Charging the address keeps a visitor from earning more time by coming in again.
        payer = f"visitor {number}" if self.is_trusted(address) else address_group(address)

        async def ask_engine(request: EngineRequest) -> EngineAnswer:
            allowance = self.settings.limits.engine_seconds_per_hour
            return await self._engine.answer(request, payer, allowance)

        async with self._fork_server.visitor_process() as channel:
            club = club_for(visitor.identity, self.settings)
            channel.send(Start(club, visitor.terminal, visitor.size))
            visit = Visit(visitor, channel, ask_engine, lambda: self.settings.limits.idle_seconds)
            self._running[visit] = asyncio.current_task()
            try:
                return await visit.run()
            finally:
                del self._running[visit]


async def _turn_away(visitor: Visitor, reason: str) -> bool:
    log.info("turned away a visitor from %s: %s", visitor.identity.address, reason)
    await _show_last(visitor, f"{reason}\r\n")
    return False


async def _show_last(visitor: Visitor, text: str) -> None:
    with suppress(TimeoutError):
        async with asyncio.timeout(_FAREWELL_SECONDS):
            await visitor.show(text.encode())
