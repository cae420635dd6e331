"""What a private server allows: taking back, any starting position, and one command a turn."""

import asyncio
import random

import pytest

from tdg_engine import MatchView, Position, Roll
from tdg_engine.formats import parse_match, write_mat, xgid
from tdg_engine.rules import Owner, Phase, actions
from tdg_protocol import Problem, Refused, Terms, commands, events
from tdg_protocol.fibs.extensions import Finished, MatchInfo, State, TakenBack
from tests.server.harness import any_command, expect, play_out, start_extended

RACE = Position.from_points({6: 2, 5: 2}, {4: 3, 3: 2})


@pytest.fixture
async def private(open_club):
    async with open_club(play={"practice": True, "seeded_dice": True}) as club:
        yield club


async def pair(club, **options):
    return [await club.client(name, club=True, **options) for name in ("alice", "bob")]


async def test_a_move_taken_back_gives_the_same_position_and_survives_a_restart(open_club, dice):
    async with open_club(play={"practice": True}) as club:
        alice, bob = await pair(club)
        first, _ = await start_extended(alice, bob, Terms(5))
        alice.send(commands.Takeback())
        assert (await expect(alice, Refused)).problem is Problem.NO_TAKEBACK
        alice.send(commands.Raw("8-5 6-5"))
        await expect(bob, State)
        bob.send(commands.Double())
        await expect(alice, events.Doubled)
        alice.send(commands.Takeback())
        for client in (alice, bob):
            assert (await expect(client, TakenBack)).actions == 1
            assert (await expect(client, State)).match == first.match
        alice.send(commands.Raw("24-21 24-23"))
        moved = await expect(bob, State)
    async with open_club() as club:
        alice, bob = await pair(club)
        alice.send(commands.Invite("bob"))
        await expect(bob, events.Invited)
        bob.send(commands.Join("alice"))
        assert (await expect(bob, State)).match == moved.match
        bob.send(commands.Forfeit())
        result = (await expect(bob, Finished)).result
    assert result.altered
    assert result.rating_changes == (0, 0)


async def test_taking_back_a_drop_restores_the_game_and_its_score(private, dice):
    alice, bob = await pair(private)
    await start_extended(alice, bob, Terms(5))
    alice.send(commands.Raw("8-5 6-5"))
    await expect(bob, State)
    bob.send(commands.Double())
    await expect(alice, events.Doubled)
    alice.send(commands.Reject())
    alice.send(commands.Takeback())
    await expect(alice, TakenBack)
    state = await expect(alice, State)
    assert state.must_act
    assert state.match.phase is Phase.DOUBLED
    assert state.match.score == private.table().header.score == (0, 0)


@pytest.mark.parametrize(("seat", "roll"), [(0, Roll(6, 5)), (1, None)])
async def test_a_match_goes_on_from_a_position_with_its_cube_score_and_dice(private, seat, roll):
    view = MatchView(RACE, cube=2, owner=Owner.ME, length=5, score=(3, 4))
    alice, bob = await pair(private)
    terms = Terms(5, start=xgid(view, roll), start_turn=seat)
    states = await start_extended(alice, bob, terms)
    assert states[seat].match.view(seat) == view
    assert states[seat].match.roll == roll
    finished, _ = await asyncio.gather(play_out(alice, states[0]), play_out(bob, states[1]))
    assert finished.result.altered
    assert not finished.result.terms.rated
    assert finished.record.start == states[0].match
    assert alice.verify(finished).fair
    exported = parse_match(write_mat(finished.record))
    assert exported.record.final().score == finished.result.score


@pytest.mark.parametrize(
    ("terms", "cause"),
    [
        (Terms(5, start="nonsense"), "nonsense"),
        (Terms(5, start=xgid(MatchView(RACE))), "from an unlimited match"),
        (Terms(5, beavers=True), "for unlimited matches"),
    ],
)
async def test_impossible_terms_are_refused_with_the_cause(private, terms, cause):
    alice, _ = await pair(private)
    alice.send(commands.Challenge("bob", terms))
    assert cause in (await expect(alice, Refused)).text


async def test_a_club_allows_beavers_but_no_taking_back_and_no_position(club, dice):
    alice, bob = await pair(club)
    alice.send(commands.Challenge("bob", Terms(0, start=xgid(MatchView(RACE)))))
    assert "only a private server" in (await expect(alice, Refused)).text
    state, _ = await start_extended(alice, bob, Terms(0, jacoby=True, beavers=True))
    assert state.match.rules.redoubles == 1
    assert state.match.rules.jacoby
    alice.send(commands.Raw("8-5 6-5"))
    alice.send(commands.Takeback())
    assert "only a private server" in (await expect(alice, Refused)).text


async def play_briefly(client):
    """Play a match without `roll` where that can be done, and return all that was said."""
    chance, heard, sent = random.Random(1), [], []
    while not isinstance(event := await expect(client, object), Finished):
        heard.append(event)
        if isinstance(event, State) and event.must_act:
            match, command = event.match, commands.Roll()
            if not event.next_roll:
                command = any_command(event, chance)
            elif plays := match.position.legal_plays(event.next_roll):
                command = commands.Move(event.colour.renumber(plays[0].steps))
            client.send(command)
            sent.append(command)
    return heard, sent, event


async def test_a_brief_client_plays_seeded_dice_with_one_command_a_turn(private):
    alice, bob = await pair(private, brief=True)
    alice.send(commands.Challenge("bob", Terms(0, games=1, seed="a")))
    await expect(bob, events.Invited)
    bob.send(commands.Join("alice"))
    await expect(alice, MatchInfo)
    (heard, sent, finished), _ = await asyncio.gather(play_briefly(alice), play_briefly(bob))
    turns = [each for each in finished.record.actions if isinstance(each, actions.Move)]
    assert len(sent) == sum(turn.seat == 0 for turn in turns) > 10
    assert all(isinstance(event, State) and event.must_act for event in heard[: len(sent)])
    assert alice.verify(finished).fair


async def test_secret_dice_are_never_shown_or_played_in_advance(club, dice):
    alice, bob = await pair(club, brief=True)
    alice.send(commands.Invite("bob", 5))
    await expect(bob, events.Invited)
    bob.send(commands.Join("alice"))
    await asyncio.gather(expect(bob, MatchInfo), expect(alice, State))
    alice.send(commands.Raw("8-5 6-5"))
    assert (await expect(bob, State)).next_roll is None
    bob.send(commands.Raw("17-20 19-20"))
    assert (await expect(bob, Refused)).problem is Problem.ROLL_FIRST
