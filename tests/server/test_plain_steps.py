"""The short way through rolls and plays is held to the long one."""

import random
from types import SimpleNamespace

import pytest

from tdg_engine.rules import Phase, Rules, actions
from tdg_protocol import Colour, FairDice, Terms
from tdg_protocol.fibs.records import write_action
from tdg_server.net.style import Style
from tdg_server.play import announcements
from tdg_server.play.live_match import LiveMatch
from tdg_server.play.plain_steps import plain_step
from tdg_server.play.steps import take_step
from tdg_server.store import matches, writer
from tdg_server.store.matches import MatchHeader

STYLE = Style(clip=True)


def any_action(live, chance):
    match = live.match
    if match.phase is Phase.OPENING:
        return actions.OpeningRoll(live.progress.next_roll(live.header.dice))
    if match.phase is Phase.DOUBLED:
        return actions.Accept(match.to_act)
    if match.roll:
        return actions.Move(match.turn, chance.choice(match.position.legal_plays(match.roll)).steps)
    if chance.random() < 0.01:
        return actions.Double(match.turn)
    return actions.Throw(match.turn, live.progress.next_roll(live.header.dice))


@pytest.mark.parametrize("colour", Colour)
@pytest.mark.parametrize("rules", [Rules(7), Rules(5, crawford=False), Rules(0, redoubles=2)])
def test_a_plain_step_is_stored_and_told_as_any_other_is(rules, colour):
    chance, dice = random.Random(colour), FairDice.repeatable(f"{rules.length}{colour}")
    seats = [
        SimpleNamespace(
            asked_to_double=asked, greedy=not asked and not rules.length, has=set().__contains__
        )
        for asked in (True, colour is Colour.X)
    ]
    live = LiveMatch(MatchHeader(1, ("ann", "bob"), Terms(5), rules, dice, colour, 0), seats)
    steps = plain_steps = 0
    while live.match.phase is not Phase.OVER and live.match.games_played < 5:
        action = any_action(live, chance)
        plain = plain_step(live, action)
        live.progress, transitions = take_step(live.progress, dice, seats, action)
        steps += 1
        if plain:
            plain_steps += 1
            assert plain.progress == live.progress
            assert plain.transitions(transitions[0].before) == transitions
            assert plain.text == "".join(f"{write_action(each.action)};" for each in transitions)
            lines = announcements._step_lines(live, transitions)
            for seat, data in (
                (action.seat, plain.for_actor),
                (1 - action.seat, plain.for_opponent),
            ):
                assert data == announcements._render(live, lines, seat, True, STYLE)
    assert plain_steps > steps / 2 > 20


async def test_an_overloaded_server_sends_a_roll_with_its_play_or_at_the_next_chore(
    club, match, monkeypatch
):
    alice, bob, carol = match
    await carol.do("unwatch")
    await alice.do("8-5 6-5")
    monkeypatch.setattr(writer, "_CROWD", 1)
    assert (await bob.do("roll"))[-1] == "Please move 2 pieces."
    connection = club.services.lobby.get("alice").connection
    assert connection._output[0].startswith(b"bob rolls 3 and 1.")
    await club.server.do_chores(0)
    assert not connection._output
    assert await alice.do() == ["bob rolls 3 and 1.", "BOARD"]


async def test_plain_steps_are_stored_and_counted(club, match):
    alice, bob, carol = match
    await carol.do("unwatch")
    await alice.do("toggle double", "8-5 6-5")
    await bob.do("roll", "17-20 19-20")
    table = club.table()
    stored = await club.services.store.read(lambda db: matches.load(db, table.header.id))
    assert stored.actions.count(";") == 5
    assert stored.header.record(stored.actions).final() == table.match
    assert club.services.counters.moves == 2
    assert club.services.counters.throws[2][0] == 2
