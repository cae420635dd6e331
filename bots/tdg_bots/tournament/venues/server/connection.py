"""The director's connection to the server: what it has heard, and ways to wait for more."""

import asyncio
import time
from collections.abc import AsyncIterator, Callable
from contextlib import asynccontextmanager, suppress
from dataclasses import dataclass
from itertools import count

from tdg_bots.bot import orders
from tdg_bots.tournament.venues.server.entrants import Entrant
from tdg_engine import InputError
from tdg_protocol import (
    Board,
    Client,
    ClientError,
    Login,
    Message,
    Problem,
    Refused,
    RetryableError,
    commands,
    connect,
    events,
    keep_connecting,
)
from tdg_protocol.fibs.extensions import Finished, MatchInfo, Pong

OUTAGE_SECONDS = 120  # a server that is away for longer stops the tournament
_TICK_SECONDS = 0.25  # a process's death makes no sound, so waits look up this often
# Ours to put right, whoever is told: no agent should forfeit over these.
_OUR_FAULTS = (Problem.NOT_A_DIRECTOR, Problem.BAD_TERMS, Problem.LIMIT)


@dataclass
class ExpectedMatch:
    id: int = 0  # once the match has started
    finished: Finished | None = None


class DirectorConnection:
    def __init__(self, login: Login, client: Client) -> None:
        self.login, self._client = login, client
        self.entrants: dict[str, Entrant] = {}  # by name in lower case, as are the next three
        self._tables: dict[frozenset[str], ExpectedMatch] = {}
        self._boards: dict[str, Board] = {}
        self._whos: dict[str, events.WhoInfo] = {}
        self._followed: set[str] = set()
        self._pings, self._last_pong = count(1), 0
        self._news = asyncio.Event()
        self._is_connected = True
        self._failure: InputError | None = None

    @classmethod
    @asynccontextmanager
    async def open(cls, login: Login) -> AsyncIterator["DirectorConnection"]:
        connection = cls(login, await connect(login, create=True))
        listening = asyncio.create_task(connection._listen())
        try:
            if not connection._client.extended:
                raise InputError(
                    f"{login.address} is not a tdgammon server, which tournaments need"
                )
            yield connection
        finally:
            listening.cancel()
            await connection._client.close()

    def send(self, command: commands.Command) -> None:
        self._client.send(command)

    def expect(self, one: str, other: str) -> ExpectedMatch:
        names = frozenset((one.lower(), other.lower()))
        if not names <= self._followed:
            self._followed |= names
            self.send(commands.Follow(" ".join(names)))
        self._tables[names] = ExpectedMatch()
        return self._tables[names]

    async def until(self, condition: Callable[[], object], seconds: float) -> bool:
        """Whether it came true. Time without a server does not count."""
        deadline = time.monotonic() + seconds
        while not condition():
            if self._failure:
                raise self._failure
            if not self._is_connected:
                deadline = time.monotonic() + seconds
            if time.monotonic() > deadline:
                return False
            with suppress(TimeoutError):
                async with asyncio.timeout(_TICK_SECONDS):
                    await self._news.wait()
        return True

    async def is_free(self, name: str) -> bool:
        self._whos.pop(name.lower(), None)
        await self._ask(commands.RawWho(name))
        who = self._whos.get(name.lower())
        return bool(who and who.ready and not who.playing)

    async def look(self, name: str, table: ExpectedMatch) -> Board | None:
        self._boards.pop(name.lower(), None)
        if table.id:  # its end may have been missed in an outage
            self.send(commands.Fetch(table.id))
        await self._ask(commands.Look(name))
        return self._boards.get(name.lower())

    async def _ask(self, command: commands.Command) -> None:
        while True:
            ping = next(self._pings)
            self.send(command)
            self.send(commands.Ping(str(ping)))
            if await self.until(lambda ping=ping: self._last_pong >= ping, 5):  # type: ignore[misc]
                return

    async def _listen(self) -> None:
        try:
            while True:
                with suppress(RetryableError):
                    async for event in self._client:
                        self._hear(event)
                        self._news.set()
                        self._news.clear()
                self._is_connected = False
                async with asyncio.timeout(OUTAGE_SECONDS):
                    self._client = await keep_connecting(self.login)
                self.send(commands.Follow(" ".join(self._followed)))
                self._is_connected = True
        except (TimeoutError, ClientError) as error:
            self._failure = InputError(str(error) or f"the server at {self.login.address} is gone")

    def _hear(self, event: Message) -> None:
        match event:
            case Pong(token) if token.isdecimal():
                self._last_pong = int(token)
            case Board(player):
                self._boards[player.lower()] = event
            case events.WhoInfo(name):
                self._whos[name.lower()] = event
            case MatchInfo(number, players) if table := self._table_of(players):
                table.id = number
            case Finished(result) if (
                table := self._table_of(result.players)
            ) and result.id == table.id:
                table.finished = event
            case events.Said(events.Channel.TELL, player, text) if player.lower() in self.entrants:
                self._told(self.entrants[player.lower()], text)
            case Refused(problem, text) if problem in _OUR_FAULTS:
                self._failure = InputError(f"the server says: {text.removeprefix('** ')}")

    def _told(self, entrant: Entrant, text: str) -> None:
        if text == orders.READY:
            entrant.is_ready = True
        elif entrant.spec and text.startswith(orders.FAULT):
            entrant.fault = text.removeprefix(orders.FAULT)
        elif entrant.spec and text.startswith(
            tuple(ours.value.partition("{")[0] for ours in _OUR_FAULTS)
        ):
            self._failure = InputError(f"the server says: {text.removeprefix('** ')}")

    def _table_of(self, players: tuple[str, str]) -> ExpectedMatch | None:
        return self._tables.get(frozenset(name.lower() for name in players))
