"""One visitor's process: the client in its restricted mode, with a channel for a terminal."""

import asyncio
import socket
import traceback
from collections.abc import Callable
from itertools import count
from typing import Any

from textual.pilot import Pilot

from tdg_engine.analysis.decisions import Decision, analyse_game
from tdg_engine.rules import Game
from tdg_engine.runtime.errors import InputError
from tdg_protocol import Address, Login
from tdg_tui.app import BackgammonApp
from tdg_tui.board.terminal import Terminal
from tdg_tui.screens import requests
from tdg_tui.services.access import Club, RestrictedAccess
from tdg_tui.services.engine import ANALYSIS_PLY, Engine, Result
from tdg_tui.visitors.confinement import confine
from tdg_tui.visitors.driver import RemoteTerminal
from tdg_tui.visitors.messages import (
    Channel,
    Ended,
    EngineAnswer,
    EngineCancel,
    EngineRequest,
    IdleWarning,
    Message,
    Start,
    WindowSize,
)

_JOBS_AT_ONCE = 4  # that one visitor may have waiting for the shared engine
# Every game is analysed for its result card. At full depth, a crowd's would fill the engine.
_UNASKED_PLY = 2


class BorrowedEngine(Engine):
    """The visitor host's shared engine, as a visitor's client sees it."""

    is_warm = True  # Compiling is the host's concern, and nothing to tell a visitor about.

    def __init__(self, send: Callable[[Message], object]) -> None:
        self._send = send
        self._numbers = count(1)
        self._answers: dict[int, asyncio.Future[EngineAnswer]] = {}
        self._room = asyncio.Semaphore(_JOBS_AT_ONCE)

    async def run(
        self, job: Callable[..., Result], *arguments: object, ply: int = ANALYSIS_PLY
    ) -> Result:
        async with self._room:
            answer = await self._ask(EngineRequest(next(self._numbers), job, arguments, ply))
        if answer.complaint:
            raise InputError(answer.complaint)
        result: Result = answer.result
        return result

    async def analyse_game(self, game: Game, number: int) -> list[Decision]:
        return await self.run(analyse_game, game, number, ply=_UNASKED_PLY)

    def hear(self, answer: EngineAnswer) -> None:
        """Take the answer to a request, whose asker may have stopped waiting for it."""
        if (awaited := self._answers.get(answer.number)) and not awaited.done():
            awaited.set_result(answer)

    async def _ask(self, request: EngineRequest) -> EngineAnswer:
        self._answers[request.number] = asyncio.get_running_loop().create_future()
        self._send(request)
        try:
            return await self._answers[request.number]
        except asyncio.CancelledError:
            self._send(EngineCancel(request.number))
            raise
        finally:
            del self._answers[request.number]


def visit(connection: socket.socket) -> None:
    """Run a client for the visitor host at the other end, until that closes the socket."""
    asyncio.run(_visit(connection))


def warm_up() -> None:
    """Draw the first screen for nobody, so that what this loads is shared by every visitor."""

    async def leave(pilot: Pilot[Any]) -> None:
        await pilot.pause()
        pilot.app.exit()

    start = Start(Club("", Login(Address(), "", "")), Terminal(), WindowSize(80, 24))
    app = _make_app(start, RemoteTerminal(start.size, len), BorrowedEngine(repr))
    # Textual keeps each style's escape codes once it has written them, whatever terminal comes
    # next. So nothing may be written here.
    asyncio.run(app.run_async(headless=True, auto_pilot=leave))


def _make_app(start: Start, remote: RemoteTerminal, engine: Engine) -> BackgammonApp:
    access = RestrictedAccess(start.club, engine)
    return BackgammonApp(
        access, start.terminal, requests.ShowWelcome(), driver_class=remote.driver_class
    )


async def _visit(connection: socket.socket) -> None:
    channel = Channel(*await asyncio.open_connection(sock=connection))
    start = await channel.receive()
    assert isinstance(start, Start)
    confine(start.club.login.address)
    remote, engine = RemoteTerminal(start.size, channel.send), BorrowedEngine(channel.send)
    app = _make_app(start, remote, engine)
    running = asyncio.create_task(app.run_async())
    running.add_done_callback(lambda _: channel.send(Ended(_fault(app, running))))
    while (message := await channel.receive()) is not None:
        match message:
            case bytes():
                remote.type(message)
            case WindowSize():
                remote.resize(message)
            case EngineAnswer():
                engine.hear(message)
            case IdleWarning(seconds):
                app.notify("Still there? Press a key to stay.", severity="warning", timeout=seconds)
                app.bell()


def _fault(app: BackgammonApp, running: asyncio.Task[None]) -> str:
    """Return the traceback of a crash, without the variables that Textual's own would show."""
    # Textual keeps the error in a private attribute. Without it, the log only lacks the cause.
    error = getattr(app, "_exception", None) or (not running.cancelled() and running.exception())
    return "".join(traceback.format_exception(error)) if error else ""
