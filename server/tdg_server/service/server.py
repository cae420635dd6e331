"""A running server: its listeners, its chores, its reload and its orderly end."""

import asyncio
import logging
import ssl
import time
from collections.abc import AsyncIterator, Callable, Coroutine
from contextlib import AsyncExitStack, asynccontextmanager, closing, suppress
from functools import partial
from typing import Any

from tdg_engine.runtime.errors import InputError
from tdg_protocol.fibs.events import Departure, ShutdownWarning
from tdg_protocol.mqtt import Broker, Publisher
from tdg_protocol.transport.address import Address
from tdg_protocol.transport.visitor_host import VisitorReport
from tdg_server.commands.arrivals import enter
from tdg_server.commands.services import Services
from tdg_server.config.file import check_agents
from tdg_server.config.settings import Config, Limits
from tdg_server.net.address_limits import AddressLimits
from tdg_server.net.connection import Connection, ConnectionSet
from tdg_server.net.listening import listen, read_certificate, warn_if_exposed
from tdg_server.net.login import LoginDialogue, greeting
from tdg_server.net.rate import Bucket
from tdg_server.play.mqtt_feed import MqttFeed
from tdg_server.service.assembly import assemble
from tdg_server.service.host_requests import HostRequests
from tdg_server.service.house_bots import run_house_bot
from tdg_server.service.visitors import VisitorHost
from tdg_server.store.database import DATABASE, open_database, reporting_faults, sole_use
from tdg_server.store.writer import StoreError

CHORE_SECONDS = 1
_DRAIN_SECONDS = 5
# One of the host's commands may hold the folder's lock for a moment.
_LOCK_SECONDS = 0.5
# Room for every client to come back at once after a restart.
_LISTEN_BACKLOG = 4096
_RELOADED_KEYS = ("motd", "limits", "visitors", "tls_cert", "tls_key")

log = logging.getLogger(__name__)


@asynccontextmanager
async def serving(
    config: Config, read_again: Callable[[], Config] | None = None
) -> AsyncIterator["Server"]:
    """Run a server for as long as the block lasts. `read_again` gives the settings to reload."""
    broker = Broker.parse(config.mqtt) if config.mqtt else None
    tls = read_certificate(config)
    if config.bots:
        check_agents(config.house_bots)
    async with AsyncExitStack() as stack:
        stack.enter_context(sole_use(config.data, _LOCK_SECONDS))
        db = open_database(config.data, create=True, fsync=config.fsync)
        stack.enter_context(closing(db))
        feed = MqttFeed(await stack.enter_async_context(Publisher(broker)) if broker else None)
        addresses = AddressLimits(config.limits, config.trusted)
        with reporting_faults(config.data / DATABASE):
            services = assemble(config, db, addresses, feed)
        server = Server(services, addresses, tls, read_again or (lambda: config))
        stack.push_async_callback(server.close)
        await server.open(stack)
        yield server


