"""Chat, watching, listings and settings."""

import re

import pytest

from tdg_protocol.fibs.command_line import ADDED_COMMANDS, FIBS_COMMANDS, word_of
from tdg_protocol.fibs.replies import TOGGLES
from tdg_server.commands.handling import HANDLERS
from tdg_server.commands.help import pages
from tests.server.harness import PASSWORD, quiet, start_match


async def test_each_kind_of_chat_reaches_its_listeners(club, match):
    alice, bob, carol = match
    (dave,) = await club.users("dave")
    await quiet(*match)
    assert await alice.do("tell da one", "s two", "k three", "wh four", "shout five") == [
        "16 dave one",
        "16 bob two",
        "19 three",
        "** 2 users heard you.",
        "18 four",
        "** 1 user heard you.",
        "17 five",
    ]
    assert await bob.do() == ["12 alice two", "15 alice three", "13 alice five"]
    assert await carol.do("whisper six") == [
        "15 alice three",
        "14 alice four",
        "13 alice five",
        "18 six",
        "** But nobody heard you.",
    ]
    assert await dave.do("say x", "kibitz x", "tellx ali x", "tellx RepBotNG ask alice") == [
        "12 alice one",
        "13 alice five",
        "** 'say' can't be used outside a game",
        "** You're not watching or playing.",
        "** There is no one called ali",
        "** There is no one called RepBotNG",
    ]


async def test_an_absent_users_name_is_not_completed_to_anothers(club):
    await club.add_account("bob")
    alice, *_ = await club.users("alice", "bobby", "Boris")
    assert await alice.do("tell bob hi", "tell bo hi", "tell B hi") == [
        "** There is no one called bob",
        "16 bobby hi",
        "16 Boris hi",
    ]


async def test_gag_and_silent(club):
    alice, bob, carol = await club.users("alice", "bob", "carol")
    assert await alice.do("gag", "gag bob", "gag", "tell bob x", "gag zed") == [
        "** Gagged users: none",
        "** You gag bob.",
        "** Gagged users: bob",
        "** You can't talk if you won't listen.",
        "** There is no one called 'zed'",
    ]
    assert (await carol.do("toggle silent", "shout x"))[1:] == [
        "** Please type 'toggle silent' again before you shout."
    ]
    assert await bob.do("tell alice x", "shout x") == ["** alice won't listen to you.", "17 x"]
    assert (await alice.do("gag bob"), await carol.do()) == (["** You ungag bob."], [])


async def test_away(club):
    alice, bob = await club.users("alice", "bob")
    away = "You're away. Please type 'back'"
    assert await bob.do("away", "back") == ["None of the users is away.", "** You're not away."]
    assert await alice.do("away at lunch", "save") == [away, "Settings saved.", away]
    told = await bob.all("tell alice hi", "away")
    assert told[0].startswith("5 alice - - 1 1 ")
    assert told[2:] == ["16 alice hi", "alice is away: at lunch", "alice is away: at lunch"]
    assert (await alice.do("back"))[-1] == "Welcome back."


async def test_messages_wait_through_a_restart_and_come_once(open_club):
    async with open_club(limits={"stored_messages": 2}) as club:
        await club.add_account("carol")
        alice, bob = await club.users("alice", "bob")
        assert await alice.do(
            "message bob now", *["message carol x'); --"] * 3, "message zed x"
        ) == [
            "10 bob",
            "11 carol",
            "11 carol",
            "** That is over the server's limit of 2 messages stored for carol.",
            "** Don't know user zed.",
        ]
        assert re.fullmatch(r"9 alice \d+ now", (await bob.do())[0])
    async with open_club() as club:
        carol = await club.user("carol")
        mail = carol.greeting[carol.greeting.index("4") + 1 : -2]
        assert [line.split(" ", 3)[3] for line in mail] == ["x'); --"] * 2
        assert await carol.do("message") == ["There are no new messages for you."]


