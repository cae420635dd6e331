import asyncio
import socket
from dataclasses import replace

import pytest
from textual.widgets import Static

from tdg_engine import MatchView, Roll
from tdg_protocol import YOU, Address, Board, Terms, commands, events, extensions
from tdg_tui.screens.lobby import listings
from tdg_tui.widgets.chat import LogView
from tdg_tui.widgets.sortable_table import SortableTable
from tests.server.harness import PASSWORD, expect, play_out, start_extended
from tests.tui.driver import at_login, in_lobby, in_match, stored_preferences
from tests.tui.scenes import busy_lobby

AWKWARD = ["[/", "[infra2] hello", "[@click=app.quit]x[/]", "[/bold] 漢字 ñ"]


async def test_a_newcomer_registers_and_is_remembered_without_the_password(club, private_home):
    await club.add_account("taken")
    async with at_login(club.address) as person:
        await person.type("taken")
        await person.type("hunter22")
        await person.sees("Ctrl-R to register")
        await person.press("ctrl+r")
        await person.type("hunter22")
        await person.sees("is taken")
        await person.type("dora")
        await person.sees("dora (1500)")
    assert (stored_preferences().name, stored_preferences().server) == ("dora", str(club.address))
    assert "hunter22" not in next(private_home.rglob("client.json")).read_text()


async def test_with_no_server_there_is_a_way_forward():
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        async with at_login(Address(*unused.getsockname()), "alice", PASSWORD) as person:
            await person.sees("Start one with tdg-server --bots")


async def test_other_peoples_text_appears_literally(club, dice):
    async with in_match(club, size=(120, 40)) as (alice, bob):
        for text in AWKWARD:
            bob.send(commands.Kibitz(text))
            await alice.sees(f"bob: {text}")
        await alice.press("q", "y")
        await alice.sees("online")
        assert all(text in alice.text for text in AWKWARD)


async def test_the_lobby_is_not_drawn_while_a_match_hides_it(club, dice):
    async with in_match(club) as (alice, bob):
        log = alice.app.stack.screens[-2].query_one(LogView).query_one(Static)
        bob.send(commands.Kibitz("good luck"))
        await alice.sees("bob: good luck")
        await alice.pilot.pause()
        assert "good luck" not in str(log.content)
        await alice.press("q", "y")
        await alice.until(lambda: "good luck" in str(log.content))


async def test_a_hostile_server_cannot_reach_the_terminal_and_glued_lines_are_read():
    async def serve(reader, writer):
        writer.write(b"login: ")
        await reader.readline()
        writer.write(
            b"1 alice 1 host\r\n"
            b"5 bob - - 1 0 1612.50 9 0 1 host - -\r\n"
            b"12 bob \x1b[2J\x1b]0;title\x07hello\r\n"
            b"99 [@click=app.quit]news from the future[/]\r\n"
            b"bob accepts the double. The cube shows 2.12 bob glued on\r\n"
        )
        await reader.read()
        writer.close()

    async with await asyncio.start_server(serve, "127.0.0.1", 0) as server:
        address = Address(*server.sockets[0].getsockname())
        async with at_login(address, "alice", PASSWORD) as alice:
            await alice.sees("99 [@click=app.quit]news from the future[/]")
            await alice.sees("bob to you: glued on")
            assert "hello" in alice.text
            assert not {"\x1b", "\x07"} & set(alice.text)
            alice.session._client.abort()
            server.close()


async def test_chat_private_messages_and_raw_commands(club):
    bob = await club.client("bob")
    async with in_lobby(club) as alice:
        await alice.sees("bob")
        await alice.type("chi q")
        assert (await expect(bob, events.Said)).text == "hi q"
        await alice.type("mpsst")
        said = await expect(bob, events.Said)
        assert (said.channel, said.text) == (events.Channel.TELL, "psst")
        await alice.type("/nonsense")
        await alice.sees("Unknown command")
        bob.send(commands.Invite("alice", 3))
        await alice.sees("bob invites you to a match to 3")
        await alice.press("d")
        await expect(bob, extensions.Declined)
        await alice.type("/who")
        await alice.sees("bob, 1500, ready")
        await alice.press("l")
        await alice.sees("Welcome")
        await alice.press("escape")
        await alice.type("/bye")
        await alice.sees("you logged out")


