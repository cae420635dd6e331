"""Tournaments between members, driven by the text commands that any FIBS client can send."""

import asyncio
from dataclasses import replace
from datetime import UTC, datetime
from types import SimpleNamespace

import pytest

from tdg_engine.runtime.errors import InputError
from tdg_protocol import Clock, Terms, commands
from tdg_protocol.fibs.extensions import TourneyInfo, TourneyList
from tdg_protocol.mqtt import Broker
from tdg_server.play.mqtt_feed import MqttFeed
from tdg_server.tourneys import rounds, runner
from tdg_server.tourneys.creation import read_tourney
from tdg_server.tourneys.registry import info_of
from tests.server.harness import expect, quiet, start_match

NAMES = ("alice", "bob", "carol", "dave", "erin")
NOON = datetime(2030, 1, 1, 12, tzinfo=UTC)


@pytest.fixture
async def club(open_club, dice):
    async with open_club(directors=("alice",)) as club:
        yield club


async def begin(club, count, terms="knockout 1 pause=0"):
    """Start a tournament of the first `count` names, seeded in that order."""
    users = dict(zip(NAMES, await club.users(*NAMES[:count]), strict=False))
    await users["alice"].do(f"tourney create {terms} Friday Cup")
    for user in users.values():
        await user.do("tourney join friday cup")
    await users["alice"].do("tourney start 1")
    await club.server.do_chores(0)
    return users


def cup(club):
    return club.services.tourneys[1]


async def lose(club, *losers):
    await asyncio.gather(*(loser.do("forfeit") for loser in losers))
    for _ in range(2):  # to pair the next round, and to seat it
        await club.server.do_chores(0)


async def test_a_knockout_with_a_bye_is_played_to_its_winner(club):
    users = await begin(club, 3)
    alice, bob, carol = users.values()
    assert "** Tournament Friday Cup: in round 1 you play carol." in (await bob.do())[0]
    await carol.do("resign n")
    await bob.do("accept")
    await lose(club)
    await lose(club, alice)
    assert (await carol.do())[-1] == "** Tournament Friday Cup: bob has won."
    assert await carol.do("tourney", "tourney show 1") == [
        "Tournaments:",
        "  #1   Friday Cup, 3 entered",
        "       knockout, 1 point matches, won by bob",
        "Tournament 1, Friday Cup",
        "  knockout, 1 point matches, won by bob",
        "  A player who keeps a match waiting for 5 minutes loses it.",
        "  Round 1",
        "    bob beats carol 1-0",
        "    alice has a bye",
        "  Round 2",
        "    bob beats alice by forfeit",
        "  Rank  Name                  Won  Lost",
        "     1  bob                     2     0",
        "     2  alice                   1     1",
        "     3  carol                   0     1",
    ]
    assert club.services.accounts.get("bob").experience == 2


@pytest.mark.parametrize(("kind", "rounds"), [("knockout", 3), ("swiss", 3), ("round-robin", 5)])
async def test_matches_that_end_together_start_each_next_round_once(club, kind, rounds):
    users = await begin(club, 5, f"{kind} 1 pause=0")
    for number in range(1, rounds + 1):
        assert len(cup(club).rounds) == number
        playing = [table.header.players for table in club.services.tables]
        await lose(club, *(users[max(players)] for players in playing))
    assert cup(club).status == "finished"
    assert cup(club).winner == "alice"
    assert list(club.services.saved) == []


async def test_the_next_round_waits_for_its_pause(club):
    users = await begin(club, 3, "knockout 1 pause=30")
    await lose(club, users["carol"])
    await club.server.do_chores(29)
    assert not club.table()
    await club.server.do_chores(1)
    await club.server.do_chores(0)
    assert club.table()


async def test_it_starts_at_its_time_and_forfeits_those_who_do_not_come(club, monkeypatch):
    users = await club.users(*NAMES[:4])
    await users[0].do("tourney create knockout 1 start=+5 wait=60 Cup")
    await users[0].do("tourney create swiss 1 start=+5 Empty")
    for name, user in zip(NAMES, users, strict=False):
        await user.do("tourney join 1")
        if name != "alice":
            user.drop()
            await club.gone(name)
    await club.server.do_chores(1)
    assert cup(club).status == "open"
    monkeypatch.setattr(runner, "time", SimpleNamespace(time=lambda: cup(club).starts + 1))
    await club.server.do_chores(0)
    await club.server.do_chores(59)
    assert not any(match.is_over for match in cup(club).rounds[0])
    await club.server.do_chores(1)
    assert [match.winner for match in cup(club).rounds[0]] == ["alice", ""]
    assert cup(club).winner == "alice"
    assert club.services.tourneys[2].status == "cancelled"


async def test_a_match_resumes_by_itself_after_a_drop_and_after_a_restart(open_club, dice):
    async with open_club(directors=("alice",)) as club:
        alice, bob = (await begin(club, 2, "knockout 5 clock=600+10")).values()
        await alice.do("8-5 6-5")
        before = club.table().match
        bob.drop()
        await club.gone("bob")
        await club.server.do_chores(299)
        assert "you play alice" in "".join((await club.user("bob")).greeting)
        await club.server.do_chores(1)
        assert club.table().match == before
    async with open_club() as club:
        await club.users("alice", "bob")
        await club.server.do_chores(0)
        assert club.table().match == before


async def test_a_restart_pairs_at_once_the_round_that_a_crash_kept_from_it(open_club):
    async with open_club(directors=("alice",)) as club:
        await begin(club, 3, "round-robin 1")
        club.services.tables.is_closing = True  # From here on, the runner takes no step.
        (match,) = rounds.undecided(cup(club))
        decided = replace(match, is_over=True, winner=match.first)
        await club.services.tourneys.save(rounds.with_result(cup(club), decided))
    async with open_club() as club:
        await club.user("alice")
        assert len(cup(club).rounds) == 2


