"""The server as a whole process: its event loop, its open files, its signals and what it prints."""

import asyncio
import gc
import logging
import os
import signal
import sys
from collections.abc import Callable
from contextlib import suppress

from msgspec.structs import replace

from tdg_engine.runtime.children import when_parent_exits
from tdg_engine.runtime.file_limit import raise_file_limit
from tdg_protocol.transport.address import Address
from tdg_protocol.transport.own_server import LISTENING
from tdg_server.config.settings import Config
from tdg_server.service.server import Server, serving

# For the database, the listeners and the children's pipes.
_SPARE_FILES = 100

log = logging.getLogger(__name__)


def run_server(read_settings: Callable[[], Config], exit_with_parent: bool) -> None:
    """Serve until a signal, or the end of the parent process, says to stop."""
    # A commit must not wait long for the interpreter while the event loop is busy.
    sys.setswitchinterval(0.001)
    with suppress(KeyboardInterrupt), asyncio.Runner(loop_factory=new_event_loop) as runner:
        runner.run(_serve(lambda: _fit_to_file_limit(read_settings()), exit_with_parent))


def new_event_loop() -> asyncio.AbstractEventLoop:
    """Return uvloop's event loop, which is faster than asyncio's own, if it is installed."""
    try:
        import uvloop
    except ImportError:  # It does not install on every system.
        return asyncio.new_event_loop()
    return uvloop.new_event_loop()


def _fit_to_file_limit(config: Config) -> Config:
    room = raise_file_limit(config.limits.connections + _SPARE_FILES) - _SPARE_FILES
    if room >= config.limits.connections:
        return config
    log.warning("the limit on open files leaves room for only %d connections", room)
    return replace(config, limits=replace(config.limits, connections=room))


async def _serve(read_settings: Callable[[], Config], exit_with_parent: bool) -> None:
    loop, told_to_stop, config = asyncio.get_running_loop(), asyncio.Event(), read_settings()
    if os.name == "posix":
        for number in (signal.SIGTERM, signal.SIGINT, signal.SIGHUP):
            # Under nohup, a hang-up is to be ignored.
            if number != signal.SIGHUP or signal.getsignal(number) != signal.SIG_IGN:
                loop.add_signal_handler(number, told_to_stop.set)
    if exit_with_parent:
        when_parent_exits(lambda: loop.call_soon_threadsafe(told_to_stop.set))
    async with serving(config, read_settings) as server:
        # With thousands of sessions a full collection stalls everyone, so make those rare.
        gc.freeze()
        gc.set_threshold(50_000, 20, 100)
        print("\n".join(_addresses(server, config)), flush=True)
        tls = f"; TLS on {server.tls_address}" if server.tls_address else ""
        log.info("data in %s%s", config.data, tls)
        await told_to_stop.wait()
        told_to_stop.clear()
        log.info("shutting down")
        server.warn_of_shutdown(config.shutdown_seconds)
        with suppress(TimeoutError):
            async with asyncio.timeout(config.shutdown_seconds):
                await told_to_stop.wait()


def _addresses(server: Server, config: Config) -> list[str]:
    lines, visitors = [f"tdg-server is {LISTENING}{server.address}"], server.visitor_ports
    if visitors.ssh_port is not None:
        address = Address(config.host, visitors.ssh_port)
        lines.append(f"SSH is on {address}, with the host key {visitors.host_key_fingerprint}")
    if visitors.web_port is not None:
        scheme = "https" if config.tls_cert else "http"
        lines.append(f"the web entry is at {scheme}://{Address(config.host, visitors.web_port)}/")
    if server.metrics_address:
        lines.append(f"the metrics are at http://{server.metrics_address}/metrics")
    return lines
