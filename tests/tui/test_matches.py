import asyncio
import random

import pytest

from tdg_engine import MatchView, Position
from tdg_engine.rules import BAR, Phase
from tdg_protocol import Clock, Terms, commands, events, extensions
from tdg_tui.board.geometry import CUBE
from tests.server.harness import expect, hide_extensions, play_out, start_extended
from tests.tui.driver import in_lobby, in_match


async def play_match(alice, move, answer):
    """`answer` gives a key, or clicks the caption that goes with it."""
    chance = random.Random(1)
    while True:
        await alice.until(lambda: alice.live.is_over or alice.live.is_due)
        live, match = alice.live, alice.live.match
        if live.is_over:
            return
        state = live.state
        if match.phase is Phase.DOUBLED:
            await alice.sees("doubles to")
            await answer("t", "Take")
        elif match.phase is Phase.MOVING:
            await alice.until(lambda: alice.screen.entry and alice.screen.entry.partial.sources)
            plays = match.position.legal_plays(match.roll)
            best = max(play.result.pip_counts()[1] - play.result.mine.count(1) for play in plays)
            safe = [p for p in plays if p.result.pip_counts()[1] - p.result.mine.count(1) == best]
            await move(chance.choice(safe))
        elif match.may_double and match.cube == 1:
            await answer("d", "Double")
            await alice.until(lambda: alice.is_asked)
            await answer("y", "Yes")
        else:
            await answer("enter", "Roll" if match.phase is Phase.ROLLING else "Next game")
        await alice.until(lambda state=state: alice.live.state is not state or alice.live.is_over)


async def test_a_whole_match_by_keys_ends_with_checked_dice_a_review_and_a_rematch(
    club, seeded_dice
):
    async with in_match(club, Terms(2)) as (alice, bob):

        async def move(play):
            await alice.burst(*str(play), "enter")

        finished, _ = await asyncio.gather(
            play_out(bob, bob.state), play_match(alice, move, lambda key, _: alice.burst(key))
        )
        await alice.sees("The dice check out.")
        await alice.sees(f"Rating {finished.result.rating_changes[1]:+.1f}")
        assert finished.record.games()[-1].cube > 1

        await alice.press("v")
        await alice.sees("PR ")
        await alice.press("q", "r")
        assert (await expect(bob, extensions.Invitation)).terms.length == 2


async def test_a_match_is_played_to_its_end_by_mouse(open_club, seeded_dice):
    view = MatchView(Position.from_points({BAR: 1, 4: 2}, {8: 1, 6: 3, 5: 3}), length=2)
    terms = Terms(2, start=view.xgid(), start_turn=1)
    async with (
        open_club(play={"practice": True}) as club,
        in_match(club, terms, flipped=True) as (alice, bob),
    ):

        async def move(play):
            for step in play.steps:
                await alice.click_place(step.source)
                await alice.click_place(step.target)
            await alice.click_key("Confirm")

        finished, _ = await asyncio.gather(
            play_out(bob, bob.state),
            play_match(alice, move, lambda _, caption: alice.click_key(caption)),
        )
        await alice.sees("r Rematch")
        assert finished.result.ending == "played"


async def test_a_play_is_previewed_undone_explained_and_only_then_sent(club, dice):
    dice.set((1, 3))
    async with in_match(club) as (alice, bob):
        await alice.sees("You play 3-1")
        start = alice.position
        await alice.press(*"8/5")
        assert (alice.position.mine[8], alice.position.mine[5]) == (2, 1)
        await alice.press("escape")
        assert alice.position == start

        await alice.type("13/12")
        await alice.sees("Point 12 is blocked.")
        await alice.press("escape")

        await alice.press("enter", "enter", "enter", "right", "enter", "enter")
        await alice.sees("Enter confirms it")
        await alice.press("u")
        await alice.click_place(BAR, button=3)
        assert alice.position == start

        await alice.type("8 5, 6-5")
        moved = await expect(bob, extensions.State, lambda state: state.must_act)
        assert moved.match.position.theirs[5] == 2


async def test_the_numbers_are_the_viewers_own_from_the_inviters_seat_too(club, dice):
    bob = await club.client("bob")
    async with in_lobby(club) as alice:
        await alice.sees("bob")
        await alice.press("enter", "7", "enter")
        assert (await expect(bob, extensions.Invitation)).terms.length == 7
        bob.send(commands.Join("alice"))
        await expect(bob, extensions.State)
        await alice.sees("You play 3-1")
        await alice.type("8/5 6/5")
        moved = await expect(bob, extensions.State, lambda state: state.must_act)
        assert moved.match.position.theirs[5] == 2


async def bob_opens_and_alice_answers(alice, bob):
    bob.send(commands.Move(bob.state.colour.renumber([(8, 5), (6, 5)])))
    await alice.sees("bob plays 3-1: 8/5 6/5.")
    await alice.press("enter")
    await alice.sees("You play 3-1")
    await alice.type("8/5 6/5")
    await expect(bob, extensions.State, lambda state: state.must_act)


async def test_a_stray_enter_answers_no_double_resignation_or_quit(club, dice):
    async with in_match(club) as (alice, bob):
        await bob_opens_and_alice_answers(alice, bob)
        for command, text, key, answer in (
            (commands.Resign(1), "offers to resign a single game", "p", events.ResignationRejected),
            (commands.Double(), "bob doubles to 2", "t", events.Took),
        ):
            bob.send(command)
            await alice.sees(text)
            await alice.press("enter", "space", "escape")
            assert alice.live.has_offer
            await alice.press(key)
            await expect(bob, answer)
        for key, text in (("g", "Offer to resign"), ("q", "Leave in"), ("ctrl+c", "Quit in")):
            await alice.press(key, "enter")
            await alice.sees(text)
            await alice.press("escape")
        assert not (alice.is_asked or alice.live.is_interrupted)


