"""The lines of a match, word for word, to both players and a watcher."""

import pytest

from tdg_engine.rules import BAR
from tdg_server.play import table
from tests.server.harness import quiet, start_match

ROLL_OR_DOUBLE = "It's your turn. Please roll or double"
JOIN_OR_LEAVE = "Type 'join' if you want to play the next game, type 'leave' if you don't."
START = "0:-2:0:0:0:0:5:0:3:0:0:0:-5:5:0:0:0:-3:0:-5:0:0:0:0:2:0"


async def test_the_start_of_a_match(club, dice):
    dice.set((2, 2), (3, 1))
    alice, bob, carol, dave = await club.users("alice", "bob", "carol", "dave")
    await carol.do("watch alice")
    await alice.do()
    assert await alice.do("invite bob 5") == ["** You invited bob to a 5 point match."]
    assert await bob.do() == [
        "alice wants to play a 5 point match with you.",
        "Type 'join alice' to accept.",
    ]
    told = await bob.all("join alice")
    assert [line[:12] for line in told[:4]] == ["5 alice bob ", "6", "5 bob alice ", "6"]
    assert told[4:] == [
        "** You are now playing a 5 point match with alice",
        "Starting a new game with alice.",
        "You rolled 2, alice rolled 2",
        "You rolled 1, alice rolled 3",
        "alice makes the first move.",
        f"board:You:alice:5:0:0:{START}:1:0:0:3:1:1:1:1:0:-1:1:25:0:0:0:0:0:0:0:0:0",
    ]
    assert (await alice.all())[4:] == [
        "** Player bob has joined you for a 5 point match.",
        "Starting a new game with bob.",
        "You rolled 2, bob rolled 2",
        "You rolled 3, bob rolled 1",
        "It's your turn to move.",
        f"board:You:bob:5:0:0:{START}:1:3:1:0:0:1:1:1:0:1:-1:0:25:0:0:0:0:2:0:0:0",
    ]
    assert await carol.do() == [
        "alice and bob start a 5 point match.",
        "Starting a new game with bob.",
        "alice rolled 2, bob rolled 2",
        "alice rolled 3, bob rolled 1",
        "alice makes the first move.",
        "BOARD",
    ]
    assert await dave.do() == ["alice and bob start a 5 point match."]
    assert (await carol.board())[1:3] == ["alice", "bob"]


async def test_a_turn_in_each_colour(match, dice):
    alice, bob, carol = match
    dice.set((6, 2), start=1)
    assert await alice.do("move 8-5 6-5") == ["BOARD"]
    assert await bob.do() == ["alice moves 8-5 6-5 .", "BOARD", ROLL_OR_DOUBLE]
    assert await bob.do("roll") == ["You roll 6 and 2.", "BOARD", "Please move 2 pieces."]
    assert await bob.do("1 7  12 - 14") == ["BOARD"]
    seen = ["bob rolls 6 and 2.", "BOARD", "bob moves 1-7 12-14 .", "BOARD"]
    assert await alice.do() == [*seen, ROLL_OR_DOUBLE]
    assert await carol.do() == ["alice moves 8-5 6-5 .", "BOARD", *seen]
    assert await alice.do("pip") == ["Pipcounts: You 163   bob 159"]
    assert await carol.do("pip") == ["Pipcounts: alice 163   bob 159"]


async def test_boards_follow_the_toggles(match):
    alice, bob, _ = match
    await alice.do("toggle autoboard")
    await bob.do("toggle moreboards double")
    assert await alice.do("m 8 5 6 5") == ["Done.", "bob rolls 3 and 1.", "BOARD"]
    assert await bob.do() == [
        "alice moves 8-5 6-5 .",
        "BOARD",
        "You roll 3 and 1.",
        "Please move 2 pieces.",
    ]


@pytest.mark.parametrize(
    ("line", "reply"),
    [
        ("move 8-5 x", "** second move: legal words are 'bar', 'home', 'off', 'b', 'h' and 'o'."),
        (
            "move 25-22 8-7",
            "** first move: legal words are 'bar', 'home', 'off', 'b', 'h' and 'o'.",
        ),
        ("move 8-5", "** You must give 2 moves."),
        ("move 8-4", "** You must give 2 moves."),
        ("move", "** You must give 2 moves."),
        ("move 8-5 6-5 8-7", "** Please don't give more than 2 moves."),
        ("move 7-4 6-5", "** You can't move from 7 in your first move."),
        ("move 8-5 6-4", "** You can't move 2 points in your second move."),
        ("move 13-12 8-5", "** You can't move to 12 in your first move."),
        ("move 6-off 6-5", "** You can't remove this piece in your first move."),
        ("move 8-11 6-5", "** You can't move home in your first move."),
        ("roll", "** You did already roll the dice."),
        ("double", "** You can only double before you roll the dice."),
        ("accept", "** bob didn't double or resign."),
        ("reject", "** bob didn't double or resign."),
        ("resign x", "** Type 'n' (normal), 'g' (gammon) or 'b' (backgammon) after resign."),
        ("redouble", "** Instant redoubles are only available for unlimited matches."),
        ("off", "** You can't bear off with every number you have rolled."),
        ("invite carol 1", "** You are already playing."),
        ("join bob", "** You can't play two games at once"),
        ("watch carol", "** You can't watch another game while you're playing."),
    ],
)
async def test_a_refused_command_changes_nothing(match, line, reply):
    alice, bob, _ = match
    before = await alice.board()
    assert await alice.do(line) == [reply]
    assert (await alice.board(), await bob.do()) == (before, [])


