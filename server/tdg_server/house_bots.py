"""The server's own bots: child processes that it starts, restarts and ends."""

import asyncio
import logging
import time
from functools import partial

from tdg_engine.runtime.backoff import backoff
from tdg_engine.runtime.children import (
    EXIT_WITH_PARENT,
    Child,
    python_module,
)
from tdg_engine.runtime.passwords import new_password
from tdg_protocol.fibs.text import seat_names
from tdg_protocol.transport.address import Address
from tdg_server.config import Config, HouseBot
from tdg_server.gate import hash_password
from tdg_server.hall import Hall
from tdg_server.store import accounts
from tdg_server.store.accounts import Account, Settings

# The passwords are random, and new at each start, so they need no slow hash.
_PASSWORD_COST = 4
# A bot that has run for so long had nothing wrong with its settings.
_HEALTHY_SECONDS = 60

log = logging.getLogger(__name__)


def logins(bot: HouseBot) -> list[str]:
    return seat_names(bot.name)[: bot.seats]


def is_house_name(config: Config, name: str) -> bool:
    return name.lower() in {seat.lower() for bot in config.house_bots for seat in logins(bot)}


async def keep_running(hall: Hall, bot: HouseBot, address: Address) -> None:
    password = new_password()
    if not await _prepare_accounts(hall, bot, password):
        return
    arguments = ["--agent", bot.agent, "--name", bot.name, "--seats", str(bot.seats)]
    arguments += ["--host", address.host, "--port", str(address.port)]
    command = python_module("tdg_bots.bot", *arguments, EXIT_WITH_PARENT)
    waits = backoff(first=2, longest=600)
    while True:
        started = time.monotonic()
        child = Child(command, env={"TDG_PASSWORD": password})
        try:
            await child.ended()
        finally:
            await asyncio.to_thread(child.stop)
        if time.monotonic() - started > _HEALTHY_SECONDS:
            waits = backoff(first=2, longest=600)
        wait = next(waits)
        log.warning(
            "%s ended with status %d; restarting in %.0f s", bot.name, child.returncode, wait
        )
        await asyncio.sleep(wait)


async def _prepare_accounts(hall: Hall, bot: HouseBot, password: str) -> bool:
    password_hash = hash_password(password, _PASSWORD_COST)
    for name in logins(bot):
        if not (account := hall.account(name)):
            account = Account(name, settings=Settings(bot=True), house=True)
            await hall.store.write(
                partial(accounts.create, account=account, password_hash=password_hash)
            )
            hall.add_account(account)
        elif account.house:
            await hall.store.write(partial(accounts.update, name=name, password=password_hash))
        else:
            log.error("not starting the bot %s: a user has the name %s", bot.name, name)
            return False
    return True
