import asyncio
import logging
import signal
import time
from contextlib import asynccontextmanager

import pytest

from tdg_bots.bot import cli
from tdg_bots.bot.agent_runner import AgentRunner
from tdg_bots.bot.identity import name_for
from tdg_bots.bot.options import BotOptions, InvitationPolicy
from tdg_bots.bot.session import BotSession
from tdg_engine import load_agent
from tdg_engine.agents.specs import parse_agent
from tdg_engine.rules import actions
from tdg_protocol import Address, Clock, Login, Terms, commands, events, extensions
from tests.bots import agents
from tests.commands import installed, invoke
from tests.peers import free_port
from tests.server.harness import PASSWORD, PATIENCE, expect, hide_extensions, play_out


class Stuck(agents.First):
    def choose_play(self, view, roll):
        while True:
            time.sleep(0.001)


@asynccontextmanager
async def running_bot(address, agent, name="Robot", policy=None, seconds=60):
    session = BotSession(AgentRunner(agent), BotOptions(policy or InvitationPolicy(), seconds))
    running = asyncio.create_task(session.run(Login(address, name, PASSWORD)))
    try:
        yield session
    finally:
        running.cancel()
        await asyncio.gather(running, return_exceptions=True)


async def wait_until_ready(client, name="Robot"):
    return await expect(client, events.WhoInfo, lambda who: who.name == name and who.ready)


async def challenge(client, terms, name="Robot"):
    client.send(commands.Challenge(name, terms))
    return await expect(client, extensions.State)


@pytest.mark.parametrize("speaks_only_fibs", [False, True])
async def test_a_bot_registers_and_plays_a_cube_match_with_one_log_line(
    club, seeded_dice, caplog, monkeypatch, speaks_only_fibs
):
    caplog.set_level(logging.INFO, "tdg_bots")
    alice = await club.client("alice")
    if speaks_only_fibs:
        hide_extensions(monkeypatch)
        await club.add_account("Robot")
    async with running_bot(club.address, load_agent("tdg21")) as session:
        await wait_until_ready(alice)
        finished = await play_out(alice, await challenge(alice, Terms(7)))
        session.finish()
        await club.gone("Robot")
    assert finished.result.winner == 1
    assert finished.result.ending == "played"
    assert len([line for line in caplog.messages if "against alice" in line]) == 1


@pytest.mark.parametrize(
    ("policy", "length", "reason"),
    [
        (InvitationPolicy(max_length=5), 7, "my longest match is to 5"),
        (InvitationPolicy(min_length=3), 1, "my shortest match is to 3"),
        (InvitationPolicy(unlimited=False), 0, "unlimited"),
        (InvitationPolicy(denied=frozenset(["alice"])), 1, "not set me to play you"),
        (InvitationPolicy(allowed=frozenset(["bob"])), 1, "not set me to play you"),
    ],
)
async def test_a_declined_invitation_gets_its_reason(club, policy, length, reason):
    alice = await club.client("alice")
    async with running_bot(club.address, agents.First(), policy=policy):
        await wait_until_ready(alice)
        alice.send(commands.Invite("Robot", length))
        assert reason in (await expect(alice, extensions.Declined)).reason


async def test_a_bot_waits_for_its_server_and_resumes_after_a_restart(open_club, seeded_dice):
    address = Address("127.0.0.1", free_port())
    async with running_bot(address, agents.First()):
        async with open_club(port=address.port) as club:
            alice = await club.client("alice")
            await wait_until_ready(alice)
            before = await challenge(alice, Terms(1))
        async with open_club(port=address.port) as club:
            alice = await club.client("alice")
            await expect(alice, extensions.Invitation, lambda invitation: invitation.resume)
            alice.send(commands.Join("Robot"))
            finished = await play_out(alice)
    assert finished.result.id == before.id
    assert finished.result.ending == "played"


@pytest.mark.parametrize("agent", [agents.Crasher, agents.Cheat, Stuck])
async def test_a_broken_agent_leaves_no_opponent_waiting(club, seeded_dice, caplog, agent):
    alice = await club.client("alice")
    async with running_bot(
        club.address, agent(), seconds=0.01 if agent is Stuck else 60
    ) as session:
        await wait_until_ready(alice)
        finished = await play_out(alice, await challenge(alice, Terms(1, clock=Clock(600, 12))))
        session.finish()
        await club.gone("Robot")
    assert finished.result.ending == "played"
    assert len([line for line in caplog.messages if "making any legal move" in line]) == 1
    moves = [action for action in finished.record.actions if isinstance(action, actions.Move)]
    count = sum(move.seat == 1 and bool(move.steps) for move in moves)
    assert caplog.messages[-1].endswith(f"against alice, to 1, with {count} substituted moves")


async def test_the_first_ctrl_c_finishes_a_match_and_the_second_leaves(club, seeded_dice, tmp_path):
    alice, bob = await club.client("alice"), await club.client("bob")
    arguments = ("--agent", "random", "--seats", 2, "--port", club.address.port)
    bot = await asyncio.create_subprocess_exec(
        *installed("tdg-bot", *arguments), cwd=tmp_path, stderr=asyncio.subprocess.PIPE
    )
    try:
        assert (await wait_until_ready(alice, "Bot_random")).bot
        await wait_until_ready(bob, "Bot_random_b")
        state = await challenge(alice, Terms(1), "Bot_random")
        await challenge(bob, Terms(1), "Bot_random_b")
        bot.send_signal(signal.SIGINT)
        await asyncio.wait_for(bot.stderr.readuntil(b"finishing"), PATIENCE)
        assert (await play_out(alice, state)).result.ending == "played"
        await club.gone("Bot_random")
        bot.send_signal(signal.SIGINT)
        await expect(bob, events.MatchSaved)
        _, log = await asyncio.wait_for(bot.communicate(), PATIENCE)
    finally:
        if bot.returncode is None:
            bot.kill()
    assert bot.returncode == 0
    assert b"Traceback" not in log


def test_a_bots_own_name_is_one_that_fibs_allows():
    assert name_for(parse_agent("tdg21.npz:ply=2")) == "tdgXXI_II"


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["--net", "tdg12.npz"], "did you mean"),
        (["--net", "tdg21", "--ply", "9"], "ply for tdg21 must be"),
        (["--net", "tdg21", "--agent", "pubeval"], "not both"),
        (["--agent", "random", "--name", "no good"], "name"),
        (["--agent", "random", "--jacoby"], "--serve-gnubg"),
        (["--agent", "random", "--password-file", "absent"], "no such file"),
        (["--agent", f"{agents.__file__}:Nobody"], "no subclass"),
    ],
)
def test_bad_flags_get_one_line(arguments, cause):
    ran = invoke(cli.app, *arguments, "--port", free_port())
    assert ran.status == 2
    assert cause in ran.stderr
    assert ran.stderr.count("\n") == 1
