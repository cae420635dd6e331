import asyncio
import hashlib
import re

import pytest

from tdg_engine.formats import write_mat
from tdg_engine.rules import Phase
from tdg_protocol import Clock, FairDice, Problem, Refused, Terms, commands, events
from tdg_protocol.fibs.extensions import (
    Declined,
    Finished,
    Invitation,
    MatchInfo,
    MatFile,
    Results,
    State,
)
from tdg_protocol.fibs.fair_dice import numbered_rolls
from tdg_server.play.clocks import Clocks
from tests.server.harness import any_command, expect, play_out, start_extended, start_match

CLOCKED = Terms(5, clock=Clock(1000, 100))


async def pair(club, **extend):
    return await club.client("alice", **extend), await club.client("bob", **extend)


async def play_both(clients, states):
    return await asyncio.gather(*map(play_out, clients, states))


async def resume(alice, bob):
    alice.send(commands.Invite("bob"))
    await expect(bob, Invitation)
    bob.send(commands.Join("alice"))
    return await expect(alice, State), await expect(bob, State)


async def test_a_whole_match_is_verified_listed_and_exported(club):
    old = await club.user("carol")
    alice, bob = clients = await pair(club, bot=True)
    await old.do("watch alice")
    finished, same = await play_both(clients, await start_extended(alice, bob, Terms(3)))
    assert finished == same
    assert finished.record.final().score == finished.result.score
    assert all(finished.dice.nonces)
    assert alice.verify(finished).fair
    assert bob.verify(finished).fair

    alice.send(commands.History("BOB"))
    assert await expect(alice, Results) == Results("bob", (finished.result,))
    alice.send(commands.Fetch(finished.result.id))
    assert (await expect(alice, Finished)).record == finished.record
    alice.send(commands.Export())
    mat = write_mat(finished.record).splitlines()
    assert list((await expect(alice, MatFile)).lines) == mat
    alice.send(commands.RawWho("bob"))
    assert (await expect(alice, events.WhoInfo)).bot

    seen = await old.all("who")
    assert not [line for line in seen if line.startswith("tdg ") or line.endswith(" bot")]
    assert await old.all("export 1") == mat


async def test_a_person_can_add_a_nonce_and_check_the_dice(club):
    alice, bob = await club.users("alice", "bob")
    commitment = (await alice.do("invite bob 1", "dice"))[1].split()[-1]
    assert await alice.do("nonce my-word") == ["** Your nonce is noted."]
    await bob.do("join alice")
    assert await bob.do("nonce late", "verify 1", "fetch 1", "export 1") == [
        "** The dice of this match are already fixed.",
        *["** That match is not finished."] * 3,
    ]
    await bob.do("forfeit")
    proof = "\n".join(await bob.do("verify"))
    seed = re.search(r"seed: +(\w+)", proof)[1]
    assert hashlib.sha256(seed.encode()).hexdigest() == commitment
    assert "nonce of alice: my-word" in proof
    assert proof.endswith("follow from the committed seed.")


async def test_a_missing_nonce_does_not_hold_a_match_up(open_club):
    async with open_club(play={"nonce_seconds": 0}) as club:
        alice, bob = await club.users("alice", "bob")
        await alice.do("extend nonce", "invite bob 1")
        bob.send("join alice")
        assert await bob.until(b"Starting a new game")


async def test_dropping_before_or_after_a_roll_does_not_change_it(club):
    alice, bob = await pair(club)
    states = await start_extended(alice, bob, Terms(3))
    for _ in range(8):
        alice.abort()
        await club.gone("alice")
        alice = await club.client("alice", alice.login)
        again = await resume(alice, bob)
        assert [state.match for state in again] == [state.match for state in states]
        for client, state in zip((alice, bob), again, strict=True):
            if state.must_act:
                client.send(any_command(state))
        states = await expect(alice, State), await expect(bob, State)
    finished, _ = await play_both((alice, bob), states)
    assert alice.verify(finished).fair


def test_the_delay_is_spent_before_the_reserve():
    clocks = Clocks((60, 50), 10)
    assert clocks.after(1, 4) == Clocks((60, 50), 6)
    assert clocks.after(1, 4).after(1, 9) == Clocks((60, 47), 0)
    assert clocks.after(0, 999) == Clocks((0, 50), 0)


async def test_running_out_of_time_loses_the_match(club, dice):
    alice, bob = await pair(club)
    await start_extended(alice, bob, Terms(5, clock=Clock(0.01)))
    result = (await expect(bob, Finished)).result
    assert (result.winner, result.ending, result.score) == (1, "time", (0, 5))
    assert club.services.accounts.get("bob").rating == 1500 + result.rating_changes[1] > 1500


