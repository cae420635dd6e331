"""Members' tournaments from the client, against the real server."""

import asyncio
import time
from contextlib import asynccontextmanager

import pytest

from tdg_protocol.fibs.command_line import COMMAND_WORDS
from tdg_protocol.fibs.tourneys import CANCELLED, OPEN, RUNNING
from tdg_server.config.settings import HouseBot
from tdg_server.service import server
from tests.tui.driver import in_lobby

NAMES = ("alice", "bob", "carol", "dave", "erin", "frank")


@pytest.fixture
async def club(open_club, dice):
    async with open_club(directors=("alice", "director")) as club:
        yield club


def cup(club):
    return club.services.tourneys[1]


@asynccontextmanager
async def at_list(club, name):
    async with in_lobby(club, name) as person:
        await person.press("t")
        await person.sees("tournaments")
        yield person


@asynccontextmanager
async def at_cup(club, name):
    async with at_list(club, name) as person:
        await person.sees("Friday Cup")
        await person.press("enter")
        await person.sees("Director:")
        yield person


async def create(club, terms, names=()):
    """Open the Friday Cup, and return the director and the entrants by name, in seeding order."""
    users = {name: await club.user(name) for name in ("director", *names)}
    await users["director"].do(f"tourney create {terms} pause=0 Friday Cup")
    for name in names:
        await users[name].do("tourney join 1")
    return users


async def start(club, users):
    await users["director"].do("tourney start 1")
    await club.server.do_chores(0)


async def lose(club, users, *losers):
    """End the losers' matches, and let the next round begin."""
    for loser in losers:
        opponent = club.services.lobby.get(loser).opponent
        await users[loser].do("resign n")
        await users[opponent.name].do("accept")
    for _ in range(2):  # to pair the next round, and to seat it
        await club.server.do_chores(0)


async def test_a_director_creates_a_tournament(club, snapshot):
    async with at_list(club, "alice") as alice:
        await alice.sees("no tournaments yet")
        await alice.press("n")
        await alice.type("[b]Cup")
        await alice.sees("Set up [b]Cup")
        await alice.press("right", *("down", "right") * 6)
        assert await alice.screenshots() == snapshot
        await alice.press("enter")
        await alice.sees("starts in 5 min")
        assert "[b]Cup" in alice.text
    made = cup(club)
    assert (made.name, made.format, made.director) == ("[b]Cup", "swiss", "alice")
    assert made.terms.length > 5
    assert made.terms.clock
    assert not made.terms.rated
    assert (made.wait, made.planned_rounds) == (600, 1)
    assert made.starts > time.time()


async def test_a_member_joins_and_withdraws_but_does_not_direct(club, snapshot):
    await create(club, "knockout 5", ["carol"])
    async with at_list(club, "bob") as bob:
        await bob.sees("Friday Cup")
        await bob.press("j")
        await bob.sees("you have entered")
        assert cup(club).entrants == ("carol", "bob")
        assert await bob.screenshots() == snapshot(name="list")
        await bob.press("enter")
        await bob.sees("You are entered")
        assert await bob.screenshots() == snapshot(name="entrants")
        await bob.press("s", "x", "w")
        await bob.sees("Entries are open")
    assert (cup(club).entrants, cup(club).status) == (("carol",), OPEN)


async def test_an_older_server_is_said_to_run_no_tournaments(club, monkeypatch):
    monkeypatch.delitem(COMMAND_WORDS, "tourney")
    async with at_list(club, "bob") as bob:
        await bob.sees("This server runs no tournaments.")


async def test_a_director_starts_and_cancels_after_being_asked(club):
    await create(club, "round-robin 1", ["bob", "carol"])
    async with at_cup(club, "alice") as alice:
        await alice.press("s", "escape")
        assert cup(club).status == OPEN
        await alice.press("s", "y")
        await alice.sees("round 1 of 1")
        assert cup(club).status == RUNNING
        await alice.press("x", "y")
        await alice.sees("was cancelled")
    assert cup(club).status == CANCELLED


async def test_a_director_enters_a_house_bot(open_club, monkeypatch):
    monkeypatch.setattr(server, "run_house_bot", lambda *_: asyncio.sleep(0))
    bots = (HouseBot("Robot", agent="random", seats=1),)
    async with open_club(directors=("director",), bots=True, house_bots=bots) as club:
        await club.user("Robot", house=True)
        await create(club, "swiss 1")
        async with at_cup(club, "director") as director:
            await director.press("b", "enter")
            await director.sees("Robot has entered")
            assert "Add a bot" not in director.text
        assert cup(club).entrants == ("Robot",)


async def test_the_bracket_follows_a_knockout_to_its_winner(club, snapshot):
    users = await create(club, "knockout 1", NAMES)
    await start(club, users)
    async with at_cup(club, "grace") as grace:
        await grace.sees("round 1 of 3")
        assert await grace.screenshots() == snapshot(name="first round")
        await lose(club, users, "frank", "dave")
        await users["alice"].do("tourney withdraw 1")
        await lose(club, users, "bob")
        await lose(club, users, "erin")
        await grace.sees("carol has won")
        assert await grace.screenshots() == snapshot(name="finished")


async def test_a_large_bracket_opens_at_the_players_own_match(club):
    names = [f"player_{letter}" for letter in "abcdefghijklmnop"]
    users = await create(club, "knockout 1", names)
    for name in names:
        users[name].drop()
        await club.gone(name)
    await start(club, users)
    last = cup(club).rounds[0][-1]
    async with at_cup(club, last.first) as person:
        await person.until(lambda: person.text.count(last.first) and names[0] not in person.text)


async def test_a_swiss_has_standings_and_its_matches_can_be_watched(club, snapshot):
    users = await create(club, "swiss 1", NAMES[:5])
    await start(club, users)
    await lose(club, users, *(match.second for match in cup(club).rounds[0] if match.second))
    async with at_cup(club, "grace") as grace:
        await grace.sees("round 2 of")
        assert await grace.screenshots() == snapshot(name="standings")
        await grace.press("2")
        await grace.sees("playing")
        assert await grace.screenshots() == snapshot(name="matches")
        await grace.press("enter")
        await grace.until(lambda: grace.live and grace.live.state)
        assert grace.live.state.id == cup(club).rounds[1][0].match


async def test_an_entrant_is_seated_can_come_back_and_withdraws_after_being_asked(club):
    users = await create(club, "knockout 5", ["carol"])
    async with at_cup(club, "bob") as bob:
        await bob.press("j")
        await bob.sees("You are entered")
        await start(club, users)
        await bob.until(lambda: bob.live and bob.live.state)
        assert bob.live.opponent == "carol"

        await bob.press("q", "y")
        await bob.sees("You play carol now")
        await bob.press("j")
        await bob.until(lambda: bob.live and bob.live.state)

        await bob.press("q", "y")
        await bob.sees("You play carol now")
        await bob.press("w", "y")
        await bob.sees("carol has won")