class Server:
    """The ports, tasks and child processes round a server's `services`."""

    address: Address

    def __init__(
        self,
        services: Services,
        addresses: AddressLimits,
        tls: ssl.SSLContext | None,
        read_again: Callable[[], Config],
    ) -> None:
        self.services = services
        self.connections = ConnectionSet(services.config.limits, addresses, services.counters)
        self.tls_address: Address | None = None
        self.metrics_address: Address | None = None
        self.visitor_ports = VisitorReport()
        self._tls, self._read_again = tls, read_again
        self._requests = HostRequests(services, self.connections, self.reload)
        self._visitors: VisitorHost | None = None
        self._tasks: list[asyncio.Task[None]] = []
        self._child_tasks: list[asyncio.Task[None]] = []

    async def open(self, stack: AsyncExitStack) -> None:
        """Open the ports, which `stack` closes, and start the chores and the child processes."""
        services, config = self.services, self.services.config
        is_secure = self._tls is not None and config.tls_port is None
        self.address = await self._listen(stack, Address(config.host, config.port), is_secure)
        if is_secure:
            self.tls_address = self.address
        elif config.tls_port is not None:
            self.tls_address = await self._listen(
                stack, Address(config.host, config.tls_port), True
            )
        if config.metrics_port is not None:
            await self._serve_metrics(stack, Address(config.metrics_host, config.metrics_port))
        chores = (services.lobby.presence.sweep(), services.tourney_runner.run(), self._keep_time())
        self._tasks += map(asyncio.create_task, chores)
        await self._start_children(stack)

    async def close(self) -> None:
        """Save every match, see everyone out, and end all that the server started."""
        services = self.services
        services.tables.is_closing = True
        # The children go first, or they would complain of a lost server and try to reconnect.
        await _cancel(self._child_tasks)
        if self._visitors:
            await self._visitors.stop()
        with suppress(TimeoutError):
            async with asyncio.timeout(_DRAIN_SECONDS):
                while self.connections.connections:
                    for connection in list(self.connections.connections):
                        connection.close(Departure.LOGGED_OUT)
                    await asyncio.sleep(0.005)
        await _cancel(self._tasks)
        await services.store.close()
        services.authenticator.close()
        services.tables.close()

    def warn_of_shutdown(self, seconds: int) -> None:
        for session in self.services.lobby:
            session.send(ShutdownWarning(seconds))

    async def do_chores(self, seconds: float) -> None:
        """Do what is due after so much time: timeouts, the host's requests, and forfeits."""
        now = time.monotonic()
        for connection in list(self.connections.connections):
            connection.check_deadlines(now)
        with suppress(StoreError):
            await self._requests.serve_waiting()
        if not self.services.tables.is_closing:
            await self.services.abandoned.count_waiting(seconds)
            await self.services.tourney_runner.advance(seconds)

    async def reload(self) -> str:
        """Take up the message of the day, the limits and the certificate, or else none of them."""
        running, new = self.services.config, self._read_again()
        if bool(new.tls_cert) != bool(running.tls_cert):
            raise InputError("turning TLS on or off needs a restart")
        tls = read_certificate(new)
        if self._visitors:
            await self._visitors.reload(new)
        self._tls, self.services.lobby.motd = tls, new.motd
        self.services.authenticator.takes_guests = new.visitors.guests
        self._apply_limits(new.limits)
        keys = (key for key in Config.__struct_fields__ if key not in _RELOADED_KEYS)
        stale = [key for key in keys if getattr(new, key) != getattr(running, key)]
        done = "reloaded the message of the day and the limits"
        if tls:
            done = "reloaded the message of the day, the limits and the certificate"
        return f"{done}; a restart is needed for {', '.join(stale)}" if stale else done

    def _apply_limits(self, new: Limits) -> None:
        for key in Limits.__struct_fields__:
            setattr(self.services.config.limits, key, getattr(new, key))
        self.connections.addresses.reset_throttles()
        for connection in self.connections.connections:
            connection.rate = Bucket(new.commands_per_second, 1)
        for session in self.services.lobby:
            session.chat = Bucket(new.chat_per_minute, 60)

    async def _listen(self, stack: AsyncExitStack, address: Address, is_secure: bool) -> Address:
        services = self.services

        def connect() -> Connection:
            connection = Connection(self.connections, self._tls if is_secure else None, greeting)
            arrive = partial(enter, services)
            connection.peer = LoginDialogue(connection, services.authenticator, arrive)
            return connection

        opening = self.connections.loop.create_server(connect, *address, backlog=_LISTEN_BACKLOG)
        bound = await listen(stack, address, opening)
        if not is_secure:
            warn_if_exposed(bound)
        return bound[0]

    async def _serve_metrics(self, stack: AsyncExitStack, address: Address) -> None:
        from tdg_server.metrics.page import MetricsPage  # Its library is slow to load.

        services = self.services
        gauges = {
            "users": ("Users logged in.", services.lobby.__len__),
            "connections": ("Connections open.", self.connections.connections.__len__),
            "accounts": ("Accounts, guests included.", services.accounts.__len__),
            "matches": ("Matches being played.", services.tables.__len__),
            "tournaments": ("Tournaments not over.", lambda: len(services.tourneys.unfinished())),
        }
        opening = asyncio.start_server(MetricsPage(services.counters, gauges).answer, *address)
        self.metrics_address = (await listen(stack, address, opening))[0]

    async def _start_children(self, stack: AsyncExitStack) -> None:
        services, config = self.services, self.services.config
        has_visitors = config.ssh_port is not None or config.web_port is not None
        if not (config.bots or has_visitors):
            return
        # A port of their own works whatever the host and TLS settings are.
        address = await self._listen(stack, Address("127.0.0.1", 0), is_secure=False)
        children: list[Coroutine[Any, Any, None]] = []
        if has_visitors:
            self._visitors = VisitorHost(config, address, services.authenticator.visitor_token)
            self.visitor_ports = await self._visitors.start()
            children.append(self._visitors.supervise())
        for bot in config.house_bots if config.bots else ():
            children.append(
                run_house_bot(
                    bot, address, services.authenticator, services.accounts, services.saved
                )
            )
        self._child_tasks += map(asyncio.create_task, children)

    async def _keep_time(self) -> None:
        while True:
            await asyncio.sleep(CHORE_SECONDS)
            try:
                await self.do_chores(CHORE_SECONDS)
            except Exception:
                log.exception("a chore failed")


async def _cancel(tasks: list[asyncio.Task[None]]) -> None:
    for task in tasks:
        task.cancel()
    await asyncio.gather(*tasks, return_exceptions=True)
