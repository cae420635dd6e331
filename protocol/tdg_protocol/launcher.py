"""A private server as a child process, and children that end with their parent."""

import asyncio
import os
import subprocess
import sys
import tempfile
import threading
from collections.abc import Callable, Mapping, Sequence
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import IO

from tdg_protocol.address import Address
from tdg_protocol.errors import NoServerError
from tdg_protocol.text import clean, decode

LISTENING = "listening on "
START_SECONDS = 60
STOP_SECONDS = 10


def start_child(
    module: str,
    arguments: Sequence[str],
    env: Mapping[str, str] | None = None,
    stdout: int | IO[bytes] | None = subprocess.DEVNULL,
    stderr: int | IO[bytes] | None = None,
) -> subprocess.Popen[bytes]:
    """Run `python -m module ... --exit-with-parent`, out of reach of the terminal's Ctrl-C."""
    return subprocess.Popen(
        # -P: a file in the user's folder must not shadow a module.
        [sys.executable, "-P", "-m", module, *arguments, "--exit-with-parent"],
        stdin=subprocess.PIPE,
        stdout=stdout,
        stderr=stderr,
        env={**os.environ, **(env or {})},
        start_new_session=True,
    )


def stop_child(child: subprocess.Popen[bytes]) -> None:
    for pipe in (child.stdin, child.stdout):
        if pipe:
            pipe.close()
    child.terminate()
    try:
        child.wait(STOP_SECONDS)
    except subprocess.TimeoutExpired:
        child.kill()
        child.wait()


def when_parent_exits(callback: Callable[[], object]) -> None:
    """The child's half of `start_child`: call back, on a thread, when standard input closes."""

    def watch() -> None:
        with suppress(OSError):
            while os.read(0, 4096):
                pass
        # The event loop to be told may have finished already.
        with suppress(RuntimeError):
            callback()

    threading.Thread(target=watch, name="parent watch", daemon=True).start()


class OwnServer:
    """`with OwnServer() as address`, or `async with`: a server on loopback for one program.

    It allows any match length, fast registration, `Arrange`, and never forfeits a saved match.
    Its data is thrown away unless `data` names a folder. `seeded_dice` allows `Terms.seed`.
    `arguments` are further flags for `tdg-server`.
    """

    process: subprocess.Popen[bytes]

    def __init__(
        self,
        data: Path | None = None,
        *,
        seeded_dice: bool = False,
        port: int = 0,
        arguments: Sequence[str] = (),
    ) -> None:
        self._data = data
        self._flags = ["--own", "--port", str(port), *["--seeded-dice"] * seeded_dice, *arguments]
        self._cleanup = ExitStack()

    def __enter__(self) -> Address:
        with ExitStack() as cleanup:
            data = self._data or cleanup.enter_context(tempfile.TemporaryDirectory(prefix="tdg-"))
            log = cleanup.enter_context(tempfile.TemporaryFile())
            flags = [*self._flags, "--data", str(data)]
            self.process = start_child("tdg_server", flags, stdout=subprocess.PIPE, stderr=log)
            cleanup.callback(stop_child, self.process)
            address = read_address(self.process, log)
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


def read_address(server: subprocess.Popen[bytes], log: IO[bytes]) -> Address:
    """Wait for a starting server to print where it listens, or report the end of its `log`."""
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
    raise NoServerError(f"cannot start a server: {last_words(log, 'it did not start in time')}")


def last_words(log: IO[bytes], if_silent: str) -> str:
    """Why a child failed: the last line of its standard error."""
    log.seek(0)
    last = (decode(log.read()).strip().splitlines() or [if_silent])[-1]
    return clean(last).removeprefix("error: ")


def raise_file_limit(wanted: int) -> int:
    """Allow this process `wanted` open files, or as many as the system will. Returns how many."""
    if sys.platform == "win32":
        return wanted
    import resource

    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    allowed = wanted if hard == resource.RLIM_INFINITY else min(wanted, hard)
    if soft == resource.RLIM_INFINITY or soft >= allowed:
        return allowed
    try:
        resource.setrlimit(resource.RLIMIT_NOFILE, (allowed, hard))
    except (ValueError, OSError):
        return soft
    return allowed
