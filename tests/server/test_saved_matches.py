import pytest

from tdg_protocol import Clock, Terms, commands, extensions
from tests.server.harness import expect, quiet, start_match

HEADING = "  opponent          matchlength   score (your points first)"


async def test_leaving_and_resuming(match):
    alice, bob, carol = match
    await bob.do("resign g")
    await alice.do("accept", "join")
    await bob.do("join")
    before = await alice.board()
    await quiet(bob, carol)
    assert await alice.do("leave") == ["** You terminated the game. The game was saved."]
    assert await carol.do() == []
    assert await bob.do("show saved", "show savedcount alice", "show savedcount carol") == [
        "** Player alice has left the game. The game was saved.",
        HEADING,
        "**alice                   5                0 -  2",
        "alice has 1 saved game.",
        "carol has no saved games.",
    ]
    assert await bob.do("invite alice") == ["** You invited alice to resume a saved match."]
    assert await alice.do("join bob") == [
        "bob wants to resume a saved match with you.",
        "Type 'join bob' to accept.",
        "You are now playing with bob. Your running match was loaded.",
        "turn: alice.",
        "match length: 5",
        "points for alice: 2",
        "points for bob: 0",
        "BOARD",
        "Please move 2 pieces.",
    ]
    assert (await bob.do())[0] == "alice has joined you. Your running match was loaded."
    assert (await carol.do())[0] == "bob and alice are resuming their 5-point match."
    assert await alice.board() == before
    assert await alice.do("show saved") == ["no saved games."]


async def resume(alice, bob):
    await alice.do("invite bob")
    told = await bob.do("join alice")
    return told[told.index("match length: 5") + 3 :]


@pytest.mark.parametrize(
    ("bob_says", "alice_says", "prompt"),
    [
        ([], [], "It's your turn. Please roll or double"),
        (["roll"], [], "Please move 2 pieces."),
        (["double"], [], "You double. Please wait for alice to accept or reject."),
        (
            [],
            ["resign n"],
            "alice wants to resign. You will win 1 point. Type 'accept' or 'reject'.",
        ),
    ],
)
async def test_a_restart_repeats_the_open_question(open_club, dice, bob_says, alice_says, prompt):
    async with open_club() as club:
        alice, bob = await club.users("alice", "bob")
        await start_match(alice, bob)
        await alice.do("8-5 6-5", *alice_says)
        await bob.do(*bob_says)
        before = await bob.board()
    assert "Your game with alice was saved." in await bob.rest()
    async with open_club() as club:
        alice, bob = await club.users("alice", "bob")
        assert await resume(alice, bob) == ["BOARD", prompt]
        assert await bob.board() == before


async def test_a_match_saved_between_games_resumes_with_the_next(match):
    alice, bob, _ = match
    await bob.do("resign n")
    await alice.do("accept", "leave")
    assert (await resume(alice, bob))[0] == "Starting a new game with alice."


async def test_bye_and_a_drop_save_the_match(club, match):
    alice, bob, carol = match
    alice.send("bye")
    assert await alice.rest() == ["Your game with bob was saved.", " " * 29 + "Goodbye."]
    assert (await bob.do())[0] == "alice logs out. The game was saved."
    assert (await carol.do())[0] == "alice logs out.. You're not watching anymore."
    assert (await bob.do("show saved"))[1].startswith("  alice ")
    alice = await club.user("alice")
    await resume(alice, bob)
    alice.drop()
    await club.gone("alice")
    assert (await bob.do())[0] == "alice drops connection. The game was saved."


async def test_a_new_match_discards_the_saved_one_after_a_warning(club, match):
    alice, bob, _ = match
    await alice.do("leave", "invite bob 3")
    warning = "WARNING: Don't accept if you want to continue the saved 5 point match!"
    assert warning in await bob.do("join alice")
    assert (await bob.do("leave", "show saved"))[-1].split()[:2] == ["**alice", "3"]
    assert "no result, discarded" in (await bob.do("history"))[1]
    assert club.services.accounts.get("bob").experience == 0


async def test_refused_invitations(club):
    alice, bob, carol, dave, erin = await club.users("alice", "bob", "carol", "dave", "erin")
    await dave.do("invite alice 1")
    await start_match(carol, dave, 1, ("carol", "dave"))
    await erin.do("invite alice 1", "toggle ready")
    await alice.do()
    replies = {
        "invite": "** invite who?",
        "invite zed 1": "** There is no one called zed",
        "invite alice 1": "** You can't invite yourself.",
        "invite erin 1": "** erin is refusing games.",
        "invite carol 1": "** carol is already playing with someone else.",
        "invite bob": "** There's no saved match with bob. Please give a match length.",
        "invite bob x": (
            "** The second argument to 'invite' has to be a number or the word 'unlimited'"
        ),
        "invite bob 11": "** You're not experienced enough to play a match of that length.",
        "invite bob 100": "** That is over the server's limit of 99 points in a match.",
        "join": "** Error: Join who?",
        "join bob": "** bob didn't invite you.",
        "join erin": "** erin is refusing games.",
        "join dave": "** Error: dave is already playing with someone else.",
    }
    assert await alice.do(*replies) == list(replies.values())
    told = await erin.all("invite b 1")
    assert [line[:12] for line in told] == ["5 erin - - 1", "6", "** You invit"]
    assert (await alice.do("join erin")) == ["** erin didn't invite you."]
    assert "erin wants to play a 1 point match with you." in await bob.do()