async def test_watching_and_blinding(club, match):
    alice, bob, carol = match
    assert await carol.do("watch bob") == [
        "** You stop watching alice.",
        "You're now watching bob.",
    ]
    assert await alice.do() == ["carol stops watching you.", "carol starts watching bob."]
    assert await bob.do("show watchers", "show games", "blind carol", "blind") == [
        "carol stops watching alice.",
        "carol is watching you.",
        "Watching players:",
        "carol is watching bob.",
        "List of games:",
        "alice           -             bob (5 point match 0-0)",
        "** You blind carol.",
        "carol stops watching you.",
        "** Blinded users: carol",
    ]
    assert (await carol.do())[0] == "bob bans you from watching."
    replies = {
        "watch bob": "** bob doesn't want you to watch.",
        "look bob": "** bob doesn't want you to look.",
        "look alice": "BOARD",
        "look": "** Look at who?",
        "look carol": "** carol is not playing.",
        "watch": "** Watch who?",
        "watch zed": "** There's no one called zed.",
        "watch carol": "** Use a mirror to do that.",
        "unwatch": "** You're not watching.",
        "show watchers": "Watching players: none.",
        "show xyz": "** Don't know how to show xyz",
        "oldmoves bob": "** There is no saved game with bob.",
        "xyz": "** Unknown command: 'xyz'",
    }
    assert await carol.do(*replies) == list(replies.values())
    assert (await (await club.user("dave")).do("watch carol", "board"))[1:] == [
        "carol is not doing anything interesting.",
        "** carol is not playing.",
    ]


async def test_who_and_whois(match):
    _, _, carol = match

    async def names(line):
        return [" ".join(line.split()[:2]) for line in await carol.all(line)]

    assert await names("who playing") == ["5 alice", "5 bob"]
    assert await names("rawwho ready") == ["5 carol", "6"]
    assert await names("rawwho away") == ["6"]
    assert await carol.do("who zed", "whois", "whois zed") == [
        "** There is no one called zed.",
        "** please give a name as an argument.",
        "No information found on user zed.",
    ]
    told = await carol.do("whois carol")
    assert told[0] == "Information about carol:"
    assert re.fullmatch(r"  Last login:  \w+, \w+ \d\d \d\d:\d\d UTC from 127.0.0.1", told[1])
    assert told[2:] == [
        "  Still logged in. 0 seconds idle.",
        "  carol is ready to play, watching alice, not playing.",
        "  Rating: 1500.00 Experience: 0",
        "  No email address.",
    ]
    assert "  bob is playing with alice." in await carol.do("whois bob")


async def test_addresses_are_shown_to_their_owner_only(club):
    alice, bob = await club.users("alice", "bob")
    told = await alice.all("address alice@example.org", "who alice")
    assert told[0] == "Your email address is 'alice@example.org'."
    assert told[1].endswith(" 127.0.0.1 test alice@example.org")
    asks = ["who alice", "rawwho alice", "whois alice", "where alice", "last alice"]
    seen = await bob.all(*asks)
    assert [line[:6] for line in await bob.all("who from 127")] == ["5 bob "]
    alice.drop()
    await club.gone("alice")
    seen += await bob.all(*asks)
    assert not re.search("example|127", "".join(seen))


async def test_toggles(club):
    alice = await club.user("alice")
    listing = await alice.do("toggle")
    assert (listing[0], len(listing)) == ("The current settings are:", 18)
    assert listing[1:3] == ["allowpip        YES", "autoboard       YES"]
    assert [row.split()[0] for row in listing[1:]] == sorted(TOGGLES)
    assert await alice.do("to r autoroll xyz") == [
        "** You're now refusing to play with someone.",
        "** You won't be asked if you want to double.",
        "** Don't know how to toggle xyz",
    ]
    before = await alice.do("toggle")
    assert len(set(await alice.do("toggle " + " ".join(TOGGLES)))) == 17
    after = await alice.do("toggle")
    assert set(before) & set(after) == {listing[0]}


