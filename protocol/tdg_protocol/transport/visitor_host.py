"""The visitor host, as the server that starts it sees it.

The visitor host is the program that gives the client to people who come by SSH or with a browser.
It reads a `VisitorSettings` as a line of JSON from standard input, and answers each such line with
a `VisitorReport` on standard output. A later line is a reload. It ends when its input does.
"""

import asyncio
import subprocess
from dataclasses import dataclass, field
from typing import Annotated, Self

import msgspec

from tdg_engine.runtime.children import Child, exit_report, python_module
from tdg_engine.runtime.errors import InputError
from tdg_engine.runtime.settings import between

ANSWER_SECONDS = 120
NICEST = 19  # the lowest priority that a process can have


@dataclass(frozen=True)
class VisitorLimits:
    """What a host allows visitors. This is the `[visitors]` section of the server's settings."""

    guests: bool = True
    at_once: Annotated[int, between(1, 10_000)] = 100
    per_address: Annotated[int, between(1, 10_000)] = 10  # does not bind `trusted` addresses
    idle_seconds: Annotated[float, between(1, 10**7)] = 1800  # without a key or a click
    engine_seconds_per_hour: Annotated[float, between(0, 3600)] = 180  # for each address
    niceness: Annotated[int, between(0, NICEST)] = NICEST  # how far visitors give way


@dataclass(frozen=True)
class VisitorSettings:
    """All that the visitor host is told. A port of None is closed, and 0 is any free port.

    A reload changes neither the listening address and ports, nor the host key.
    """

    server_port: int  # where the game server listens without TLS
    token: str = field(repr=False)  # lets `Extend` state a visitor's address and SSH key
    server_host: str = "127.0.0.1"
    host: str = "127.0.0.1"
    ssh_port: int | None = None
    web_port: int | None = None
    host_key: str = ""  # the file of the SSH host key, which is made if it is missing
    tls_cert: str = ""  # with none, the browser's connection is not encrypted
    tls_key: str = ""  # empty if the certificate's file holds the key too
    club_name: str = "the club"
    registration: bool = True
    trusted: tuple[str, ...] = ()
    limits: VisitorLimits = VisitorLimits()


@dataclass(frozen=True)
class VisitorReport:
    """The answer to a line of settings: where visitors can come in, or else what is wrong."""

    ssh_port: int | None = None
    web_port: int | None = None
    host_key_fingerprint: str = ""
    warnings: tuple[str, ...] = ()
    error: str = ""


class VisitorHostProcess:
    """The visitor host as a child process, which shares our standard error for its log."""

    def __init__(self) -> None:
        self.process = Child(python_module("tdg_tui.visitors"), stdout=subprocess.PIPE)
        self._turn = asyncio.Lock()

    async def configure(self, settings: VisitorSettings) -> VisitorReport:
        """Open the ports, or on a later call reload. Raises `InputError` if that fails.

        After a failed reload, the earlier settings stay in force.
        """
        try:
            async with self._turn, asyncio.timeout(ANSWER_SECONDS):
                line = await asyncio.to_thread(self._exchange, msgspec.json.encode(settings))
        except TimeoutError:
            self.process.kill()
            raise InputError("the visitor host did not answer in time") from None
        if not line:
            raise InputError(f"the visitor host {exit_report(await self.process.ended())}")
        report = msgspec.json.decode(line, type=VisitorReport)
        if report.error:
            raise InputError(report.error)
        return report

    async def stop(self) -> None:
        """Send every visitor away, and end the process and all that it started."""
        await asyncio.to_thread(self.process.stop)

    async def __aenter__(self) -> Self:
        return self

    async def __aexit__(self, *_: object) -> None:
        await self.stop()

    def _exchange(self, request: bytes) -> bytes:
        assert self.process.stdin and self.process.stdout
        try:
            self.process.stdin.write(request + b"\n")
            self.process.stdin.flush()
            return self.process.stdout.readline()
        except (OSError, ValueError):  # The process has ended, or `stop` has closed the pipes.
            return b""