async def test_five_thousand_players_are_listed_and_sorted(club):
    async with in_lobby(club) as alice:
        lobby = alice.session.lobby
        await alice.until(lambda: "alice" in lobby.players)
        for number in range(5000):
            who = lobby.players["alice"]
            lobby.hear(replace(who, name=f"p{number:04}", rating=1000.0 + number), "alice")
        await alice.sees("5,001 online")
        assert alice.screen.query_one(SortableTable).item.name == "p4999"
        await alice.press("o", "down")
        assert alice.screen.query_one(SortableTable).item.name == "p0000"
        await alice.press("end")
        await alice.sees("p4999")


async def test_history_and_ratings_show_a_finished_match_and_it_can_be_reviewed(club, seeded_dice):
    clients = [await club.client(name) for name in ("alice", "bob")]
    states = await start_extended(*clients, Terms(1))
    await asyncio.gather(*map(play_out, clients, states))
    await clients[0].close()
    async with in_lobby(club) as alice:
        await alice.press("4")
        await alice.sees("rank")
        await alice.press("5")
        await alice.until(lambda: alice.screen.query_one(SortableTable).item)
        await alice.press("enter")
        await alice.sees("Chance of winning the match, for alice")


async def test_the_keys_are_listed_and_a_small_window_is_explained(club):
    async with in_lobby(club) as alice:
        await alice.press("?")
        await alice.sees("sort by the next column")
        await alice.press("escape")
        await alice.pilot.resize_terminal(50, 12)
        await alice.sees("This window is too small")
        await alice.pilot.resize_terminal(100, 30)
        await alice.sees("online")
        await alice.press("s", "right", "enter")
    assert stored_preferences().theme == "midnight"


async def test_a_name_a_tab_and_a_password_typed_at_full_speed_go_to_their_own_fields(club):
    await club.add_account("alice")
    async with at_login(club.address) as person:
        await person.sees("Password")
        await person.burst(*"alice", "tab", *PASSWORD, "enter")
        await person.sees("alice (1500)")


async def test_who_and_help_work_as_typed_in_the_chat_line(club):
    async with in_lobby(club) as alice:
        await alice.burst(*"cwho", "enter")
        await alice.sees("alice, 1500, ready")


def test_a_house_bot_is_listed_once_with_its_level_and_is_free_while_a_seat_plays():
    rows = listings.players(busy_lobby(), "alice")
    assert [row.name for row in rows] == ["BotCasual", "BotExpert", "dora", "alice", "bob"]
    assert (rows[0].level, rows[0].rating) == ("casual, PR 17.0", "")
    assert not rows[0].who.playing
    assert busy_lobby().count() == 5


@pytest.mark.parametrize(
    ("lines", "roll", "status"),
    [
        (["It's your turn. Please roll or double."], None, "Your turn: roll, or double."),
        (["It's your turn to roll or double."], None, "Your turn: roll, or double."),
        (["You rolled 5, rival rolled 4."], Roll(5, 4), "You play 5-4"),
        ([], Roll(2, 1), "You play 2-1"),
    ],
)
async def test_the_board_decides_whose_turn_it_is_on_other_servers(lines, roll, status):
    started = "** You are now playing a 5 point match with rival"
    resumed = "You are now playing with rival. Your running match was loaded."

    async def serve(reader, writer):
        writer.write(b"login: ")
        await reader.readline()
        for line in ("1 alice 1 host", started if lines else resumed, *lines):
            writer.write(f"{line}\r\n".encode())
        while asked := await reader.readline():
            if asked.strip() == b"board":
                writer.write(f"{Board(YOU, 'rival', MatchView(length=5), roll=roll)}\r\n".encode())
        writer.close()

    async with await asyncio.start_server(serve, "127.0.0.1", 0) as server:
        address = Address(*server.sockets[0].getsockname())
        async with at_login(address, "alice", PASSWORD) as alice:
            await alice.sees(status)
