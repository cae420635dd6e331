from dataclasses import replace

import pytest

from tdg_engine.formats import parse_position_id
from tdg_engine.rules import IllegalActionError, Match, Phase, Roll, Rules
from tdg_engine.rules.actions import (
    Accept,
    Double,
    Move,
    OpeningRoll,
    Redouble,
    Reject,
    Resign,
    Throw,
)
from tests.engine.matches import random_record


def after(match, *actions):
    for action in actions:
        match, _ = match.apply(action)
    return match


def rolling(rules, score=(0, 0), turn=0, **changes):
    return replace(Match.start(rules, score), phase=Phase.ROLLING, turn=turn, **changes)


def test_the_higher_opening_die_moves_and_a_tie_is_thrown_again():
    tied = after(Match.start(Rules(5)), OpeningRoll(Roll(3, 3)))
    assert tied.phase is Phase.OPENING
    assert after(tied, OpeningRoll(Roll(1, 3))).to_act == 1


@pytest.mark.parametrize(("seat", "score", "result"), [(0, (3, 1), (4, 1)), (1, (1, 3), (1, 4))])
def test_a_dropped_double_wins_the_cube_as_it_stood(seat, score, result):
    assert after(rolling(Rules(7), score, seat), Double(seat), Reject(1 - seat)).score == result


def test_a_backgammon_on_64_is_192():
    match = rolling(Rules(), position=parse_position_id("4P8HAAEBAAAAAA"), cube=64, cube_owner=1)
    assert after(match, Throw(0, Roll(2, 1)), Move(0, ((1, 0),))).score == (192, 0)


def test_the_turn_passes_twice_when_both_sides_are_shut_out():
    match = rolling(Rules(), position=parse_position_id("dncHAEB2dwcAQA"))
    assert after(match, Throw(0, Roll(6, 5)), Move(0), Throw(1, Roll(6, 5)), Move(1)) == match


def test_the_crawford_game_comes_once_and_has_no_cube():
    crawford = after(rolling(Rules(5), (3, 1)), Double(0), Reject(1), OpeningRoll(Roll(3, 1)))
    crawford = after(crawford, Move(0, ((8, 5), (6, 5))))
    with pytest.raises(IllegalActionError, match="Crawford"):
        crawford.apply(Double(1))
    later = after(
        crawford, Resign(0), Accept(1), OpeningRoll(Roll(3, 1)), Move(0, ((8, 5), (6, 5)))
    )
    assert later.may_double


def test_only_the_owner_may_redouble():
    taken = after(rolling(Rules(9)), Double(0), Accept(1))
    with pytest.raises(IllegalActionError, match="owns the cube"):
        taken.apply(Double(0))


def test_jacoby_counts_gammons_only_once_the_cube_is_turned():
    match = rolling(Rules(jacoby=True))
    assert after(match, Resign(1, 2), Accept(0)).score == (1, 0)
    assert after(match, Double(0), Accept(1), Resign(1, 2), Accept(0)).score == (4, 0)


def test_a_beaver_keeps_the_cube():
    match = after(rolling(Rules(redoubles=1)), Double(0), Redouble(1), Accept(0))
    assert match.cube == 4
    assert match.cube_owner == 1
    assert match.to_act == 0
    with pytest.raises(IllegalActionError):
        after(rolling(Rules()), Double(0), Redouble(1))


def test_a_refused_resignation_changes_nothing():
    match = rolling(Rules(5))
    assert after(match, Resign(1), Reject(0)) == match


def test_a_records_games_add_up_to_its_score():
    record = random_record(Rules(11), seed=1)
    games = record.games()
    won = [sum(game.points for game in games if game.winner == seat) for seat in (0, 1)]
    assert tuple(won) == record.final().score
    assert max(won) >= 11
