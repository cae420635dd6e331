"""A bot's seats. Each is a login that plays one match, and more are added as they fill."""

import asyncio
import logging
import time
from collections.abc import Callable, Iterator
from contextlib import closing, suppress
from dataclasses import dataclass, field, replace

from tdg_bots.bot.agent_runner import AgentRunner
from tdg_bots.bot.agent_source import AgentSource
from tdg_bots.bot.identity import BotAccounts, account_name, possible_seat_names
from tdg_bots.bot.options import BotOptions
from tdg_bots.bot.session import BotSession, PlayedMatch
from tdg_engine import Agent, InputError
from tdg_protocol import WrongPasswordError

# Two, so that a second visitor need not wait for a login.
SPARE_SEATS = 2
IDLE_SECONDS = 300.0  # after which an added seat logs out

log = logging.getLogger(__name__)


@dataclass(eq=False)
class _Seat:
    is_added: bool  # on demand, beyond those that are always there
    session: BotSession | None = None  # None while its agent loads
    last_busy: float = field(default_factory=time.monotonic)

    @property
    def is_busy(self) -> bool:
        return bool(self.session and self.session.is_busy)


class Bot:
    """An agent on a server, with as many seats as `options` asks for.

    Making a bot loads its first agents, so a broken one is reported before anything connects.
    `on_result` is told of each match that ends.
    """

    def __init__(
        self,
        source: AgentSource,
        accounts: BotAccounts,
        options: BotOptions,
        on_result: Callable[[PlayedMatch], object] = lambda result: None,
    ) -> None:
        self._source, self._accounts, self._options = source, accounts, options
        self._on_result = on_result
        self._loaded_agents = [source.first_agent()]
        self._loaded_agents += [source.new_agent() for _ in range(options.seats - 1)]
        self._max_seats = max(options.seats, options.max_seats)
        self._seats: dict[asyncio.Task[None], _Seat] = {}
        self._names: Iterator[str] = iter(())
        self._vacated_names: list[str] = []
        self._has_logged_in = self._is_finishing = False
        self._changed = asyncio.Event()

    async def run(self) -> None:
        """Play until `finish`, or raise the `InputError` that ends one of the first seats."""
        try:
            self._names = await self._seat_names()
            while self._seats or not self._is_finishing:
                self._adjust_seats()
                with suppress(TimeoutError):
                    async with asyncio.timeout(IDLE_SECONDS / 5):
                        await self._changed.wait()
                self._changed.clear()
                self._remove_ended_seats()
        finally:
            for task in self._seats:
                task.cancel()
            await asyncio.gather(*self._seats, return_exceptions=True)
            for agent in self._loaded_agents:
                self._source.release(agent)
            self._accounts.close()

    def finish(self) -> None:
        """Make `run` return once the matches in hand are over."""
        self._is_finishing = True
        for task, seat in self._seats.items():
            if seat.session:
                seat.session.finish()
            else:
                task.cancel()
        self._changed.set()

    async def _seat_names(self) -> Iterator[str]:
        if self._options.name:
            return iter(possible_seat_names(self._options.name))
        name = account_name(self._source.spec)
        if self._source.is_default:
            name = await self._accounts.default_bot_name(self._source.spec)
        return self._accounts.unused_seat_names(name)

    def _adjust_seats(self) -> None:
        """Open seats until enough are free, and let one that has long been spare log out."""
        if self._is_finishing:
            return
        busy = sum(seat.is_busy for seat in self._seats.values())
        wanted = self._options.seats
        if busy:
            wanted = max(wanted, min(busy + SPARE_SEATS, self._max_seats))
        if not self._has_logged_in:  # A wrong password must not register the other seats.
            wanted = 1
        while len(self._seats) < wanted:
            seat = _Seat(is_added=len(self._seats) >= self._options.seats)
            agent = self._loaded_agents.pop(0) if self._loaded_agents else None
            task = asyncio.create_task(self._fill(seat, agent))
            task.add_done_callback(lambda _: self._changed.set())
            self._seats[task] = seat
        spare = [seat.session for seat in self._seats.values() if _is_long_idle(seat)]
        if spare and spare[-1] and len(self._seats) > wanted:
            spare[-1].finish()

    def _remove_ended_seats(self) -> None:
        for task in [task for task in self._seats if task.done()]:
            seat = self._seats.pop(task)
            error = None if task.cancelled() else task.exception()
            if isinstance(error, InputError) and seat.is_added:
                self._max_seats = len(self._seats)
                log.warning("%s; staying at %d seats", error, self._max_seats)
            elif error:
                raise error

    async def _fill(self, seat: _Seat, agent: Agent | None) -> None:
        """Play in `seat` until it is finished, loading an agent for it if need be."""
        if agent is None:
            agent = await asyncio.to_thread(self._source.new_agent)

        # Only the first seat enters tournaments, or the bot would play itself in them.
        options = replace(self._options, tournaments=()) if self._has_logged_in else self._options

        def on_change() -> None:
            self._has_logged_in, seat.last_busy = True, time.monotonic()
            self._changed.set()

        try:
            with closing(AgentRunner(agent, self._source.new_agent)) as runner:
                seat.session = BotSession(runner, options, on_change, self._on_result)
                await self._play_under_a_free_name(seat.session)
        finally:
            self._source.release(agent)

    async def _play_under_a_free_name(self, session: BotSession) -> None:
        failure = InputError("there is no name left for another seat; give a shorter --name")
        while name := self._next_name():
            try:
                await session.run(self._accounts.login(name))
            except WrongPasswordError as error:
                failure = InputError(f"{error}; set TDG_PASSWORD, or choose another --name")
                if name == self._options.name:
                    break
            else:
                self._vacated_names.append(name)
                return
        raise failure

    def _next_name(self) -> str | None:
        return self._vacated_names.pop() if self._vacated_names else next(self._names, None)


def _is_long_idle(seat: _Seat) -> bool:
    """Return whether an added seat has been idle for long, with no saved match to wait for."""
    if not (seat.is_added and seat.session) or seat.is_busy:
        return False
    return not seat.session.has_saved_matches and time.monotonic() - seat.last_busy > IDLE_SECONDS
