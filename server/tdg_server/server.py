"""A running server: its listeners, its chores, and its orderly end."""

import asyncio
import ipaddress
import logging
import os
import ssl
import time
from collections.abc import AsyncIterator, Coroutine
from contextlib import AsyncExitStack, asynccontextmanager, closing, suppress
from typing import Any, NamedTuple

from tdg_engine.runtime.errors import InputError
from tdg_protocol.fibs.events import Departure, ShutdownWarning
from tdg_protocol.fibs.replies import Problem
from tdg_protocol.mqtt import Broker, Publisher
from tdg_protocol.transport.address import Address
from tdg_server import house_bots
from tdg_server.config import Config
from tdg_server.connection import Connection
from tdg_server.feed import Feed
from tdg_server.hall import Hall
from tdg_server.handlers import dispatch
from tdg_server.login import Doorman, greeting
from tdg_server.play.abandonment import count_waiting
from tdg_server.store import accounts
from tdg_server.store.database import open_database, sole_use
from tdg_server.store.writer import StoreError

CHORE_SECONDS = 1
_DRAIN_SECONDS = 5
# Room for every client to come back at once after a restart.
_LISTEN_BACKLOG = 4096

log = logging.getLogger(__name__)


class Running(NamedTuple):
    hall: Hall
    address: Address
    tls_address: Address | None


@asynccontextmanager
async def serving(config: Config) -> AsyncIterator[Running]:
    broker = Broker.parse(config.mqtt) if config.mqtt else None
    tls = _tls_context(config)
    async with AsyncExitStack() as stack:
        stack.enter_context(sole_use(config.data))
        db = stack.enter_context(
            closing(open_database(config.data, create=True, fsync=config.fsync))
        )
        feed = Feed(await stack.enter_async_context(Publisher(broker)) if broker else None)
        hall = Hall(config, db, feed, dispatch)
        stack.push_async_callback(hall.close)
        # A crash leaves its running matches' boards at the broker.
        feed.clear_boards(hall.shelf)

        tasks: list[asyncio.Task[None]] = []
        stack.push_async_callback(_cancel, tasks)
        stack.push_async_callback(_see_everyone_out, hall)
        main_tls = tls if config.tls_port is None else None
        address = await _listen(stack, hall, Address(config.host, config.port), main_tls)
        tls_address = address if main_tls else None
        if config.tls_port is not None:
            tls_address = await _listen(stack, hall, Address(config.host, config.tls_port), tls)

        chores: list[Coroutine[Any, Any, None]] = [hall.lobby.news.sweep(), _do_chores(hall)]
        if config.bots:
            # A door of their own works whatever the host and TLS settings are.
            door = await _listen(stack, hall, Address("127.0.0.1", 0), None)
            chores += [house_bots.keep_running(hall, bot, door) for bot in config.house_bots]
        tasks += map(asyncio.create_task, chores)
        yield Running(hall, address, tls_address)


def warn_of_shutdown(hall: Hall, seconds: int) -> None:
    for session in hall.lobby:
        session.send(ShutdownWarning(seconds))


def _tls_context(config: Config) -> ssl.SSLContext | None:
    if not config.tls_cert:
        if config.tls_key or config.tls_port is not None:
            raise InputError("TLS needs a certificate: give --tls-cert")
        return None
    for path in filter(None, (config.tls_cert, config.tls_key)):
        path.open("rb").close()  # for an error that names the file
    context = ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
    try:
        context.load_cert_chain(config.tls_cert, config.tls_key, password=lambda: "")
    except ssl.SSLError:
        key = config.tls_key or "the same file"
        raise InputError(
            f"cannot use {config.tls_cert} with the key in {key}: they must be PEM files that"
            " belong together, and the key must not be encrypted"
        ) from None
    return context


async def _listen(
    stack: AsyncExitStack, hall: Hall, address: Address, tls: ssl.SSLContext | None
) -> Address:
    def connect() -> Connection:
        connection = Connection(hall.switchboard, tls, greeting)
        connection.peer = Doorman(hall, connection)
        return connection

    loop = asyncio.get_running_loop()
    try:
        listener = await loop.create_server(connect, *address, backlog=_LISTEN_BACKLOG)
    except (OSError, UnicodeError) as error:
        number = getattr(error, "errno", None) or 0
        cause = os.strerror(number).lower() if number > 0 else "there is no such host"
        raise InputError(f"cannot listen on {address}: {cause}") from None
    stack.callback(listener.close)
    bound = [Address(*socket.getsockname()[:2]) for socket in listener.sockets]
    if not tls:
        warn_if_exposed(bound)
    return bound[0]


def warn_if_exposed(plain: list[Address]) -> None:
    for address in plain:
        if not ipaddress.ip_address(address.host).is_loopback:
            log.warning(
                "warning: %s is open to the network without TLS, so passwords travel in the clear",
                address,
            )


async def _do_chores(hall: Hall) -> None:
    while True:
        await asyncio.sleep(CHORE_SECONDS)
        try:
            await do_chores(hall, CHORE_SECONDS)
        except Exception:
            log.exception("a chore failed")


async def do_chores(hall: Hall, seconds: float) -> None:
    """What is due after so much time: timeouts, an operator's bans, and forfeits."""
    now = time.monotonic()
    for connection in list(hall.switchboard.connections):
        connection.check_deadlines(now)
    with suppress(StoreError):
        for name in await hall.store.read(accounts.banned_names):
            if session := hall.lobby.get(name):
                session.send(Problem.BANNED())
                session.connection.close(Departure.LOGGED_OUT)
    if not hall.closing:
        await count_waiting(hall, seconds)


async def _see_everyone_out(hall: Hall) -> None:
    hall.closing = True
    connections = hall.switchboard.connections
    with suppress(TimeoutError):
        async with asyncio.timeout(_DRAIN_SECONDS):
            while connections:
                for connection in list(connections):
                    connection.close(Departure.LOGGED_OUT)
                await asyncio.sleep(0.005)


async def _cancel(tasks: list[asyncio.Task[None]]) -> None:
    for task in tasks:
        task.cancel()
    await asyncio.gather(*tasks, return_exceptions=True)
