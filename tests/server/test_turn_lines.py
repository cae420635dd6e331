"""The fast way of writing rolls and plays is held to the plain one."""

import random
from types import SimpleNamespace

import pytest

from tdg_engine.rules import Phase, Rules, actions
from tdg_protocol import Colour, FairDice, Terms
from tdg_server.net.style import Style
from tdg_server.play import announcements
from tdg_server.play.live_match import LiveMatch
from tdg_server.play.steps import take_step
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
def test_usual_steps_are_written_as_the_narrator_writes_them(rules, colour):
    chance, dice = random.Random(colour), FairDice.repeatable(f"{rules.length}{colour}")
    seats = [
        SimpleNamespace(
            style=STYLE,
            gets_all_board_lines=True,
            asked_to_double=True,
            greedy=False,
            has=lambda _: False,
        )
    ] * 2
    live = LiveMatch(MatchHeader(1, ("ann", "bob"), Terms(5), rules, dice, colour, 0), seats)
    steps = usual_steps = 0
    while live.match.phase is not Phase.OVER and live.match.games_played < 5:
        live.progress, transitions = take_step(live.progress, dice, seats, any_action(live, chance))
        steps += 1
        if texts := announcements._usual_texts(live, transitions):
            usual_steps += 1
            lines = announcements._step_lines(live, transitions)
            for seat, text in enumerate(texts):
                assert text.encode() == announcements._render(live, lines, seat, True, STYLE)
    assert usual_steps > 0.7 * steps > 50
