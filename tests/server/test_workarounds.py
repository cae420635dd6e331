"""The cures for three bots written for FIBS, and the FIBS commands that they and people use."""

import asyncio
from types import SimpleNamespace

import pytest

from tdg_protocol import commands, events
from tdg_protocol.fibs.command_line import read_command
from tdg_server.config.settings import Config
from tdg_server.net import workarounds
from tests.server.harness import PASSWORD, expect


async def start(club, client):
    """Start a match in which alice, who uses `client`, has 3-1 to play."""
    alice, bob = await club.user("alice", client), await club.user("bob")
    await alice.do("invite bob 5")
    await bob.do("join alice")
    return alice, bob


@pytest.mark.parametrize(("client", "boards"), [("ParlorBot", 1), ("Gibbon", 3)])
async def test_gammonbot_is_not_sent_a_board_twice_in_a_moment(
    club, dice, monkeypatch, client, boards
):
    now = 0
    monkeypatch.setattr(workarounds, "time", SimpleNamespace(monotonic=lambda: now))
    alice, _ = await start(club, client)
    now = 1.4
    assert (await alice.do("board", "board")).count("BOARD") == boards
    now = 1.6
    assert await alice.do("board") == ["BOARD"]
    assert await alice.do("8-5 6-5") == ["BOARD"]


async def test_baldlies_gets_nothing_more_until_the_pause_after_its_board_is_over(
    club, dice, monkeypatch
):
    monkeypatch.setattr(workarounds, "PAUSE_SECONDS", 3600)
    alice, bob = await start(club, "BaldLiesBot_0.1")
    await alice.until(b":2:0:0:0\r\n")
    await bob.do("tell alice hello", "board")
    await bob.do()
    assert not alice.reader._buffer
    alice.send("bye")
    assert (await alice.rest())[0] == "12 bob hello"


async def test_each_read_of_baldlies_holds_one_board_on_turn_and_nothing_is_lost():
    on_turn = b"board:You:bob" + b":1" * 50 + b"\r\n"
    reads = asyncio.Queue()
    pacer = workarounds.BoardPacer(reads.put_nowait)
    pacer.write(on_turn + b"Please move 2 pieces.\r\n" + on_turn)
    assert reads.qsize() == 1
    assert [await reads.get() for _ in range(3)] == [on_turn, b"Please move 2 pieces.\r\n", on_turn]


@pytest.mark.parametrize(("client", "roll"), [("MatchDog", ["You roll 3 and 1."]), ("Gibbon", [])])
async def test_matchdog_is_told_its_roll_again_when_a_match_resumes(club, dice, client, roll):
    alice, bob = await start(club, client)
    await alice.do("leave", "invite bob")
    await bob.do("join alice")
    told = await alice.do()
    assert told[told.index("points for bob: 0") + 1 :] == [*roll, "BOARD", "Please move 2 pieces."]


def test_a_host_can_add_a_client_to_the_table_or_take_one_off():
    config = Config(clients={"Mine": ("roll-on-resume",), "matchdog": ()})
    assert config.workarounds_for("mine_2.0") == ("roll-on-resume",)
    assert config.workarounds_for("MatchDog") == ()
    assert config.workarounds_for("ParlorBot") == ("skip-repeated-boards",)
    assert config.workarounds_for("") == ()


async def test_the_own_row_of_ratings_has_a_star_unless_the_client_is_of_release_0_1(club):
    for name, club_lines in (("alice", True), ("bob", False)):
        client = await club.client(name, club=club_lines)
        client.send(commands.Ratings())
        assert (await expect(client, events.RatingRow)).own == club_lines


async def test_about_version_date_man_average_and_cls(club):
    (alice,) = await club.users("alice")
    (version,) = await alice.do("version")
    assert version.startswith("tdgammon server 0.")
    assert (await alice.do("about"))[0] == version
    assert (await alice.do("date"))[0].endswith(" UTC )")
    assert await alice.do("man roll") == await alice.do("help roll")
    assert (await alice.do("average"))[0].endswith("and at most 1.")
    person = await club.knock()
    assert b"'help' for the commands" in await person.raw(f"connect alice {PASSWORD}")
    assert await person.raw("cls") == b"\x1b[2J\x1b[H"
    assert "help" not in "".join(alice.greeting)


def test_the_added_words_take_no_abbreviation_from_another_command():
    kinds = [type(read_command(word)) for word in ("a", "d", "m 8 5")]
    assert kinds == [commands.Accept, commands.Double, commands.Move]