async def test_a_player_who_leaves_must_say_that_they_are_back_in_time(club):
    alice, _ = (await begin(club, 2)).values()
    assert "type 'tourney join 1' to go on" in (await alice.do("leave"))[-1]
    await club.server.do_chores(200)
    assert not club.table()
    await alice.do("invite bob")
    await club.server.do_chores(0)
    await alice.do("leave")
    await club.server.do_chores(100)
    await club.server.do_chores(0)
    assert cup(club).winner == "bob"


async def test_a_saved_match_between_two_entrants_is_left_alone(club):
    alice, bob = await club.users("alice", "bob")
    await start_match(alice, bob, 7)
    await alice.do("leave", "tourney create knockout 1 Cup", "tourney join 1")
    await bob.do("tourney join 1")
    await alice.do("tourney start 1")
    await club.server.do_chores(0)
    await lose(club, alice)
    assert cup(club).winner == "bob"
    assert club.services.saved.between("alice", "bob").terms.length == 7


async def test_one_who_withdraws_or_is_removed_forfeits_and_is_not_paired_again(club, host_command):
    users = await begin(club, 4, "round-robin 1 pause=0")
    await users["dave"].do("tourney withdraw 1")
    await host_command(club, "remove-user", "carol")
    await quiet(users["alice"], users["bob"])
    for _ in range(4):
        await club.server.do_chores(0)
    await lose(club, users["bob"])
    later = [match for paired in cup(club).rounds[1:] for match in paired if match.second]
    assert [(match.first, match.second) for match in later] == [("alice", "bob")]
    assert cup(club).winner == "alice"


async def test_a_cancelled_tournament_leaves_no_saved_match(club):
    alice, bob = (await begin(club, 2)).values()
    await alice.do("leave", "tourney cancel 1")
    await club.server.do_chores(0)
    assert (await bob.do())[-1] == "** Tournament Friday Cup: it is cancelled."
    assert list(club.services.saved) == []


async def test_each_wrong_command_gets_its_reason(club):
    alice, bob = await club.users("alice", "bob")
    await alice.do("tourney create swiss 3 Cup", "tourney join 1")
    for user, line, reason in (
        (bob, "create swiss 3 Mine", "Only a tournament director"),
        (bob, "start 1", "Only a tournament director"),
        (bob, "cancel 1", "Only a tournament director"),
        (bob, "remove 1 alice", "Only a tournament director"),
        (bob, "withdraw 1", "you are not in Cup"),
        (bob, "join 7", "there is none called '7'"),
        (bob, "join", "say which one"),
        (bob, "dance", "help tourney"),
        (alice, "start 1", "at least two entrants"),
        (alice, "create swiss 3 CUP", "already"),
        (alice, "create swiss 100 Long", "99 points"),
        (alice, "remove 1 bob", "'bob' is not in Cup"),
    ):
        assert reason in (await user.do(f"tourney {line}"))[-1]


def test_a_directors_words_may_come_in_any_order():
    tourney = read_tourney(
        "Swiss Open Swiss 5 unrated clock=300+12 rounds=4 start=9:30", 1, "", NOON
    )
    assert tourney.name == "Swiss Open"
    assert tourney.terms == Terms(5, rated=False, clock=Clock(300, 12))
    assert tourney.planned_rounds == 4
    assert tourney.starts == datetime(2030, 1, 2, 9, 30, tzinfo=UTC).timestamp()


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("Cup 5", "give a format"),
        ("swiss 5", "give it a name"),
        ("swiss 5 2030", "not a number"),
        ("swiss 0 Cup", "at least 1"),
        ("knockout 5 rounds=3 Cup", "only a swiss"),
        ("swiss 5 wait=0 Cup", "wait must be"),
        ("swiss 5 seed=a Cup", "no option 'seed'"),
        ("swiss 5 clock=soon Cup", "write the clock"),
        ("swiss 5 start=25:00 Cup", "write the start"),
        ("swiss 5 start=+inf Cup", "write the start"),
        ("swiss 5 start=2029-12-31T12:00 Cup", "within the next year"),
    ],
)
def test_a_bad_description_is_refused_with_the_cause(text, cause):
    with pytest.raises(InputError, match=cause):
        read_tourney(text, 1, "alice", NOON)


async def test_a_client_that_shows_a_tournament_is_sent_each_change(club):
    onlooker = await club.client("erin", club=True)
    users = await begin(club, 2)
    onlooker.send(commands.Tourney("list"))
    listed = await expect(onlooker, TourneyList)
    assert [row.entrants for row in listed.tourneys] == [2]
    assert not listed.may_direct
    onlooker.send(commands.Tourney("show 1"))
    assert (await expect(onlooker, TourneyInfo)).tourney.status == "running"
    await lose(club, users["alice"])
    final = await expect(onlooker, TourneyInfo, lambda info: info.tourney.is_over)
    assert [(row.name, row.wins) for row in final.standings] == [("bob", 1), ("alice", 0)]


async def test_mqtt_gets_the_bracket_and_the_standings_as_a_retained_message(club):
    await begin(club, 2)
    sent = []
    publisher = SimpleNamespace(
        broker=Broker.parse("mqtt://localhost"),
        publish=lambda *message, retain: sent.append((*message, retain)),
    )
    MqttFeed(publisher).tourney(info_of(cup(club)))
    ((topic, payload, is_retained),) = sent
    assert topic == "tdgammon/tournaments/1"
    assert is_retained
    assert payload["rounds"][0][0]["second"] == "bob"
    assert payload["standings"][0]["name"] == "alice"