async def test_refusals_off_turn_and_before_rolling(match):
    alice, bob, carol = match
    assert await bob.do("move 1-2 1-4", "roll", "double", "off") == [
        "** It's not your turn to move.",
        "** It's not your turn to roll the dice.",
        "** Please wait until alice has moved.",
        "** It's not your turn.",
    ]
    await alice.do("8-5 6-5")
    assert (await bob.do("1-2 1-4"))[-1] == "** You have to roll the dice before moving."
    await carol.do("unwatch")
    idle = ["move 1-2", "move x", "roll", "double", "accept", "resign n", "resign", "off", "board"]
    assert await carol.do(*idle) == ["** You're not playing."] * len(idle)
    assert await carol.do("reject", "leave") == [
        "** You're not playing, so you can't give up.",
        "** Error: No one to leave.",
    ]


async def test_errors_name_absolute_points_for_x(club, match):
    _, bob, _ = match
    club.place({BAR: 1, 13: 1}, {4: 2}, roll=(4, 2), turn=1)
    assert await bob.do("m 12 14 b 4", "m b 4 12 14", "m b 2 11 15") == [
        "** You have to remove pieces from the bar in your first move.",
        "** You can't move to 4 in your first move.",
        "** You can't move from 11 in your second move.",
    ]
    assert await bob.do("bar-2 12-16") == ["BOARD"]


async def test_the_larger_die_is_forced(club, match):
    club.place({24: 1}, {12: 2}, roll=(6, 5))
    assert await match[0].do("24-19") == ["** You can't move 5 points in your first move."]
    assert await match[0].do("24-18 18-13") == ["** Please don't give more than 1 moves."]


async def test_a_blocked_turn_passes_with_no_board_until_the_player_seems_stuck(
    club, match, dice, monkeypatch
):
    alice, bob, _ = match
    dice.set((6, 6), (6, 6), start=1)
    club.place({BAR: 1}, {6: 2, 13: 1})
    assert await alice.do("roll") == ["You roll 6 and 6.", "BOARD", "You can't move."]
    assert await bob.do() == ["alice rolls 6 and 6.", "BOARD", "alice can't move.", ROLL_OR_DOUBLE]
    monkeypatch.setattr(table, "_NUDGE_SECONDS", 0)
    club.place({BAR: 1}, {6: 2, 13: 1})
    alice.send("roll")
    await bob.until(ROLL_OR_DOUBLE.encode() + b"\r\nboard:You:alice:")


async def test_automove_and_greedy(club, match, dice):
    alice, bob, _ = match
    dice.set((6, 5), start=1)
    await alice.do("toggle automove")
    club.place({4: 1, 3: 1, 1: 1}, {6: 5})
    forced = "The only possible move is 4-off 3-off ."
    assert await alice.do("roll") == ["You roll 6 and 5.", "BOARD", forced, "BOARD"]
    assert (await bob.do())[2:] == [forced, "alice moves 4-off 3-off .", "BOARD", ROLL_OR_DOUBLE]

    await bob.do("toggle greedy")
    club.place({6: 2, 5: 2}, {6: 5}, turn=1)
    await alice.do()
    assert (await bob.do("roll"))[2:] == ["Bearing off: 19 o 20 o", "BOARD"]
    assert (await alice.do())[2:4] == ["Bearing off: 19 o 20 o", "bob moves 19-off 20-off ."]


