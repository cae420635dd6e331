"""One socket to a server: commands out, events in, and a watch for a dead connection."""

import asyncio
import ssl
from collections import deque
from pathlib import Path
from typing import cast

from tdg_engine.runtime.errors import InputError
from tdg_protocol.fibs.command_line import encode_command
from tdg_protocol.fibs.commands import Command
from tdg_protocol.fibs.decoder import Decoder
from tdg_protocol.fibs.wire import Message
from tdg_protocol.transport.address import Address
from tdg_protocol.transport.errors import ClientError, ConnectionLostError, NoServerError, cause_of

CONNECT_SECONDS = 10
# Reading pauses beyond this, and the server drops a client that stays behind.
_MAX_UNREAD_EVENTS = 20_000


def tls_context(certificate: Path | None = None) -> ssl.SSLContext:
    """Return TLS settings that trust the system's authorities, or only `certificate` if given."""
    try:
        return ssl.create_default_context(cafile=certificate)
    except ssl.SSLError:
        raise InputError(f"{certificate} is not a PEM certificate") from None
    except OSError as error:
        raise InputError(f"{certificate}: {error.strerror}") from None


class ServerConnection(asyncio.Protocol):
    """A socket to a server, which writes commands and keeps the events that are not yet read."""

    _transport: asyncio.Transport

    def __init__(self, address: Address) -> None:
        self._address = address
        self._decoder = Decoder()
        self._events: deque[Message] = deque()
        self._arrived = asyncio.Event()
        self._ended = asyncio.Event()
        self._end_reason = f"the connection to {address} was lost"
        self._silent_intervals = 0
        self._timer: asyncio.TimerHandle | None = None

    @classmethod
    async def open(cls, address: Address, tls: ssl.SSLContext | None) -> "ServerConnection":
        """Connect to `address`, or raise a `ClientError` that says why that failed."""
        loop = asyncio.get_running_loop()
        try:
            async with asyncio.timeout(CONNECT_SECONDS):
                _, opened = await loop.create_connection(lambda: cls(address), *address, ssl=tls)
        except ssl.SSLCertVerificationError as error:
            raise ClientError(
                f"the certificate of {address} is not trusted: {error.verify_message}"
            ) from None
        except ssl.SSLError:
            raise ClientError(f"{address} does not speak TLS") from None
        except (UnicodeError, OverflowError):
            raise ClientError(f"{address} is not a possible address") from None
        except OSError as error:
            raise NoServerError(f"no server answers at {address}{cause_of(error)}") from None
        return opened

    def send(self, command: Command) -> None:
        """Write a command, or drop it if the connection is closing."""
        if not self._transport.is_closing():
            self._transport.write(encode_command(command))

    async def receive(self) -> Message:
        """Return the next event, or raise `ConnectionLostError` once there will be no more."""
        while not self._events:
            if self._ended.is_set():
                raise ConnectionLostError(self._end_reason)
            self._transport.resume_reading()
            self._arrived.clear()
            await self._arrived.wait()
        return self._events.popleft()

    def keep_alive(self, probe: Command, seconds: float) -> None:
        """Send `probe` after `seconds` of silence, and hang up if as long again brings nothing."""
        if self._transport.is_reading():
            self._silent_intervals += 1
        else:  # the silence is our own doing
            self._silent_intervals = 0
        if self._silent_intervals > 2:
            self._end_reason = f"{self._address} stopped answering"
            self._transport.abort()
            return
        if self._silent_intervals == 2:
            self.send(probe)
        if not self._ended.is_set():
            loop = asyncio.get_running_loop()
            self._timer = loop.call_later(seconds, self.keep_alive, probe, seconds)

    async def wait_closed(self) -> None:
        await self._ended.wait()

    def abort(self) -> None:
        """Close the socket at once, dropping whatever is not yet sent."""
        self._transport.abort()

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        self._transport = cast(asyncio.Transport, transport)

    def data_received(self, data: bytes) -> None:
        self._silent_intervals = 0
        self._events.extend(self._decoder.feed(data))
        self._arrived.set()
        if len(self._events) > _MAX_UNREAD_EVENTS:
            self._transport.pause_reading()

    def connection_lost(self, exc: Exception | None) -> None:
        if self._timer:
            self._timer.cancel()
        self._ended.set()
        self._arrived.set()
