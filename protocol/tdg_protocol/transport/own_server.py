"""A private server as a child process."""

import asyncio
import subprocess
import tempfile
import threading
from collections.abc import Sequence
from contextlib import ExitStack
from pathlib import Path

from tdg_engine.runtime.children import EXIT_WITH_PARENT, Child, python_module
from tdg_protocol.fibs.text import decode
from tdg_protocol.transport.address import Address
from tdg_protocol.transport.errors import NoServerError

LISTENING = "listening on "
START_SECONDS = 60


class OwnServer:
    """A server on loopback that one program starts for itself, and that ends with it.

    Use it as `with OwnServer() as address`, or with `async with`.
    It allows any match length, fast registration, `Arrange`, and never forfeits a saved match.
    Its data is thrown away unless `data` names a folder. `seeded_dice` allows `Terms.seed`.
    `arguments` are further flags for `tdg-server`.
    """

    process: Child

    def __init__(
        self,
        data: Path | None = None,
        *,
        seeded_dice: bool = False,
        port: int = 0,
        arguments: Sequence[str] = (),
    ) -> None:
        self._data = data
        self._flags = ["--own", "--port", str(port), *arguments]
        if seeded_dice:
            self._flags.append("--seeded-dice")
        self._cleanup = ExitStack()

    def __enter__(self) -> Address:
        with ExitStack() as cleanup:
            data = self._data or cleanup.enter_context(tempfile.TemporaryDirectory(prefix="tdg-"))
            self.process = cleanup.enter_context(start_server(*self._flags, "--data", data))
            address = read_address(self.process)
            self._cleanup = cleanup.pop_all()
        return address

    def __exit__(self, *_: object) -> None:
        self._cleanup.close()

    async def __aenter__(self) -> Address:
        starting = asyncio.ensure_future(asyncio.to_thread(self.__enter__))
        try:
            return await asyncio.shield(starting)
        except asyncio.CancelledError:
            await asyncio.wait([starting])
            await self.__aexit__()
            raise

    async def __aexit__(self, *_: object) -> None:
        await asyncio.to_thread(self._cleanup.close)


def start_server(*flags: object) -> Child:
    """Start `tdg-server` as a process that ends when this one does."""
    command = python_module("tdg_server", *flags, EXIT_WITH_PARENT)
    return Child(command, stdout=subprocess.PIPE, keep_errors=True)


def read_address(server: Child) -> Address:
    """Wait for a starting server to print where it listens, or report why it failed."""
    assert server.stdout
    deadline = threading.Timer(START_SECONDS, server.kill)
    deadline.start()
    try:
        line = decode(server.stdout.readline())
    finally:
        deadline.cancel()
    if LISTENING in line:
        return Address.parse(line.partition(LISTENING)[2])
    server.wait()
    raise NoServerError(f"cannot start a server: {server.last_error('it did not start in time')}")
