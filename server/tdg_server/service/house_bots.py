"""The server's own bots, each a child process."""

import asyncio
import logging

from tdg_engine.runtime.children import EXIT_WITH_PARENT, Child, exit_report, python_module
from tdg_engine.runtime.passwords import new_password
from tdg_protocol.transport.address import Address
from tdg_server.config.settings import HouseBot
from tdg_server.net.authentication import Authenticator
from tdg_server.play.saved import SavedMatches
from tdg_server.service.supervision import keep_running
from tdg_server.store.directory import AccountDirectory

log = logging.getLogger(__name__)


async def run_house_bot(
    bot: HouseBot,
    address: Address,
    authenticator: Authenticator,
    accounts: AccountDirectory,
    saved: SavedMatches,
) -> None:
    """Keep a bot playing at `address` until this is cancelled."""
    if (account := accounts.get(bot.name)) and not account.house:
        log.error("not starting the bot %s: a user has that name", bot.name)
        return
    password = new_password()
    authenticator.admit_house_bot(bot, password)

    async def run_once() -> str:
        # A seat with a saved match must be there for its opponent to resume it.
        with_saved = [number for number, name in enumerate(bot.logins, 1) if saved.of(name)]
        # A bot adds seats only while it plays, and a tournament may keep its first one waiting.
        seats = max([bot.seats, min(2, len(bot.logins)), *with_saved])
        command = python_module(
            "tdg_bots.bot",
            *("--agent", bot.agent_name, "--name", bot.name),
            *("--seats", seats, "--max-seats", len(bot.logins)),
            *("--host", address.host, "--port", address.port, EXIT_WITH_PARENT),
        )
        child = Child(command, env={"TDG_PASSWORD": password})
        try:
            return exit_report(await child.ended())
        finally:
            await asyncio.to_thread(child.stop)

    await keep_running(bot.name, run_once)
