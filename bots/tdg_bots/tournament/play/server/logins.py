"""A worker's temporary accounts on a server, behind calls that block.

The event loop runs only while a call waits, so an agent thinks outside it and may run its own.
"""

import asyncio
import secrets
from collections import deque
from contextlib import suppress
from itertools import count
from string import ascii_lowercase

from tdg_engine import InputError
from tdg_engine.runtime.passwords import new_password
from tdg_protocol import (
    Address,
    Client,
    ClientError,
    Login,
    Message,
    commands,
    connect,
    events,
    keep_connecting,
)
from tdg_protocol.fibs.extensions import Pong
from tdg_protocol.fibs.tracker import settings_needed

OUTAGE_SECONDS = 120  # a server that is away for longer stops the tournament

# The server deletes a temporary account as soon as its connection ends.
_EXTEND = commands.Extend("off", boards=False, nonce=False, brief=True, temporary=True)
_LONGEST_STEM, _RANDOM_LETTERS = 12, 6


class Logins:
    """The connections of one worker, and the events that have arrived on any of them.

    A call that finds a connection lost raises a `ClientError`.
    """

    def __init__(self, address: Address) -> None:
        self.address = address
        self._loop = asyncio.new_event_loop()
        self._clients: dict[object, Client] = {}
        self._readers: dict[Client, asyncio.Task[None]] = {}
        self._inbox: deque[tuple[Client, Message | ClientError]] = deque()
        self._is_waiting = False
        self._pings = count(1)

    def client(self, key: object, stem: str) -> Client:
        """Return the connection for `key`, logging in under a name made of `stem` if need be."""
        if key not in self._clients:
            client = self._clients[key] = self._loop.run_until_complete(self._log_in(stem))
            self._readers[client] = self._loop.create_task(self._read(client))
            for event in self.catch_up(client):
                if isinstance(event, events.OwnInfo):
                    for command in settings_needed(event):
                        client.send(command)
            self.catch_up(client)
        return self._clients[key]

    def receive(self, seconds: float) -> tuple[Client, Message] | None:
        """Return the next event and the connection it came on, or None after so long a silence."""
        if not self._inbox:
            timer = self._loop.call_later(seconds, self._loop.stop)
            self._is_waiting = True
            self._loop.run_forever()
            self._is_waiting = False
            timer.cancel()
        if not self._inbox:
            return None
        client, event = self._inbox.popleft()
        if isinstance(event, ClientError):
            raise event
        return client, event

    def catch_up(self, client: Client) -> list[Message]:
        """Wait until all of a client's commands are answered, and return what it has been sent.

        What the other connections are sent meanwhile is dropped.
        """
        token = str(next(self._pings))
        received: list[Message] = []
        client.send(commands.Ping(token))
        while arrival := self.receive(OUTAGE_SECONDS):
            if arrival == (client, Pong(token)):
                return received
            if arrival[0] is client:
                received.append(arrival[1])
        raise InputError(f"the server at {self.address} stopped answering")

    def log_out(self) -> None:
        """Drop every connection. The next ones get new names, with no unfinished match."""
        for client, reader in self._readers.items():
            reader.cancel()
            client.abort()
        self._loop.run_until_complete(asyncio.sleep(0))
        self._clients.clear()
        self._readers.clear()
        self._inbox.clear()

    def close(self) -> None:
        self.log_out()
        self._loop.close()

    async def _log_in(self, stem: str) -> Client:
        causes = [f"{self.address} did not answer the login"]
        with suppress(TimeoutError):
            async with asyncio.timeout(OUTAGE_SECONDS):
                return await keep_connecting(
                    _new_login(self.address, stem),
                    create=True,
                    on_retry=lambda error, _: causes.append(str(error)),
                )
        raise InputError(f"gave up logging in after {OUTAGE_SECONDS} s: {causes[-1]}")

    async def _read(self, client: Client) -> None:
        try:
            async for event in client:
                self._deliver(client, event)
        except ClientError as error:
            self._deliver(client, error)

    def _deliver(self, client: Client, event: Message | ClientError) -> None:
        self._inbox.append((client, event))
        if self._is_waiting:
            self._loop.stop()


async def check_server(address: Address) -> None:
    """Raise an `InputError` unless a tdgammon server at `address` lets a tournament log in."""
    async with await connect(_new_login(address, "Director"), create=True) as client:
        if not client.extended:
            raise InputError(f"{address} is not a tdgammon server, which tournaments need")


def _new_login(address: Address, stem: str) -> Login:
    letters = "".join(secrets.choice(ascii_lowercase) for _ in range(_RANDOM_LETTERS))
    name = f"{stem[:_LONGEST_STEM]}_{letters}"
    return Login(address, name, new_password(), "tdg-tournament", extend=_EXTEND)