async def test_off_ends_a_game_and_the_next_swaps_colours(club, match):
    alice, bob, carol = match
    await alice.do("toggle double greedy")
    club.place({6: 1, 5: 1}, {6: 15}, roll=(6, 5))
    assert await alice.do("off") == [
        "Bear off: 6 o 5 o",
        "You win the game and get 2 points. Congratulations!",
        "score in 5 point match: alice-2 bob-0",
        JOIN_OR_LEAVE,
    ]
    assert await bob.do() == [
        "alice moves 6-off 5-off .",
        "alice wins the game and gets 2 points. Sorry.",
        "score in 5 point match: bob-0 alice-2",
        JOIN_OR_LEAVE,
    ]
    assert (await carol.do())[1:] == [
        "alice wins the game and gets 2 points.",
        "score in 5 point match: alice-2 bob-0",
    ]
    assert (await alice.board())[32] == "0"
    assert await bob.do("join", "join") == ["** Please wait for alice to join too."] * 2
    assert (await alice.do("join"))[0] == "Starting a new game with bob."
    assert (await alice.board())[41:45] == ["-1", "1", "25", "0"]
    toggles = await alice.do("toggle")
    assert {"double          YES", "greedy          NO"} <= set(toggles)


async def test_a_double_taken(match):
    alice, bob, carol = match
    await alice.do("8-5 6-5")
    await quiet(bob, carol)
    assert await bob.do("double", "roll") == [
        "You double. Please wait for alice to accept or reject.",
        "** alice hasn't responded to your double yet.",
    ]
    assert await alice.do() == ["bob doubles. Type 'accept' or 'reject'."]
    assert (await alice.board())[32:41] == ["-1", "0", "0", "0", "0", "1", "0", "0", "1"]
    assert (await bob.board())[32:41] == ["-1", "0", "0", "0", "0", "1", "0", "0", "0"]
    assert await alice.do("accept") == [
        "You accept the double. The cube shows 2.",
        "bob rolls 3 and 1.",
        "BOARD",
    ]
    assert (await bob.do("double")) == [
        "alice accepts the double. The cube shows 2.",
        "You roll 3 and 1.",
        "BOARD",
        "Please move 2 pieces.",
        "** It's not your turn to double",
    ]
    assert (await carol.do())[:2] == ["bob doubles.", "alice accepts the double."]
    assert (await alice.board())[37:40] == ["2", "1", "0"]


@pytest.mark.parametrize("seat", [0, 1])
async def test_a_double_dropped_at_3_1_gives_4_1_and_the_crawford_game(club, match, seat, dice):
    users, names = match[:2], ("alice", "bob")
    doubler, dropper, winner, loser = users[seat], users[1 - seat], names[seat], names[1 - seat]
    club.place({6: 1}, {6: 1}, turn=seat, score=(1, 3) if seat else (3, 1))
    await doubler.do("double")
    assert (await dropper.do("reject"))[1] == f"You give up. {winner} wins 1 point."
    assert (await doubler.do("join"))[:2] == [
        f"{loser} gives up. You win 1 point.",
        f"score in 5 point match: {winner}-4 {loser}-1",
    ]
    assert (await match[2].do())[1] == f"{loser} gives up. {winner} wins 1 point."
    await dropper.do("join")
    board = await dropper.board()
    assert (board[38:40], board[50:52]) == (["1", "1"], ["0", "0"])
    assert await dropper.do("double") == ["** The Crawford rule doesn't allow you to double."]


async def test_a_resignation_refused_and_then_accepted(match):
    alice, bob, carol = match
    assert await bob.do("resign n", "resign n", "roll") == [
        "You want to resign. alice will win 1 point.",
        "** You already did that.",
        "** alice hasn't accepted or rejected your resign yet.",
    ]
    assert await alice.do("8-5 6-5", "reject") == [
        "bob wants to resign. You will win 1 point. Type 'accept' or 'reject'.",
        "** bob wanted to resign. Type 'accept' or 'reject'.",
        "You reject. The game continues.",
    ]
    assert (await bob.do("resign gammon"))[0] == "alice rejects. The game continues."
    assert (await alice.do("accept"))[1] == "You accept and win 2 points."
    assert (await bob.do())[0] == "alice accepts and wins 2 points."
    assert (await carol.do())[0] == "bob wants to resign. alice will win 1 point."


