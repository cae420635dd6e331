"""A bot's accounts and seats, and `run_bot`."""

import asyncio
import threading
from contextlib import asynccontextmanager

import pytest

from tdg_bots import run_bot
from tdg_bots.bot import seats
from tdg_bots.bot.agent_source import AgentSource
from tdg_bots.bot.identity import BotAccounts
from tdg_bots.bot.options import BotOptions
from tdg_engine import InputError
from tdg_engine.agents.specs import AgentSpec
from tdg_protocol import Address, Terms, commands, events
from tests.bots import agents
from tests.bots.bot.test_bot import challenge, wait_until_ready
from tests.server.harness import PASSWORD, PATIENCE, expect, play_out

NOWHERE = Address("127.0.0.1", 1)
LATER_DEFAULT = AgentSpec("tdg50")


class Counting(agents.First):
    def __init__(self):
        self.plays, self.is_closed, self.lock = 0, False, threading.Lock()  # it cannot be copied

    def choose_play(self, view, roll):
        self.plays += 1
        return super().choose_play(view, roll)

    def close(self):
        self.is_closed = True


@asynccontextmanager
async def bot_at(address, **options):
    accounts = BotAccounts(address, PASSWORD)
    bot = seats.Bot(AgentSource(agents.First), accounts, BotOptions(name="Robot", **options))
    running = asyncio.create_task(bot.run())
    try:
        yield running
    finally:
        running.cancel()
        await asyncio.gather(running, return_exceptions=True)


async def test_a_default_bot_keeps_the_account_that_the_first_release_made(private_home):
    folder = private_home / "bots" / "127.0.0.1-1"
    folder.mkdir(parents=True)
    (folder / "bot_tdgxl.password").write_text("secret\n")
    accounts = BotAccounts(NOWHERE)
    assert await accounts.default_bot_name(LATER_DEFAULT) == "Bot_tdgXL"
    assert await accounts.default_bot_name(AgentSpec("tdg50", {"ply": "2"})) == "Bot_tdgL_II"


async def test_a_default_bot_keeps_its_first_name_whatever_runs_beside_it():
    accounts = BotAccounts(NOWHERE)
    assert await accounts.default_bot_name(LATER_DEFAULT) == "Bot_tdgL"
    accounts.login("Bot_tdgXL")
    assert await accounts.default_bot_name(AgentSpec("tdg60")) == "Bot_tdgL"


async def test_a_default_bot_with_no_data_folder_finds_its_account_by_its_password(club):
    await club.add_account("Bot_tdgXL")
    assert await BotAccounts(club.address, PASSWORD).default_bot_name(LATER_DEFAULT) == "Bot_tdgXL"


async def test_seats_are_added_as_they_fill_and_leave_when_idle(club, seeded_dice, monkeypatch):
    alice = await club.client("alice")
    async with bot_at(club.address, max_seats=2):
        await wait_until_ready(alice)
        state = await challenge(alice, Terms(1))
        bob = await club.client("bob")
        await wait_until_ready(bob, "Robot_b")
        monkeypatch.setattr(seats, "IDLE_SECONDS", 0.01)
        await play_out(alice, state)
        assert (await expect(bob, events.LoggedOut)).name == "Robot_b"
        bob.send(commands.Invite("Robot_c", 1))
        await expect(bob, object, lambda event: "no one called" in getattr(event, "text", ""))


async def test_a_wrong_password_ends_the_bot_before_it_registers_other_seats(club):
    await club.add_account("Robot")
    options = BotOptions(name="Robot", seats=2)
    bot = seats.Bot(AgentSource("random"), BotAccounts(club.address, "another"), options)
    with pytest.raises(InputError, match="the name Robot is taken"):
        await bot.run()
    async with bot_at(club.address, seats=2):
        await wait_until_ready(await club.client("alice"), "Robot_b")


@pytest.mark.parametrize(
    ("agent", "name"),
    [("random", "Bot_random"), (agents.First, "Bot_First"), (Counting(), "Bot_Counting")],
)
async def test_run_bot_takes_a_name_a_class_or_an_object(club, seeded_dice, capsys, agent, name):
    async def notebook_cell():
        return run_bot(agent, *club.address, matches=1)

    alice = await club.client("alice")
    running = asyncio.create_task(asyncio.to_thread(asyncio.run, notebook_cell()))
    await wait_until_ready(alice, name)
    finished = await play_out(alice, await challenge(alice, Terms(1), name))
    async with asyncio.timeout(PATIENCE):
        (played,) = await running
    assert played.opponent == "alice"
    assert played.score == finished.result.score[::-1]
    assert played.won == (finished.result.winner == 1)
    assert capsys.readouterr().out == ""
    if isinstance(agent, Counting):
        assert agent.plays > 0
        assert not agent.is_closed


@pytest.mark.parametrize(
    ("agent", "options", "cause"),
    [
        (len, {}, "is not an agent"),
        (Counting(), {"seats": 2}, "cannot be copied"),
        ("random", {"seats": 0}, "from 1 to"),
        ("random", {"allow": ["r2d2"]}, "cannot be a name"),
    ],
)
def test_run_bot_refuses_bad_arguments_before_it_connects(agent, options, cause):
    with pytest.raises(InputError, match=cause):
        run_bot(agent, *NOWHERE, **options)
