"""`tdg-tui play`: a server and a bot of our own, which end with the client."""

import asyncio
import tempfile
from collections.abc import Callable
from contextlib import AsyncExitStack, suppress
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

from tdg_engine import InputError
from tdg_engine.runtime.children import (
    EXIT_WITH_PARENT,
    Child,
    python_module,
)
from tdg_engine.runtime.folders import data_folder
from tdg_engine.runtime.passwords import new_password, save_password
from tdg_protocol import Address, Login, NoServerError, OwnServer, Terms, commands, connect
from tdg_protocol.fibs.events import SavedMatch
from tdg_protocol.fibs.extensions import Pong
from tdg_tui.model.narrator import TROUBLE, Line
from tdg_tui.session import Session


class Level(NamedTuple):
    agent: str
    about: str


LEVELS = {
    "beginner": Level("tdg00:noise=0.2", "knows the rules, and errs often"),
    "casual": Level("tdg00:noise=0.04", "a fair game for an occasional player"),
    "club": Level("tdg00", "TD-Gammon 0.0"),
    "advanced": Level("tdg21", "TD-Gammon 2.1, without looking ahead"),
    "expert": Level("tdg40", "our strongest net, without looking ahead"),
    "master": Level("tdg40:ply=3", "our strongest net, two rolls ahead"),
}
BOT_START_SECONDS = 300
MAX_RESTARTS = 10
_POLL_SECONDS = 0.2  # a process's death makes no sound


def bot_name(opponent: str) -> str:
    """Each level has an account, and so a saved match, of its own."""
    return opponent.capitalize() if opponent in LEVELS else "Bot"


class Practice:
    session: Session
    _server: OwnServer
    _folder: Path

    def __init__(self) -> None:
        self._cleanup = AsyncExitStack()
        self._bot: Child | None = None
        self._opponent = self.complaint = ""

    @cached_property
    def opened(self) -> asyncio.Task[Session]:
        return asyncio.create_task(self._open())

    async def _open(self) -> Session:
        folder = data_folder() / "practice"
        try:
            password, address = _password_in(folder), await self._serve(folder)
        except (NoServerError, OSError) as error:  # most often, another window is playing
            self.complaint = f"This match cannot be kept for next time: {error}"
            scratch = self._cleanup.enter_context(tempfile.TemporaryDirectory(prefix="tdg-"))
            password, address = new_password(), await self._serve(Path(scratch))
        login = Login(address, "Player", password, "tdg-tui", extend=commands.Extend(boards=False))
        self.session = Session(login, await connect(login, create=True))
        return self.session

    async def _serve(self, folder: Path, port: int = 0) -> Address:
        self._folder, self._server = folder, OwnServer(folder, port=port)
        return await self._cleanup.enter_async_context(self._server)

    async def watch(self) -> None:
        """Start the server or the bot again if it dies. Their own reconnecting does the rest."""
        for _ in range(MAX_RESTARTS):
            await self._until(
                lambda: self._server.process.poll() is not None or self._has_lost_its_bot, None
            )
            if self._has_lost_its_bot:
                await self._dismiss_bot()
                self._start_bot()
            else:
                await self._serve(self._folder, self.session.login.address.port)
        raise InputError("the server or the bot keeps dying")

    @property
    def _has_lost_its_bot(self) -> bool:
        return self.bot_has_died and bool(self.session.table)

    def _start_bot(self) -> None:
        (host, port), opponent = self.session.login.address, self._opponent
        agent = LEVELS[opponent].agent if opponent in LEVELS else opponent
        flags = {"agent": agent, "name": bot_name(opponent), "host": host, "port": port}
        arguments = [f"--{flag}={value}" for flag, value in flags.items()]
        environment = {"TDG_PASSWORD": self.session.login.password}
        command = python_module("tdg_bots.bot", *arguments, EXIT_WITH_PARENT)
        self._bot = Child(command, env=environment, keep_errors=True)

    async def summon(self, opponent: str) -> SavedMatch | None:
        """Have this level or agent log in. Returns my unfinished match with it."""
        session, name = self.session, bot_name(opponent)
        if session.table and not (session.table.is_over or session.table.is_interrupted):
            session.send(commands.Leave())
        await self._answered(commands.Ping())
        session.table = None
        if opponent != self._opponent or self.bot_has_died:
            await self._dismiss_bot()
            await self._until(lambda: len(session.lobby.players) <= 1)
            self._opponent = opponent
            self._start_bot()
        await self._until(lambda: name in session.lobby.players or self.bot_has_died)
        if self._bot and self.bot_has_died:
            cause = self._bot.last_error("it ended at once")
            raise InputError(f"The bot could not start: {cause}")
        await self._answered(commands.Show("saved"))
        session.log.clear()
        if self.complaint:
            session.note(Line(TROUBLE, self.complaint))
        return session.lobby.saved.get(name)

    async def begin(self, length: int | None) -> None:
        """With no length, resume. Otherwise any saved match with this bot is conceded."""
        session, name = self.session, bot_name(self._opponent)
        if length is None:
            session.send(commands.Invite(name))
            return
        if name in session.lobby.saved:
            await self._answered(commands.Forfeit(name))
        session.send(commands.Challenge(name, Terms(length, rated=False)))

    @property
    def bot_has_died(self) -> bool:
        return bool(self._bot and self._bot.poll() is not None)

    async def close(self) -> None:
        self.opened.cancel()
        await asyncio.gather(self.opened, return_exceptions=True)
        await self._dismiss_bot()
        await self._cleanup.aclose()

    async def _dismiss_bot(self) -> None:
        bot, self._bot = self._bot, None
        if bot:
            await asyncio.to_thread(bot.stop, 0)

    async def _answered(self, command: commands.Command) -> None:
        pongs: list[object] = []
        self.session.listeners.append(
            listener := lambda event: pongs.extend([event] * (event == Pong("done")))
        )
        self.session.send(command)
        self.session.send(commands.Ping("done"))
        try:
            await self._until(lambda: pongs)
        finally:
            self.session.listeners.remove(listener)

    async def _until(
        self, condition: Callable[[], object], seconds: float | None = BOT_START_SECONDS
    ) -> None:
        news = asyncio.Event()
        self.session.listeners.append(listener := lambda _: news.set())
        try:
            async with asyncio.timeout(seconds):
                while not condition():
                    news.clear()
                    with suppress(TimeoutError):
                        async with asyncio.timeout(_POLL_SECONDS):
                            await news.wait()
        except TimeoutError:
            raise InputError("The bot did not start in time.") from None
        finally:
            self.session.listeners.remove(listener)


def _password_in(folder: Path) -> str:
    """Other users of this machine can reach loopback, so even this server has a password."""
    path = folder / "password"
    if not path.exists():
        save_password(path, new_password())
    return path.read_text(encoding="utf-8").strip()
