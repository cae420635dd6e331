"""The house bots and the visitor host, which the server runs as child processes."""

import asyncio
import signal

import pytest

import tdg_protocol as tdg
from tdg_engine.agents.levels import LEVELS
from tdg_engine.runtime.errors import InputError
from tdg_protocol import commands, events, extensions
from tdg_protocol.transport.own_server import read_address, start_server
from tdg_protocol.transport.visitor_host import VisitorReport
from tdg_server.config.settings import HOUSE_BOTS, HouseBot
from tdg_server.service import house_bots, supervision, visitors
from tests.server.harness import PASSWORD, PATIENCE, expect


@pytest.fixture
def started(monkeypatch):
    """Stand-ins for the child processes, in a queue as they start. `end` ends one."""
    queue = asyncio.Queue()

    class FakeChild:
        def __init__(self, command=(), env=None):
            self.flags = dict(zip(command[4:-1:2], command[5::2], strict=True))
            self.env, self.is_stopped, self._status = env, False, asyncio.Future()
            self.end = self._status.set_result
            queue.put_nowait(self)

        async def ended(self):
            return await self._status

        def stop(self):
            self.is_stopped = True

    class FakeVisitorHost:
        def __init__(self):
            self.process = FakeChild()
            self.process.settings = []

        async def configure(self, settings):
            self.process.settings.append(settings)
            return VisitorReport(ssh_port=2222)

        async def stop(self):
            self.process.stop()

    monkeypatch.setattr(house_bots, "Child", FakeChild)
    monkeypatch.setattr(visitors, "VisitorHostProcess", FakeVisitorHost)
    monkeypatch.setattr(supervision, "backoff", lambda **_: iter([0]))
    return queue


async def seat(club, child, name):
    address = tdg.Address(child.flags["--host"], int(child.flags["--port"]))
    return await club.client(None, tdg.Login(address, name, child.env["TDG_PASSWORD"]))


def test_there_is_a_house_bot_for_each_level_and_the_released_names_stay():
    assert [bot.agent_name for bot in HOUSE_BOTS] == [level.agent for level in LEVELS.values()]
    assert {"BotBeginner", "BotCasual", "BotStrong", "BotExpert"} < {bot.name for bot in HOUSE_BOTS}


async def test_a_house_bot_is_given_accounts_restarted_and_ended(open_club, started):
    async with open_club(bots=True, house_bots=(HouseBot("Bot", "random", 2),)) as club:
        first = await started.get()
        first.end(1)
        second = await started.get()
        bot = await seat(club, second, "Bot_b")
        assert (await bot.expect(events.WhoInfo)).bot
        with pytest.raises(tdg.NameTakenError):
            await tdg.register(tdg.Login(club.address, "bot", PASSWORD))
        with pytest.raises(tdg.WrongPasswordError):
            await tdg.connect(tdg.Login(club.address, "Bot", PASSWORD))
    assert first.is_stopped
    assert second.is_stopped


async def test_an_invitation_waits_for_a_free_seat_and_its_saved_match_keeps_it(open_club, started):
    settings = {"bots": True, "house_bots": (HouseBot("Bot", seats=1, max_seats=5, level="club"),)}
    async with open_club(**settings) as club:
        child = await started.get()
        await seat(club, child, "Bot")
        alice, bob = await club.client("alice"), await club.client("bob", club=True)
        (listed,) = (await expect(bob, extensions.HouseBots)).bots
        assert listed == extensions.HouseBotInfo("Bot", "club", LEVELS["club"].pr, ("Bot",))
        alice.send(commands.Invite("Bot", 1))
        assert (await expect(alice, events.InvitationSent)).opponent == "Bot"
        bob.send(commands.Invite("Bot", 1))
        second = await seat(club, child, "Bot_b")
        assert (await expect(bob, extensions.HouseBots)).bots[0].seats == ("Bot", "Bot_b")
        assert (await expect(second, events.Invited)).player == "bob"
        second.send(commands.Join("bob"))
        await expect(second, events.MatchStarted)
    async with open_club(**settings):
        assert (await started.get()).flags["--seats"] == "2"


async def test_a_person_sees_each_house_bot_once_with_its_level(open_club, started):
    async with open_club(bots=True, house_bots=(HouseBot("Bot", seats=2, level="club"),)) as club:
        child = await started.get()
        await club.add_account("alice")
        person = await club.knock()
        await person.raw(f"connect alice {PASSWORD}")
        for name in ("Bot", "Bot_b"):
            await seat(club, child, name)
        _, own, bot = await person.do("who")
        assert bot.endswith(f" bot: club, PR {LEVELS['club'].pr:.1f}")
        assert " alice " in own


async def test_a_house_bot_that_a_director_has_entered_keeps_its_seat_free(open_club, started):
    bots = (HouseBot("Bot", "random", 2),)
    async with open_club(bots=True, house_bots=bots, directors=("alice",)) as club:
        child = await started.get()
        first, second = [await seat(club, child, name) for name in ("Bot", "Bot_b")]
        alice, bob = await club.users("alice", "bob")
        await alice.do("tourney create swiss 1 Cup", "tourney join 1")
        assert "is no house bot" in (await alice.do("tourney add 1 bob"))[-1]
        assert "Bot has entered." in (await alice.do("tourney add 1 bot_b"))[-1]
        await bob.do("invite Bot 1")
        assert (await expect(second, events.Invited)).player == "bob"
        await alice.do("tourney start 1")
        await club.server.do_chores(0)
        assert (await expect(first, extensions.MatchInfo)).forfeit_seconds == 300
        await alice.do("leave")
        await bob.do("invite Bot 3")
        assert (await expect(second, events.Invited)).length == 3


async def test_a_house_bot_with_an_unknown_agent_is_refused_at_the_start(open_club):
    with pytest.raises(InputError, match=r"the house bot Bot: .*pubeval"):
        await open_club(bots=True, house_bots=(HouseBot("Bot", "pubevall"),)).__aenter__()


async def test_the_visitor_host_is_reloaded_and_restarted_on_the_same_port(open_club, started):
    async with open_club(ssh_port=0) as club:
        first = await started.get()
        await club.server.reload()
        assert [each.token for each in first.settings] == [club.visitor_token] * 2
        first.end(-9)
        second = await started.get()
        assert second.settings[0].ssh_port == 2222
    assert second.is_stopped


async def test_ctrl_c_with_a_house_bot_in_a_match_is_quiet(tmp_path):
    (file := tmp_path / "club.toml").write_text('house_bots = [{name = "Bot", agent = "random"}]')
    with start_server("--port", 0, "--data", tmp_path, "--bots", "--config", file) as server:
        address = await asyncio.to_thread(read_address, server)
        alice = await tdg.connect(tdg.Login(address, "alice", PASSWORD), create=True)
        await expect(alice, events.WhoInfo, lambda who: who.name == "Bot")
        alice.send(commands.Invite("Bot", 1))
        await expect(alice, extensions.State)
        server.send_signal(signal.SIGINT)
        assert await asyncio.to_thread(server.wait, PATIENCE) == 0
        alice.abort()
    last_lines = server.error_text().partition("shutting down\n")[2].splitlines()
    assert [line.split(" ", 2)[2] for line in last_lines] == ["alice logs out."]