async def test_two_who_join_each_other_at_once_get_one_match(club):
    alice, bob = await club.users("alice", "bob")
    await alice.do("invite bob 1")
    await bob.do("invite alice 3")
    alice.send("join bob")
    bob.send("join alice")
    told = await alice.do() + await bob.do()
    assert told.count("** You can't play two games at once") == len(club.services.tables) == 1


async def test_whoever_walks_out_and_keeps_the_other_waiting_forfeits(club, match):
    alice, bob, _ = match
    alice.drop()
    await club.gone("alice")
    await club.server.do_chores(1799)
    assert club.services.accounts.get("bob").experience == 0
    await club.server.do_chores(1)
    assert (await bob.do())[-1] == "** alice forfeits the match with bob: left and did not return."
    assert round(club.services.accounts.get("bob").rating, 2) == 1522.36
    await club.server.do_chores(9999)
    assert (await bob.do("show saved"), club.services.accounts.get("bob").experience) == (
        ["no saved games."],
        5,
    )


@pytest.mark.parametrize(
    "excuse", ["invite bob", "bob is gone", "bob is not ready", "adjourn alice", "gag alice"]
)
async def test_no_forfeit_for_one_who_cannot_be_blamed(club, match, excuse):
    alice, bob, _ = match
    await alice.do("leave")
    if excuse == "bob is gone":
        bob.drop()
        await club.gone("bob")
    elif excuse == "invite bob":
        await alice.do(excuse)
        await bob.do("decline alice")
    else:
        await bob.do("toggle ready" if "ready" in excuse else excuse)
    await club.server.do_chores(10**6)
    assert club.services.saved.between("alice", "bob")


async def test_an_invitation_that_cannot_be_accepted_does_not_put_off_a_forfeit(club, match):
    alice, bob, _ = match
    await alice.do("leave", "invite bob", "toggle ready")
    assert (await bob.do("join alice"))[-1] == "** alice is refusing games."
    await club.server.do_chores(1800)
    assert club.services.accounts.get("bob").rating > 1500


async def test_leaving_someone_who_stalls_puts_the_blame_on_them(open_club, dice):
    async with open_club(play={"stalling_seconds": 0}) as club:
        alice, bob = await club.users("alice", "bob")
        await start_match(alice, bob)
        await bob.do("leave")
        await club.server.do_chores(1800)
        assert club.services.accounts.get("bob").rating > 1500


async def test_a_restart_blames_nobody_and_remembers_who_left(open_club, dice):
    async with open_club() as club:
        alice, bob, carol, dave = await club.users("alice", "bob", "carol", "dave")
        await start_match(alice, bob)
        await start_match(carol, dave, names=("carol", "dave"))
        await carol.do("leave")
        await club.server.do_chores(1000)
    async with open_club() as club:
        await club.users("bob", "dave")
        await club.server.do_chores(800)
        assert [header.players for header in club.services.saved] == [("alice", "bob")]


@pytest.mark.parametrize(
    ("terms", "seconds"),
    [
        (Terms(1), [7 * 86400, 1800]),
        (Terms(1, rated=False), [0, 0]),
        (Terms(1, rated=False, clock=Clock(60)), [120, 120]),
    ],
)
async def test_each_player_is_told_how_long_they_may_stay_away(club, terms, seconds):
    alice, bot = await club.client("alice"), await club.client("bob", bot=True)
    alice.send(commands.Challenge("bob", terms))
    await expect(bot, extensions.Invitation)
    bot.send(commands.Join("alice"))
    infos = [await expect(each, extensions.MatchInfo) for each in (alice, bot)]
    assert [info.forfeit_seconds for info in infos] == seconds


async def test_a_watcher_and_a_resuming_player_are_sent_the_game_so_far(club, match):
    alice, bob, _ = match
    await alice.do("8-5 6-5")
    watcher = await club.client("dave", club=True)
    watcher.send(commands.Watch("alice"))
    game = await expect(watcher, extensions.GameSoFar)
    assert game.record.final() == club.table().match
    await alice.do("leave")
    returning = await club.client("alice", club=True)
    await bob.do("invite alice")
    returning.send(commands.Join("bob"))
    assert await expect(returning, extensions.GameSoFar) == game
