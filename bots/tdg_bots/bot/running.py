"""`run_bot`, which puts an agent on a server from a script or a notebook."""

import asyncio
from collections.abc import Iterable
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path

from tdg_bots.bot.agent_source import AgentChoice, AgentSource
from tdg_bots.bot.identity import BotAccounts
from tdg_bots.bot.options import DEFAULT_MOVE_SECONDS, BotOptions, InvitationPolicy, player_names
from tdg_bots.bot.seats import Bot
from tdg_bots.bot.session import PlayedMatch
from tdg_engine import InputError
from tdg_engine.runtime.passwords import find_password
from tdg_protocol import Address, tls_context
from tdg_protocol.transport.address import DEFAULT_PORT


def run_bot(
    agent: AgentChoice | None = None,
    host: str = "localhost",
    port: int = DEFAULT_PORT,
    *,
    name: str | None = None,
    password: str | None = None,
    password_file: str | Path | None = None,
    matches: int | None = None,
    seats: int = 1,
    max_seats: int = 1,
    min_length: int = InvitationPolicy.min_length,
    max_length: int = InvitationPolicy.max_length,
    unlimited: bool = True,
    allow: Iterable[str] = (),
    deny: Iterable[str] = (),
    move_seconds: float = DEFAULT_MOVE_SECONDS,
    tournaments: Iterable[str] = (),
    tls: bool = False,
    tls_cert: str | Path | None = None,
) -> list[PlayedMatch]:
    """Log an agent in, play whoever invites it, and return the matches that it finished.

    `agent` is a name such as `"tdg21:ply=2"`, a subclass of `Agent`, or an object of one. The bot
    plays until it has finished `matches` matches, or until it is interrupted: the first interrupt
    lets it finish the matches in hand, and a second leaves them saved. The other arguments are
    `tdg-bot`'s flags. It prints nothing, but logs to the logger `tdg_bots`.
    """
    if matches is not None and matches < 1:
        raise InputError(f"matches must be at least 1, not {matches}")
    policy = InvitationPolicy(
        min_length, max_length, unlimited, player_names(allow), player_names(deny)
    )
    options = BotOptions(
        policy,
        move_seconds,
        name=name,
        seats=seats,
        max_seats=max_seats,
        tournaments=(tournaments,) if isinstance(tournaments, str) else tuple(tournaments),
    )
    accounts = BotAccounts(
        Address.parse(host, port),
        password or find_password(Path(password_file) if password_file else None),
        tls_context(Path(tls_cert) if tls_cert else None) if tls or tls_cert else None,
    )
    played: list[PlayedMatch] = []

    def on_result(result: PlayedMatch) -> None:
        played.append(result)
        if len(played) == matches:
            bot.finish()

    bot = Bot(AgentSource(agent), accounts, options, on_result)
    _run_on_a_thread(bot)
    return played


def _run_on_a_thread(bot: Bot) -> None:
    """Run the bot on an event loop of its own, since a notebook's thread already has one."""
    started: Future[asyncio.Task[None]] = Future()

    async def play() -> None:
        playing = asyncio.create_task(bot.run())
        started.set_result(playing)
        with suppress(asyncio.CancelledError):
            await playing

    with ThreadPoolExecutor(1, "bot") as thread:
        ended = thread.submit(asyncio.run, play())
        playing = started.result()
        tell_loop = playing.get_loop().call_soon_threadsafe
        try:
            with suppress(KeyboardInterrupt):
                return ended.result()
            with suppress(RuntimeError):  # The loop may have ended meanwhile.
                tell_loop(bot.finish)
            with suppress(KeyboardInterrupt):
                return ended.result()
        finally:
            with suppress(RuntimeError):
                tell_loop(playing.cancel)