async def test_variables_are_checked_and_kept(open_club):
    replies = {
        "set sortwho": "Value of 'sortwho' is login",
        "set b 2": "Value of 'boardstyle' set to 2.",
        "set linelength 80": "Value of 'linelength' set to 80.",
        "set redoubles none": "Value of 'redoubles' set to 'none'.",
        "set redoubles 2": "Value of 'redoubles' set to 2.",
        "set sortwho rating": "Value of 'sortwho' set to rating",
        "set timezone UTC": "Value of 'timezone' set to UTC.",
        "set xyz": "** Invalid argument. Type 'help set'.",
        "set boardstyle 4": "** Valid arguments are the numbers 1 to 3.",
        "set pagelength -1": (
            "** Valid arguments are the numbers 0 to 999. Use 0 for no pagelength."
        ),
        "set redoubles 100": "** Valid arguments are 'none', 'unlimited' and the numbers 1 to 99.",
        "set sortwho xyz": "** Unknown value 'xyz'. Try 'login', 'name', 'rating' or 'rrating'.",
    }
    async with open_club() as club:
        alice = await club.user("alice")
        assert await alice.do(*replies) == list(replies.values())
        assert (await alice.do("set timezone ../x"))[0] == "Can't find timezone '../x'. Try one of:"
        await alice.do("toggle bell")
    async with open_club() as club:
        alice = await club.user("alice")
        assert alice.greeting[2] == "2 alice 1 1 0 0 0 1 1 1 0 0 1 0 1 1500.00 0 1 2 1 0 UTC"
        assert await alice.do("set") == [
            "Settings of variables:",
            "boardstyle: 2",
            "linelength: 80",
            "pagelength: 0",
            "redoubles:  2",
            "sortwho:    rating",
            "timezone:   UTC",
        ]


async def test_a_person_gets_tables_pages_wrapped_lines_and_the_bell(club):
    bob = await club.user("bob")
    await club.add_account("alice")
    alice = await club.knock()
    await alice.do(f"connect alice {PASSWORD}", "toggle bell wrap", "set linelength 40")
    heading, first, _ = await alice.do("who")
    assert heading == "No  S  username        rating   exp login  idle from"
    assert first.startswith(" 1 R   bob            1500.00     0 ")
    assert [line[:8] for line in await alice.do("rawwho bob")] == ["who: bob", "who:end"]
    await bob.do("tell alice " + "word " * 6 + "** You win the game")
    assert await alice.do() == ["bob says: " + "word " * 5 + "word", "  | ** You win the game\a"]
    whole = await alice.do("help set")
    page = (await alice.do("set pagelength 6", "help set"))[1:]
    assert page == [*whole[:5], "** Press Enter for more."]
    assert await alice.do("") == whole[5:]


@pytest.mark.parametrize("prompt", ["help {}", "{}"])
async def test_every_command_has_help_and_an_answer(club, prompt):
    alice = await club.user("alice")
    assert set(HANDLERS) == {*FIBS_COMMANDS, *ADDED_COMMANDS}
    for word in sorted(set(map(word_of, HANDLERS)) - {"bye"}):
        told = await alice.all(prompt.format(word))
        assert told, word
        assert not re.search("No help|Unknown command|failed", told[0])
        assert "help" not in prompt or word in told[0]


async def test_waitfor(club):
    await club.add_account("bob")
    alice = await club.user("alice")
    await alice.do("waitfor bob")
    await club.user("bob")
    assert (await alice.do())[-1] == "** bob is free now."


async def test_a_crowd_is_announced_only_to_those_concerned(open_club):
    async with open_club(limits={"lobby_users": 2}) as club:
        alice, bob = await club.users("alice", "bob")
        everything = await club.user("erin")
        await everything.do("extend lobby=all")
        carol, dave = await club.user("carol"), await club.user("dave")
        assert [line.split()[1] for line in dave.greeting[-4:-1]] == ["alice", "bob", "dave"]
        await carol.do("invite dave 1")
        assert (await dave.all("join carol"))[2].startswith("5 carol dave ")
        assert await alice.all() == []
        assert "carol and dave start a 1 point match." in await everything.do()
        assert len(await alice.all("who")) == 5

        await start_match(alice, bob)
        assert "alice and bob start a 5 point match." in await carol.do()
        bob.drop()
        await club.gone("bob")
        assert (await alice.all())[-2].startswith("5 erin ")


async def test_news_reaches_an_idle_user_and_is_then_forgotten(club):
    alice, bob = await club.users("alice", "bob")
    for word in ("one", "two", "three"):
        await bob.do(f"shout {word}")
        assert await alice.until(b"\n") == f"13 bob {word}\r\n".encode()
    assert b"one" not in club.services.lobby.get("alice").subscriber.buffer.data


def test_help_fits_a_terminal_of_80_columns():
    assert [line for page in pages().values() for line in page if len(line) > 79] == []
