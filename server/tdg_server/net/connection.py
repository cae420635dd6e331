"""One socket: lines in, one at a time and at a limited rate; bytes out, without ever waiting."""

import asyncio
import logging
import ssl
import time
from collections import deque
from collections.abc import Callable, Coroutine
from typing import Any, Protocol, cast

from tdg_protocol.fibs.events import Departure
from tdg_protocol.fibs.replies import Notice, Problem, Refused, Remark
from tdg_protocol.fibs.splitter import LineSplitter
from tdg_server.config.settings import Limits
from tdg_server.metrics.counters import Counters
from tdg_server.net.address_limits import AddressLimits, Origin
from tdg_server.net.rate import Bucket
from tdg_server.store.writer import StoreError

# What a handler returns: nothing if it is done, else the rest of its work.
Work = Coroutine[Any, Any, None] | None

# Lines served in one go, before other connections get their turn.
_LINES_AT_ONCE = 20
# Reading pauses beyond so many unserved lines. TCP then holds the rest back.
_BACKLOG = 200
_READ_BYTES = 4096
_HANDSHAKE_SECONDS = 10
_LINGER_SECONDS = 5

log = logging.getLogger(__name__)


class RefusalError(Exception):
    """A handler raises this to answer a command with a refusal."""

    def __init__(self, reply: Refused) -> None:
        self.reply = reply


def refuse(problem: Problem, *values: object) -> RefusalError:
    """Return the error that answers a command with `problem`."""
    return RefusalError(problem(*values))


class Peer(Protocol):
    """A peer serves a connection's lines: first a login dialogue, then a user's commands."""

    def busy(self) -> bool:
        """Return whether lines, and the connection's end, must wait for the next `pump`."""

    def handle(self, line: str) -> Work: ...

    def send(self, reply: Refused | Notice, /) -> None: ...

    def gone(self, departure: Departure) -> None: ...


class ConnectionSet:
    """All open connections, and what they share."""

    def __init__(self, limits: Limits, addresses: AddressLimits, counters: Counters) -> None:
        self.limits = limits
        self.addresses = addresses
        self.counters = counters
        self.loop = asyncio.get_running_loop()
        self.connections: set[Connection] = set()
        self.read_buffer = memoryview(bytearray(_READ_BYTES))
        self.unflushed: list[Connection] = []

    def flush_all(self) -> None:
        """Flush the connections in `unflushed`."""
        connections, self.unflushed = self.unflushed, []
        for connection in connections:
            connection.flush()


