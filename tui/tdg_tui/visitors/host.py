"""Opening the ways in, reloading their settings, and closing everything again."""

import asyncio
import logging
import os
import sys
from collections.abc import Awaitable
from contextlib import AsyncExitStack, suppress
from dataclasses import replace
from typing import TYPE_CHECKING, Self

from tdg_engine.runtime.errors import InputError
from tdg_engine.runtime.extras import require_extra
from tdg_protocol import Address
from tdg_protocol.transport.visitor_host import NICEST, VisitorReport, VisitorSettings
from tdg_tui.services.engine import EngineProcess
from tdg_tui.visitors.fork_server import ForkServer
from tdg_tui.visitors.shared_engine import SharedEngine
from tdg_tui.visitors.visits import Visits

if TYPE_CHECKING:
    from tdg_tui.visitors.web import WebEntry

log = logging.getLogger(__name__)


class VisitorHost:
    """Owns the SSH and web ports, the fork server and the shared engine. Use `async with`."""

    def __init__(self) -> None:
        self.has_failed = asyncio.Event()  # set if no more visitors can be served
        self._cleanup = AsyncExitStack()
        self._visits: Visits | None = None
        self._web: WebEntry | None = None
        self._report = VisitorReport()

    async def __aenter__(self) -> Self:
        return self

    async def __aexit__(self, *_: object) -> None:
        await self._cleanup.aclose()

    async def configure(self, settings: VisitorSettings) -> VisitorReport:
        """Open the ports, or on a later call put new settings into force. Raises `InputError`."""
        if self._visits is None:
            async with AsyncExitStack() as cleanup:
                self._visits = await self._open(settings, cleanup)
                self._cleanup = cleanup.pop_all()
        else:
            if self._web:
                self._web.reload_certificate(settings)
            self._visits.settings = settings
        return replace(self._report, warnings=self._web.warnings() if self._web else ())

    async def _open(self, settings: VisitorSettings, cleanup: AsyncExitStack) -> Visits:
        if settings.ssh_port is not None:
            require_extra("asyncssh", "ssh", "the SSH port")
        if settings.web_port is not None:
            require_extra("textual_serve", "web", "the web port")
        _give_way(settings.limits.niceness)
        engine, fork_server = EngineProcess(), ForkServer()
        cleanup.push_async_callback(engine.close)
        cleanup.callback(fork_server.stop)
        visits = Visits(settings, fork_server, SharedEngine(engine))

        # The libraries of these two modules are optional.
        if settings.ssh_port is not None:
            from tdg_tui.visitors.ssh import SshEntry

            ssh = SshEntry(visits)
            cleanup.callback(ssh.close)
            port = await _listening(ssh.listen(settings.ssh_port), settings.host, settings.ssh_port)
            self._report = VisitorReport(ssh_port=port, host_key_fingerprint=ssh.fingerprint)
        if settings.web_port is not None:
            from tdg_tui.visitors.web import WebEntry

            self._web = web = WebEntry(visits)
            cleanup.callback(web.close)
            port = await _listening(web.listen(settings.web_port), settings.host, settings.web_port)
            self._report = replace(self._report, web_port=port)

        cleanup.push_async_callback(visits.close)
        await fork_server.ready()
        cleanup.callback(asyncio.create_task(self._watch(fork_server)).cancel)
        return visits

    async def _watch(self, fork_server: ForkServer) -> None:
        log.error("the visitors' fork server ended: %s", await fork_server.ended())
        self.has_failed.set()


def _give_way(niceness: int) -> None:
    """Lower the priority of this process, and so of every process that it starts."""
    os.nice(niceness)
    # Even the nicest process may finish its time slice. Linux interrupts an idle one at once.
    if niceness == NICEST and sys.platform == "linux":
        with suppress(OSError):
            os.sched_setscheduler(0, os.SCHED_IDLE, os.sched_param(0))


async def _listening(listen: Awaitable[int], host: str, port: int) -> int:
    """Return the port that `listen` opens, or say in one line why it cannot."""
    try:
        return await listen
    except OSError as error:
        # A failed name lookup has a negative number, which `os.strerror` does not know.
        cause = os.strerror(error.errno) if error.errno and error.errno > 0 else error.strerror
        raise InputError(f"cannot listen on {Address(host, port)}: {cause or error}") from None
