"""A crowd of guests who play the house bots through the real client, without reading its screen.

Enter alone makes legal plays: it rolls, picks a checker up, puts it down, and confirms. The crowd
is a process of its own, so that its work does not count as the other players' wait.
"""

import asyncio
import os
import random
import sys
import time
import warnings
from collections.abc import AsyncIterator, Awaitable, Callable
from contextlib import asynccontextmanager
from itertools import cycle
from multiprocessing.connection import Connection

import aiohttp

from tdg_bench.visitors_first_screen import WELCOME

_KEY_SECONDS = 1.5  # on average. With about seven keys to a turn, a game takes five minutes.
_ARRIVAL_SECONDS = 0.3  # between one guest and the next
_WINDOW = (120, 36)
_ENTER = "\r"
# Now and then a guest asks for a hint, takes a double if there is one, or asks for a rematch.
_KEYS = [*_ENTER * 10, "h", *_ENTER * 10, "t", *_ENTER * 10, "r"]

_Terminal = tuple[Callable[[str], Awaitable[None]], Callable[[], Awaitable[bytes]]]


def run_crowd(count: int, ssh_port: int, url: str, parent: Connection) -> None:
    """Play until `parent` closes. Each message from it is answered with the latest keys' waits."""
    os.nice(10)  # Real visitors' terminals do not run on the club's machine.
    try:
        asyncio.run(_Crowd(ssh_port, url).run(count, parent))
    except ExceptionGroup as failures:
        sys.exit(f"a visitor failed: {failures.exceptions[0]}")


class _Crowd:
    def __init__(self, ssh_port: int, url: str) -> None:
        self._ssh_port, self._url = ssh_port, url
        self._waits: list[float] = []  # from Enter until the screen next changed

    async def run(self, count: int, parent: Connection) -> None:
        async with asyncio.TaskGroup() as group:
            guests = []
            for number in range(count):
                has_arrived = asyncio.Event()
                guests.append(group.create_task(self._visit(number, has_arrived)))
                await has_arrived.wait()
                await asyncio.sleep(_ARRIVAL_SECONDS)
            while await asyncio.to_thread(_is_asked, parent):
                waits, self._waits = self._waits, []
                parent.send(waits)
            for guest in guests:
                guest.cancel()

    async def _visit(self, number: int, has_arrived: asyncio.Event) -> None:
        async with self._by_web() if number % 2 else self._by_ssh() as (press, read):
            shown = b""
            while WELCOME not in shown:
                if not (more := await read()):
                    raise ConnectionError(f"the club said {shown[-200:]!r}")
                shown += more
            has_arrived.set()
            pressed_at: list[float] = []

            async def keep_reading() -> None:
                while await read():
                    if pressed_at:
                        self._waits.append(time.perf_counter() - pressed_at.pop())
                raise ConnectionError("the club sent a guest away")

            async def keep_pressing() -> None:
                chance = random.Random(number)
                for key in cycle(_KEYS):
                    pressed_at[:] = [time.perf_counter()] if key == _ENTER else []
                    await press(key)
                    await asyncio.sleep(_KEY_SECONDS * chance.uniform(0.5, 1.5))

            await asyncio.gather(keep_reading(), keep_pressing())

    @asynccontextmanager
    async def _by_ssh(self) -> AsyncIterator[_Terminal]:
        with warnings.catch_warnings(action="ignore"):  # It warns of its own deprecations.
            import asyncssh

        options = {"known_hosts": None, "client_keys": None, "agent_path": None, "config": None}
        async with asyncssh.connect(
            "127.0.0.1", self._ssh_port, username="guest", **options
        ) as connection:
            keys, screen, _ = await connection.open_session(
                term_type="xterm-256color", term_size=_WINDOW, encoding=None
            )

            async def press(key: str) -> None:
                keys.write(key.encode())

            yield press, lambda: screen.read(1 << 16)

    @asynccontextmanager
    async def _by_web(self) -> AsyncIterator[_Terminal]:
        url = f"{self._url}ws?width={_WINDOW[0]}&height={_WINDOW[1]}"
        async with aiohttp.ClientSession() as http, http.ws_connect(url) as socket:
            yield lambda key: socket.send_json(["stdin", key]), socket.receive_bytes


def _is_asked(parent: Connection) -> bool:
    try:
        parent.recv()
    except EOFError:
        return False
    return True