async def test_thinking_and_leaving_cost_time_but_a_restart_does_not(open_club, dice):
    def used(state):
        return [round((1000 - reserve) / 100) for reserve in state.reserves]

    async with open_club() as club:
        alice, bob = await pair(club)
        state, _ = await start_extended(alice, bob, CLOCKED)
        club.table()._since -= 300
        alice.send(any_command(state))
        state = await expect(bob, State)
        assert (used(state), state.delay) == ([2, 0], 100)
        club.table()._since -= 200
        bob.send(commands.Leave())
        await expect(alice, events.MatchSaved)
        assert used((await resume(alice, bob))[0]) == [2, 1]
        club.table()._since -= 500
    async with open_club() as club:
        assert used((await resume(*await pair(club)))[0]) == [2, 1]


async def test_a_clocked_match_has_a_short_grace_and_goes_on_by_itself(open_club, dice):
    async with open_club(play={"next_game_seconds": 0}) as club:
        alice, bob = await pair(club)
        await start_extended(alice, bob, CLOCKED)
        alice.send(commands.Resign())
        await expect(bob, State)
        bob.send(commands.Accept())
        await expect(bob, State, lambda state: state.match.phase is Phase.MOVING)
        alice.abort()
        await club.gone("alice")
        await club.server.do_chores(120)
        assert (await expect(bob, Finished)).result.ending == "abandoned"


@pytest.mark.parametrize(
    ("terms", "cause"),
    [
        ("5 clock=60+5", "cannot show clocks"),
        ("5 seed=x", "only secret dice"),
        ("5 games=1", "for unlimited matches"),
        ("5 nonsense", "help challenge"),
    ],
)
async def test_impossible_terms(club, terms, cause):
    alice, bob = await club.users("alice", "bob")
    assert cause in (await alice.do("extend", f"challenge bob {terms}"))[-1]
    assert await bob.do() == []


async def test_one_seeded_money_game_is_unrated_and_has_the_seeds_dice(open_club):
    async with open_club(play={"seeded_dice": True}) as club:
        clients = await pair(club)
        states = await start_extended(*clients, Terms(0, games=1, cubeless=True, seed="s"))
        finished, _ = await play_both(clients, states)
        assert finished.record.final().games_played == 1
        assert club.services.accounts.get("alice").experience == 0
        dice = FairDice.repeatable("s")
        assert all(roll == dice.roll(*at) for *at, roll in numbered_rolls(finished.record))
        assert clients[0].verify(finished).fair


async def test_decline_concede_and_rematch(club):
    alice, bob = await pair(club)
    terms = Terms(11, rated=False)
    await start_extended(alice, bob, terms)
    bob.send(commands.Forfeit())
    result = (await expect(alice, Finished)).result
    assert (result.winner, result.ending, result.rating_changes) == (0, "conceded", (0, 0))
    bob.send(commands.Rematch())
    assert (await expect(alice, Invitation)).terms == terms
    alice.send(commands.Decline("bob", "later"))
    assert await expect(bob, Declined) == Declined("alice", "later")
    bob.send(commands.Rematch())
    await expect(alice, Invitation)
    alice.send(commands.Rematch())
    assert (await expect(bob, MatchInfo)).players == ("bob", "alice")


async def test_declining_is_no_way_round_a_gag_or_the_limit_on_chat(open_club, dice):
    async with open_club(limits={"chat_per_minute": 1}) as club:
        alice, bob = await club.users("alice", "bob")
        await start_match(alice, bob)
        await alice.do("extend", "leave", "invite bob", "gag bob")
        assert "limit" in (await bob.do("decline alice rude", "decline alice rude"))[-1]
        assert await alice.do() == ['tdg declined {"player":"bob","reason":"No, thank you."}']


async def test_an_unlimited_match_can_be_ended_to_reveal_its_seed(club):
    alice, bob = await club.users("alice", "bob")
    await start_match(alice, bob, "unlimited")
    await bob.do("resign g")
    await alice.do("accept", "leave", "forfeit bob")
    assert (await bob.do("history"))[-1].endswith("unlimited  0-2  lost, unrated")
    assert "follow from" in (await bob.do("verify"))[-1]


async def test_a_director_arranges_a_match_of_two_old_clients(open_club):
    async with open_club(directors=("Dora",)) as club:
        dora, eve = await club.client("dora"), await club.client("eve")
        alice, bob = await club.users("alice", "bob")
        for client in (eve, dora):
            client.send(commands.Arrange("alice", "bob", Terms(1)))
        assert (await expect(eve, Refused)).problem is Problem.NOT_A_DIRECTOR
        await expect(dora, Invitation)
        assert await bob.do("join alice") == [
            "alice wants to play a 1 point match with you.",
            "Type 'join alice' to accept.",
            "** Please wait for alice to join too.",
        ]
        await alice.do("join bob", "forfeit")
        assert (await expect(dora, Finished)).record.players == ("alice", "bob")


async def test_a_watcher_is_given_the_state_at_once(club):
    await start_extended(*await pair(club), CLOCKED)
    carol = await club.client("carol", lobby="off")
    carol.send(commands.Watch("bob"))
    state = await expect(carol, State)
    assert (state.seat, state.must_act, state.reserves) == (1, False, (1000, 1000))
