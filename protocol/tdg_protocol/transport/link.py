"""One socket to a server: commands out, events in, and a watch for a dead connection."""

import asyncio
import os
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
from tdg_protocol.transport.errors import ClientError, ConnectionLostError, NoServerError

CONNECT_SECONDS = 10
# Reading pauses beyond this, and the server drops a client that stays behind.
_MAX_UNREAD_EVENTS = 20_000


def tls_context(certificate: Path | None = None) -> ssl.SSLContext:
    """Trust the system's authorities, or only `certificate`, such as a club's self-signed one."""
    try:
        return ssl.create_default_context(cafile=certificate)
    except ssl.SSLError:
        raise InputError(f"{certificate} is not a PEM certificate") from None
    except OSError as error:
        raise InputError(f"{certificate}: {error.strerror}") from None


class Link(asyncio.Protocol):
    _transport: asyncio.Transport

    def __init__(self, address: Address) -> None:
        self._address = address
        self._decoder = Decoder()
        self._events: deque[Message] = deque()
        self._arrived = asyncio.Event()
        self._ended = asyncio.Event()
        self._why = f"the connection to {address} was lost"
        self._silent_spells = 0
        self._timer: asyncio.TimerHandle | None = None

    @classmethod
    async def open(cls, address: Address, tls: ssl.SSLContext | None) -> "Link":
        loop = asyncio.get_running_loop()
        try:
            async with asyncio.timeout(CONNECT_SECONDS):
                _, link = await loop.create_connection(lambda: cls(address), *address, ssl=tls)
        except ssl.SSLCertVerificationError as error:
            raise ClientError(
                f"the certificate of {address} is not trusted: {error.verify_message}"
            ) from None
        except ssl.SSLError:
            raise ClientError(f"{address} does not speak TLS") from None
        except (UnicodeError, OverflowError):
            raise ClientError(f"{address} is not a possible address") from None
        except OSError as error:
            raise NoServerError(f"no server answers at {address}{_cause(error)}") from None
        return link

    def send(self, command: Command) -> None:
        if not self._transport.is_closing():
            self._transport.write(encode_command(command))

    async def receive(self) -> Message:
        while not self._events:
            if self._ended.is_set():
                raise ConnectionLostError(self._why)
            self._transport.resume_reading()
            self._arrived.clear()
            await self._arrived.wait()
        return self._events.popleft()

    def keep_alive(self, probe: Command, seconds: float) -> None:
        """Send `probe` after a spell of silence, and give up if the next spell is silent too."""
        self._silent_spells = self._silent_spells + 1 if self._transport.is_reading() else 0
        if self._silent_spells > 2:
            self._why = f"{self._address} stopped answering"
            self._transport.abort()
            return
        if self._silent_spells == 2:
            self.send(probe)
        if not self._ended.is_set():
            loop = asyncio.get_running_loop()
            self._timer = loop.call_later(seconds, self.keep_alive, probe, seconds)

    async def wait_closed(self) -> None:
        await self._ended.wait()

    def abort(self) -> None:
        self._transport.abort()

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        self._transport = cast(asyncio.Transport, transport)

    def data_received(self, data: bytes) -> None:
        self._silent_spells = 0
        self._events.extend(self._decoder.feed(data))
        self._arrived.set()
        if len(self._events) > _MAX_UNREAD_EVENTS:
            self._transport.pause_reading()

    def connection_lost(self, exc: Exception | None) -> None:
        if self._timer:
            self._timer.cancel()
        self._ended.set()
        self._arrived.set()


def _cause(error: OSError) -> str:
    cause = os.strerror(error.errno) if (error.errno or 0) > 0 and error.errno else error.strerror
    return f": {cause.lower()}" if cause else ""