async def test_the_end_of_a_match_with_its_moves_and_ratings(club, dice):
    alice = await club.user("alice", rating=1600, experience=500)
    bob, dave = await club.user("bob", experience=100), await club.user("dave")
    await start_match(alice, bob)
    await alice.do("toggle moves ratings", "8-5 6-5")
    await bob.do("double")
    await alice.do("accept")
    await bob.do("resign b")
    await quiet(alice, dave)
    assert await alice.do("accept") == [
        "You accept and win 6 points.",
        "Score is 0-0 in a 5 point match.",
        "bob is X - alice is O",
        "O: (3 1) 8-5 6-5",
        "X: doubles",
        "O: accepts",
        "O: wins",
        "rating calculation:",
        "rating difference D=100.000000",
        "match length      N=5",
        "Experience: alice 500 - bob 100",
        "Probability that underdog wins: Pu=1/(10^(D*sqrt(N)/2000)+1)=0.435994",
        "P=0.435994 is 1-Pu if underdog wins and Pu if favorite wins",
        "K=max(1 , -Experience/100+5) for alice: 1.000000",
        "change for alice: 4*K*sqrt(N)*P=3.899648",
        "K=max(1 , -Experience/100+5) for bob: 4.000000",
        "change for bob: -4*K*sqrt(N)*P=-15.598592",
        "You win the 5 point match 6-0 .",
    ]
    assert await bob.do() == [
        "alice accepts and wins 6 points.",
        "alice wins the 5 point match 6-0 .",
    ]
    told = await dave.all()
    assert told[0].startswith("5 alice - - 1 0 1603.90 505 ")
    assert told[2].startswith("5 bob - - 1 0 1484.40 105 ")
    assert told[4:] == ["alice wins a 5 point match against bob  6-0 ."]
    assert await dave.do("ratings") == [
        " rank name            rating    Experience",
        "    1 alice           1603.90      505",
        "    2 bob             1484.40      105",
        "*   2 dave            1500.00        0",
    ]
    assert (await bob.do("oldmoves alice"))[2:] == [
        "O: (3 1) 8-5 6-5",
        "X: doubles",
        "O: accepts",
        "O: wins",
    ]


async def test_an_unlimited_match_with_automatic_doubles_and_redoubles(club, dice):
    dice.set((4, 4), (3, 1))
    alice, bob, carol = await club.users("alice", "bob", "carol")
    await alice.do("set redoubles 2", "toggle autodouble")
    await bob.do("set redoubles unlimited", "toggle autodouble")
    assert await alice.do("invite bob unlimited") == ["** You invited bob to an unlimited match."]
    told = await bob.do("join alice")
    assert told[0] == "alice wants to play an unlimited match with you."
    assert told[2] == "** You are now playing an unlimited match with alice"
    assert told[5] == "The number on the doubling cube is now 2"
    assert (await alice.do("8-5 6-5"))[0] == "Player bob has joined you for an unlimited match."
    assert (await carol.do("watch bob"))[0] == "alice and bob start an unlimited match."
    await quiet(alice, bob)
    assert await bob.do("double") == [
        "You double. Please wait for alice to accept, reject or redouble."
    ]
    assert await alice.do("raccoon", "beaver") == [
        "bob doubles. Type 'accept', 'reject' or 'redouble'.",
        "** You are not allowed to redouble.",
        "You accept the double to 4 and redouble.",
        "Please wait for bob to accept, reject or redouble.",
    ]
    assert (await bob.do())[0] == "alice redoubles to 8. Type 'accept', 'reject' or 'redouble'."
    assert (await bob.board())[40] == "1"
    await bob.do("redouble")
    assert (await alice.do("redouble", "accept"))[:3] == [
        "bob redoubles to 16. Type 'accept' or 'reject'.",
        "** You are not allowed to redouble.",
        "You accept the redouble. The cube shows 16.",
    ]
    assert (await carol.do())[:4] == [
        "bob doubles.",
        "alice redoubles.",
        "bob redoubles.",
        "alice accepts the redouble.",
    ]
    await bob.do("resign n")
    assert (await alice.do("accept"))[2] == "score in unlimited match: alice-16 bob-0"
    assert (await alice.board())[3] == "9999"


async def test_with_both_against_it_there_is_no_crawford_rule(club, dice):
    alice, bob = await club.users("alice", "bob")
    for user in (alice, bob):
        await user.do("toggle crawford")
    await start_match(alice, bob, 2)
    await bob.do("resign n")
    await alice.do("accept", "join")
    await bob.do("join")
    assert (await alice.board())[50:52] == ["3", "0"]


async def test_text_boards(match):
    alice, bob, _ = match
    lines = (await alice.do("set boardstyle 2", "board"))[2:-1]
    assert lines[:2] == [
        "   +13-14-15-16-17-18-------19-20-21-22-23-24-+ X: bob - score: 0",
        "   | O           X    |   |  X              O |",
    ]
    assert lines[6] == "  v|                  |BAR|                   |    5-point match"
    assert lines[11:] == [
        "   | X           O    |   |  O              X |",
        "   +12-11-10--9--8--7--------6--5--4--3--2--1-+ O: alice - score: 0",
        "",
        "   BAR: O-0 X-0   OFF: O-0 X-0   Cube: 1  You rolled 3 1.",
    ]
    lines = (await bob.do("set b 1", "b"))[2:-1]
    assert lines[0].split() == [str(point) for point in range(1, 13)]
    assert lines[7].startswith("   |                  |BAR|                   |v")


async def test_pips_need_both_players_consent(match):
    alice, bob, _ = match
    assert (await bob.do("toggle allowpip", "pip"))[1] == "** Type 'toggle allowpip' first."
    assert await alice.do("pip") == ["** bob doesn't allow this. Ask bob to 'toggle allowpip'"]
