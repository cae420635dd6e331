"""A private server and a bot to practise against, both of which end with the client."""

import asyncio
import tempfile
import time
from collections import deque
from contextlib import AsyncExitStack
from pathlib import Path

from tdg_engine import InputError
from tdg_engine.agents.levels import LEVELS
from tdg_engine.runtime.children import EXIT_WITH_PARENT, Child, python_module
from tdg_engine.runtime.passwords import new_password, save_password
from tdg_protocol import Address, Login, NoServerError, OwnServer, Terms, commands, connect
from tdg_protocol.fibs.events import SavedMatch
from tdg_tui.services.session import ServerSession, client_login

PLAYER_NAME = "Player"
BOT_START_SECONDS = 300
# So many deaths within so many seconds mean that starting again will not help.
MAX_QUICK_DEATHS, QUICK_SECONDS = 5, 60


def bot_name(opponent: str, is_set_up: bool = False) -> str:
    """Return the account of a level or an agent.

    A server keeps one unfinished match between two accounts. So each level has its own, and
    another for play from a set-up position, which must not displace a real match.
    """
    name = opponent.capitalize() if opponent in LEVELS else "Bot"
    return f"{name}_setup" if is_set_up else name


class DeathCount:
    """Tells deaths in quick succession from those that are far apart."""

    def __init__(self) -> None:
        self._times: deque[float] = deque(maxlen=MAX_QUICK_DEATHS)

    def is_one_too_many(self, now: float) -> bool:
        """Count a death at the time `now`, and return whether it is time to give up."""
        self._times.append(now)
        return len(self._times) == MAX_QUICK_DEATHS and now - self._times[0] < QUICK_SECONDS


class PracticeServer:
    """Runs a server whose data is in `folder`, with the player and one bot logged in to it."""

    session: ServerSession
    _server: OwnServer

    def __init__(self, folder: Path) -> None:
        self.complaint = ""  # why an unfinished match cannot be kept, if it cannot
        self._folder = folder
        self._cleanup = AsyncExitStack()
        self._opening: asyncio.Task[None] | None = None
        self._bot: Child | None = None
        self._opponent = self._bot_name = ""

    async def open(self) -> ServerSession:
        """Start the server and log in, unless that has been done. It is safe to cancel."""
        self._opening = self._opening or asyncio.create_task(self._open())
        await asyncio.shield(self._opening)
        return self.session

    async def close(self) -> None:
        if self._opening:
            self._opening.cancel()
            await asyncio.gather(self._opening, return_exceptions=True)
        await self._stop_bot()
        await self._cleanup.aclose()

    async def keep_alive(self) -> None:
        """Start the server or the bot again whenever it dies. Their reconnecting does the rest."""
        deaths = DeathCount()
        while True:
            await self.session.until(lambda: self._server.process.has_ended or self._needs_bot)
            if deaths.is_one_too_many(time.monotonic()):
                raise InputError("the practice server or its bot keeps dying")
            if self._needs_bot:
                await self._stop_bot()
                self._start_bot()
            else:
                await self._serve(self.session.login.address.port)

    async def seat_opponent(self, opponent: str, name: str) -> SavedMatch | None:
        """Have a level or an agent log in as `name`, and return any unfinished match with it."""
        session = self.session
        session.leave_match()
        try:
            async with asyncio.timeout(BOT_START_SECONDS):
                await session.answered()
                if (opponent, name) != (self._opponent, self._bot_name) or self._bot_has_died:
                    await self._stop_bot()
                    await session.until(lambda: len(session.lobby.players) <= 1)
                    self._opponent, self._bot_name = opponent, name
                    self._start_bot()
                await session.until(lambda: self._is_ready(name) or self._bot_has_died)
                await session.answered(commands.Show("saved"))
        except TimeoutError:
            raise InputError("the bot did not start in time") from None
        if self._bot and self._bot_has_died:
            raise InputError(f"the bot could not start: {self._bot.last_error('it ended at once')}")
        return session.lobby.saved.get(name)

    def resume_match(self) -> None:
        """Go on with the unfinished match with the bot that is seated."""
        self.session.send(commands.Invite(self._bot_name))

    def start_match(self, terms: Terms) -> None:
        """Start a match with the bot that is seated, conceding any unfinished one."""
        name = self._bot_name
        if name in self.session.lobby.saved:
            self.session.send(commands.Forfeit(name))
        self.session.send(commands.Challenge(name, terms))

    @property
    def _bot_has_died(self) -> bool:
        return bool(self._bot and self._bot.has_ended)

    @property
    def _needs_bot(self) -> bool:
        return self._bot_has_died and self.session.live is not None

    def _is_ready(self, name: str) -> bool:
        who = self.session.lobby.players.get(name)
        return bool(who and who.ready)

    async def _open(self) -> None:
        try:
            password, address = _password_in(self._folder), await self._serve()
        except (NoServerError, OSError) as error:  # Most often, another window is playing.
            self.complaint = f"This match cannot be kept for next time: {error}"
            scratch = self._cleanup.enter_context(tempfile.TemporaryDirectory(prefix="tdg-"))
            self._folder = Path(scratch)
            password, address = new_password(), await self._serve()
        login = client_login(Login(address, PLAYER_NAME, password))
        self.session = ServerSession(login, await connect(login, create=True))

    async def _serve(self, port: int = 0) -> Address:
        self._server = OwnServer(self._folder, port=port)
        return await self._cleanup.enter_async_context(self._server)

    def _start_bot(self) -> None:
        login, opponent = self.session.login, self._opponent
        agent = LEVELS[opponent].agent if opponent in LEVELS else opponent
        command = python_module(
            "tdg_bots.bot",
            f"--agent={agent}",
            f"--name={self._bot_name}",
            f"--host={login.address.host}",
            f"--port={login.address.port}",
            EXIT_WITH_PARENT,
        )
        self._bot = Child(command, env={"TDG_PASSWORD": login.password}, keep_errors=True)

    async def _stop_bot(self) -> None:
        bot, self._bot = self._bot, None
        if bot:
            await asyncio.to_thread(bot.stop, 0)


def _password_in(folder: Path) -> str:
    """Return the server's password. It needs one, as others on this machine can reach loopback."""
    path = folder / "password"
    if not path.exists():
        save_password(path, new_password())
    return path.read_text(encoding="utf-8").strip()