class Connection(asyncio.BufferedProtocol):
    """A client's socket, which hands its lines to `peer`."""

    peer: Peer
    origin: Origin
    _socket: asyncio.Transport
    _transport: asyncio.Transport  # the socket, or TLS on top of it

    def __init__(
        self, shared: ConnectionSet, tls: ssl.SSLContext | None, greeting: Callable[[], bytes]
    ) -> None:
        self.prompt = b""  # written after each burst of output
        self.deadline = time.monotonic() + shared.limits.login_seconds
        self.departure: Departure | None = None  # set once the connection is ending
        self.is_waiting = False  # whether the last `pump` had to leave something undone
        self.rate = Bucket(shared.limits.commands_per_second, 1)
        self._shared = shared
        self._tls = tls
        self._greeting = greeting
        self._splitter = LineSplitter(shared.limits.line_bytes)
        self._lines: deque[str | None] = deque()
        self._output: list[bytes] = []
        self._work: asyncio.Task[None] | None = None
        self._wakeup: asyncio.Handle | None = None
        self._stalled_since: float | None = None
        self._hung_up: Departure | None = None
        self._is_flush_due = self._at_prompt = self._pumping = self._ended = False

    def write(self, data: bytes) -> None:
        """Queue bytes, to be sent in one packet at the end of this turn of the event loop."""
        self._output.append(data)
        if not self._is_flush_due:
            self._is_flush_due, shared = True, self._shared
            if not shared.unflushed:
                shared.loop.call_soon(shared.flush_all)
            shared.unflushed.append(self)

    def write_unhurried(self, data: bytes) -> None:
        """Queue bytes to go with the next that are written, or else at `check_deadlines`."""
        self._output.append(data)

    def close(self, departure: Departure) -> None:
        """End the connection. The peer hears of it once its current command is done."""
        if not self.departure:
            self.departure = departure
            self._wake_in(0)

    def move_to(self, origin: Origin) -> None:
        """Count this connection as coming from `origin`. Raises `RefusalError` if it may not."""
        addresses = self._shared.addresses
        addresses.closed(self.origin)
        problem, self.origin = addresses.refusal(origin), origin
        addresses.opened(origin)
        if problem:
            raise refuse(problem)

    def count_refusal(self, problem: Problem) -> None:
        self._shared.counters.refusals[problem.name] += 1

    def check_deadlines(self, now: float) -> None:
        """End the connection if it has been silent, or behind with reading, for too long."""
        if self._output:
            self.flush()
        stalled = self._stalled_since
        if stalled is not None and now - stalled > self._shared.limits.stall_seconds:
            self._drop_stalled()
        elif now > self.deadline and not self.departure:
            self.peer.send(Remark.TIMED_OUT())
            self.close(Departure.TIMED_OUT)

    def pump(self) -> None:
        """Serve waiting lines, for as long as nothing is in the way."""
        if not (self._lines or self.departure or self._hung_up) or self._pumping or self._ended:
            return
        self._pumping = True
        try:
            self._serve()
        finally:
            self._pumping = False
            self.is_waiting = bool(self._lines or self.departure or self._hung_up)

    def _serve(self) -> None:
        lines, served = self._lines, 0
        while (lines or self.departure or self._hung_up) and not (self._work or self.peer.busy()):
            if departure := self.departure or (None if lines else self._hung_up):
                return self._end(departure)
            if self._stalled_since is not None:
                return None
            if served == _LINES_AT_ONCE:
                return self._wake_in(0)
            if wait := self.rate.take():
                return self._wake_in(wait)
            if len(lines) == _BACKLOG:
                self._transport.resume_reading()
            self._dispatch(lines.popleft())
            served += 1
        return None

    def _dispatch(self, line: str | None) -> None:
        if self.prompt:
            self._at_prompt = False
            self.write(b"")
        try:
            if line is None:
                raise RefusalError(Problem.LONG_LINE(self._shared.limits.line_bytes))
            if work := self.peer.handle(line):
                self._await(work)
        except Exception as error:
            self._report(error)

    def _await(self, work: Coroutine[Any, Any, None]) -> None:
        self._work = self._shared.loop.create_task(work)
        self._work.add_done_callback(self._work_done)

    def _work_done(self, work: "asyncio.Task[None]") -> None:
        self._work = None
        if not work.cancelled() and (error := work.exception()):
            self._report(error)
        self.write(b"")
        self.pump()

    def _report(self, error: BaseException) -> None:
        if isinstance(error, RefusalError):
            reply = error.reply
        elif isinstance(error, StoreError):
            reply = Problem.NOT_SAVED(error)
        else:
            # The line itself may hold a password, so it stays out of the log.
            log.error("a command failed", exc_info=error)
            reply = Problem.FAILED()
        self.count_refusal(reply.problem)
        self.peer.send(reply)

    def _wake_in(self, seconds: float) -> None:
        if self._wakeup:
            self._wakeup.cancel()
        self._wakeup = self._shared.loop.call_later(seconds, self.pump)

    def flush(self) -> None:
        """Send what has been queued, and then the prompt if one is due."""
        data, self._is_flush_due = b"".join(self._output), False
        self._output.clear()
        if self.prompt:
            data = self._with_prompt(data)
        transport = self._transport
        if not data or transport.is_closing():
            return
        if (
            self._stalled_since
            and transport.get_write_buffer_size() > self._shared.limits.unsent_bytes
        ):
            self._drop_stalled()
        else:
            transport.write(data)

    def _with_prompt(self, data: bytes) -> bytes:
        if self._at_prompt and data:
            data, self._at_prompt = b"\r\n" + data, False
        if not (self._at_prompt or self.departure or self._work or self.peer.busy()):
            data, self._at_prompt = data + self.prompt, True
        return data

    def _drop_stalled(self) -> None:
        self._socket.abort()
        self.close(Departure.NETWORK_ERROR)

    def _end(self, departure: Departure) -> None:
        self.departure, self._ended = departure, True
        self._lines.clear()
        self._shared.connections.discard(self)
        self._shared.addresses.closed(self.origin)
        try:
            self.peer.gone(departure)
        finally:
            self.flush()
            if not self._transport.is_closing():
                self._transport.close()
            if self._tls or self._socket.get_write_buffer_size():
                self._shared.loop.call_later(_LINGER_SECONDS, self._socket.abort)

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        """Greet a new client, or turn it away if its address or the server is at a limit."""
        self._transport = self._socket = cast(asyncio.Transport, transport)
        address = transport.get_extra_info("peername")
        self.origin = self._shared.addresses.origin(address[0] if address else "0.0.0.0")
        if problem := self._shared.addresses.refusal(self.origin):
            self._ended = True
            self.count_refusal(problem)
            if not self._tls:
                self._transport.write(f"{problem().text}\r\n".encode())
            transport.close()
            return
        self._shared.addresses.opened(self.origin)
        self._shared.connections.add(self)
        if self._tls:
            # Begun here and not by the listener, so that handshakes count as connections too.
            self._transport.pause_reading()
            self._await(self._start_tls(self._tls))
        else:
            self.write(self._greeting())

    async def _start_tls(self, tls: ssl.SSLContext) -> None:
        try:
            secure = await self._shared.loop.start_tls(
                self._transport,
                self,
                tls,
                server_side=True,
                ssl_handshake_timeout=_HANDSHAKE_SECONDS,
            )
        except OSError:
            secure = None
        if secure:
            self._transport = secure
            self.write(self._greeting())
        else:
            self.close(Departure.NETWORK_ERROR)

    def get_buffer(self, sizehint: int) -> memoryview:
        return self._shared.read_buffer

    def buffer_updated(self, nbytes: int) -> None:
        if self.departure:
            return
        lines = self._splitter.feed(self._shared.read_buffer[:nbytes].tobytes())
        # Nearly always there is one line, with nothing in its way.
        is_clear = not (self._lines or self._work or self._stalled_since or self.peer.busy())
        if is_clear and len(lines) == 1 and not self.rate.take():
            self._dispatch(lines[0])
            return
        self._lines += lines
        if len(self._lines) > _BACKLOG:
            self._transport.pause_reading()
        self.pump()

    def eof_received(self) -> bool:
        """Keep the socket open, so that commands sent before hanging up are still answered."""
        self._hung_up = Departure.DROPPED
        self._wake_in(0)
        return not self._tls

    def connection_lost(self, exc: Exception | None) -> None:
        hung_up = exc is None or isinstance(exc, ConnectionError)
        self._hung_up = Departure.DROPPED if hung_up else Departure.NETWORK_ERROR
        self.resume_writing()

    def pause_writing(self) -> None:
        self._stalled_since = time.monotonic()

    def resume_writing(self) -> None:
        self._stalled_since = None
        self._wake_in(0)