async def test_a_question_that_the_opponent_overtakes_goes_away(club, dice):
    async with in_match(club) as (alice, bob):
        await bob_opens_and_alice_answers(alice, bob)
        bob.send(commands.Double())
        await alice.sees("bob doubles to 2")
        await alice.press("t")
        await expect(bob, events.Took)
        await alice.press("g")
        await alice.sees("Offer to resign")
        await alice.pilot.resize_terminal(40, 10)
        await alice.sees("too small")
        bob.send(commands.Leave())
        await alice.until(lambda: alice.live.is_interrupted)
        await alice.pilot.resize_terminal(80, 24)
        await alice.until(lambda: not alice.is_asked and "The match is saved" in alice.text)


async def test_a_lost_connection_is_mended_and_the_match_goes_on(club, dice):
    dice.set((1, 3))
    async with in_match(club) as (alice, bob):
        alice.session._client.abort()
        await expect(bob, events.Invited)
        bob.send(commands.Join("alice"))
        await alice.sees("You play 3-1")
        await alice.type("8/5 6/5")
        await expect(bob, events.Moved)


async def test_a_match_that_was_left_is_resumed_from_the_lobby(club, dice):
    async with in_match(club, Terms(3, clock=Clock(600, 12))) as (alice, bob):
        await alice.sees("clock 10:00")
        await alice.press("q")
        await alice.sees("You forfeit it unless you are back in 2 min.")
        await alice.press("y")
        await alice.sees("Saved (1)")
        await alice.press("3", "enter")
        await expect(bob, extensions.Invitation, lambda invitation: invitation.resume)
        bob.send(commands.Join("alice"))
        await alice.sees("Waiting for bob")


@pytest.mark.parametrize("rated", [True, False])
async def test_hints_and_the_tutor_are_for_unrated_play_only(club, dice, rated):
    dice.set((1, 3))
    async with in_match(club, Terms(5, rated), tutor=True) as (alice, bob):
        await alice.sees("You play 3-1")
        if rated:
            await alice.press("h")
            await alice.sees("Hints are for your own unrated")
        await alice.type("6/3 6/5")
        if not rated:
            await alice.sees("The tutor thinks that this play is a blunder.")
            assert "8/5" not in alice.text
            await alice.press("enter", "h")
            await alice.sees("1 8/5 6/5")
            await alice.type("8/5 6/5")
        moved = await expect(bob, extensions.State, lambda state: state.must_act)
        assert moved.match.position.theirs[5] == (1 if rated else 2)


async def test_the_roll_and_a_forced_play_can_be_left_to_the_client(club, dice):
    async with in_match(club, auto_roll=True, auto_forced=True) as (alice, bob):
        await alice.sees("Waiting for bob")
        club.place({6: 2}, {1: 3}, (2, 1))
        bob.send(commands.Move(bob.state.colour.renumber([(6, 4), (6, 5)])))
        moved = await expect(
            bob,
            extensions.State,
            lambda state: state.match.turn == 0 and sum(state.match.position.theirs[1:]) == 1,
        )
        assert moved.match.position.theirs[1] == 1


async def test_the_position_is_copied_and_the_cube_can_be_clicked(club, dice):
    async with in_match(club) as (alice, bob):
        await alice.press("i")
        assert alice.app.clipboard.startswith("4HPwATDgc/ABMA:")
        await alice.press("x")
        assert alice.app.clipboard.startswith("XGID=-b----E-C---eE---c-e----B-:")
        bob.send(commands.Move(bob.state.colour.renumber([(8, 5), (6, 5)])))
        await alice.sees("Your turn")
        await alice.pilot.click(
            "BoardWidget", (alice.screen.query_one("BoardWidget").geometry.centre(CUBE), 3)
        )
        await alice.press("y")
        await expect(bob, events.Doubled)


async def test_a_match_can_be_watched(club, dice):
    bob, carol = await club.client("bob"), await club.client("carol")
    state, _ = await start_extended(bob, carol, Terms(3))
    bob.send(commands.Move(state.colour.renumber([(8, 5), (6, 5)])))
    async with in_lobby(club) as alice:
        await alice.sees("playing carol")
        await alice.press("2", "enter")
        await alice.sees("bob plays 3-1: 8/5 6/5. Waiting for carol.")
        assert alice.position.mine[5] == 2
        carol.send(commands.Roll())
        carol.send(commands.Move(state.colour.other.renumber([(24, 21), (24, 23)])))
        await alice.sees("1 3-1 8/5 6/5 3-1 24/23 24/21")
        bob.send(commands.Leave())
        await alice.sees("The match has stopped")
        await alice.press("q")
        await alice.sees("online")


async def test_a_money_session_is_ended_between_games_and_can_then_be_reviewed(club, dice):
    async with in_match(club, Terms(0)) as (alice, bob):
        bob.send(commands.Resign(1))
        await alice.sees("offers to resign")
        await alice.press("a")
        await alice.click_key("End session")
        await alice.press("y")
        await alice.sees("v Review")


async def test_a_server_that_speaks_only_fibs_is_played_on_too(club, dice, monkeypatch):
    hide_extensions(monkeypatch)
    bob = await club.user("bob")
    async with in_lobby(club) as alice:
        assert not alice.session.is_extended
        await alice.sees("bob")
        await alice.press("enter", "enter")
        await bob.until(b"to accept")
        await bob.do("join alice")
        await alice.sees("You play 3-1")
        await alice.type("8/5 6/5")
        await bob.until(b"alice moves")
        await bob.do("double")
        await alice.sees("bob doubles to 2")
        await alice.press("p")
        await alice.sees("You pass the double to 2: 1 point.")
