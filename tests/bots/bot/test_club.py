"""A bot's use of what only our server offers: the brief wire, and members' tournaments."""

import logging
from dataclasses import replace

import pytest

from tdg_bots.bot.options import InvitationPolicy
from tdg_engine import Roll
from tdg_engine.rules import actions
from tdg_protocol import Client, Terms, commands, events, extensions
from tdg_protocol.fibs.dice_auditor import DiceAuditor
from tests.bots.bot.test_bot import challenge, wait_until_ready
from tests.bots.bot.test_seats import bot_at
from tests.server.harness import expect, play_out


async def play_the_bot(club, terms):
    """Return the finished match, once the bot has dealt with its end too."""
    alice = await club.client("alice")
    async with bot_at(club.address, policy=InvitationPolicy(max_length=terms.length)):
        await wait_until_ready(alice)
        finished = await play_out(alice, await challenge(alice, terms))
        alice.send(commands.Challenge("Robot", Terms(99, rated=False)))
        await expect(alice, extensions.Declined)
    return finished


async def test_with_seeded_dice_a_turn_takes_one_command(open_club, monkeypatch, caplog):
    sent, send = [], Client.send

    def record(client, command):
        if client.name == "Robot":
            sent.append(type(command))
        send(client, command)

    monkeypatch.setattr(Client, "send", record)
    async with open_club(play={"seeded_dice": True}) as club:
        finished = await play_the_bot(club, Terms(3, rated=False, seed="1"))
    moves = [action for action in finished.record.actions if isinstance(action, actions.Move)]
    blocked = sum(move.seat == 1 and not move.steps for move in moves)
    assert sent.count(commands.Move) == sum(move.seat == 1 for move in moves) - blocked
    assert sent.count(commands.Roll) <= blocked
    assert "other rolls" not in caplog.text


@pytest.mark.parametrize("is_honest", [True, False])
async def test_a_brief_bot_still_notices_a_roll_that_is_not_in_the_record(
    club, caplog, monkeypatch, is_honest
):
    saw = DiceAuditor.saw

    def saw_sixes(auditor, event):
        if isinstance(event, extensions.State) and event.match.roll:
            event = replace(event, match=replace(event.match, roll=Roll(6, 6)))
        saw(auditor, event)

    if not is_honest:
        monkeypatch.setattr(DiceAuditor, "saw", saw_sixes)
    await play_the_bot(club, Terms(1))
    assert ("other rolls" not in caplog.text) == is_honest


async def test_a_bot_enters_a_tournament_and_keeps_itself_free_for_it(
    open_club, seeded_dice, caplog
):
    caplog.set_level(logging.INFO, "tdg_bots")
    async with open_club(directors=("alice",)) as club:
        alice, bob = await club.client("alice", club=True), await club.client("bob")
        alice.send(commands.Tourney("create knockout 1 Friday Cup"))
        await expect(alice, extensions.TourneyInfo)
        carol = await club.client("carol", club=True)
        carol.send(commands.Tourney("join 1"))
        await expect(carol, extensions.TourneyInfo)
        await carol.close()
        async with bot_at(club.address, tournaments=("Friday Cup", "Nowhere Cup"), max_seats=2):
            await expect(alice, extensions.TourneyInfo, lambda i: "Robot" in i.tourney.entrants)
            alice.send(commands.Tourney("start 1"))
            await wait_until_ready(bob, "Robot_b")
            bob.send(commands.Invite("Robot", 1))
            assert "tournament" in (await expect(bob, extensions.Declined)).reason
            carol = await club.client("carol")
            await club.server.do_chores(0)
            finished = await play_out(carol)
            ended = await expect(alice, extensions.TourneyInfo, lambda info: info.tourney.is_over)
            bob.send(commands.Invite("Robot", 1))
            await expect(bob, events.MatchStarted)
    assert ended.tourney.entrants.count("Robot") == 1
    assert "Robot_b" not in ended.tourney.entrants
    assert ended.tourney.winner == finished.result.players[finished.result.winner]
    assert "in round 1 you play carol" in caplog.text
    assert "there is none called 'Nowhere Cup'" in caplog.text
