import json

import pytest
from hypothesis import given

from tdg_engine.formats import parse_position_id, position_id
from tdg_engine.rules import (
    BAR,
    AmbiguousPlayError,
    IllegalPlayError,
    Position,
    Roll,
    UnreadablePlayError,
)
from tests.engine.boards import positions, rolls
from tests.peers import need_data

board = Position.from_points


def plays(position, roll):
    return {str(play) for play in position.legal_plays(Roll.parse(roll))}


def test_larger_die_is_forced_when_only_one_can_be_played():
    assert plays(board({24: 1}, {12: 2}), "65") == {"24/18"}


def test_smaller_die_is_played_when_the_larger_is_blocked():
    assert plays(board({24: 1}, {7: 2, 12: 2}), "65") == {"24/19"}


def test_a_die_may_not_be_played_so_that_the_other_is_lost():
    assert plays(parse_position_id("8N4ZAAbg/xMAIA"), "62") == {"24/22 8/2"}


def test_the_bar_is_cleared_first():
    found = parse_position_id("4OfgIDBudgCAXA").legal_plays(Roll(5, 3))
    assert len(found) == 3
    assert all(play.steps[0][:2] == (BAR, 20) for play in found)


def test_a_game_may_end_with_a_die_unused():
    found = parse_position_id("vy0AhgEHAAAAAA").legal_plays(Roll(1, 1))
    assert [(len(play.steps), play.result.win_level()) for play in found] == [(3, 3)]


@pytest.mark.parametrize(
    ("identifier", "level"), [("4P8HgAABAAAAAA", 2), ("4P8HAAEBAAAAAA", 3), ("4P8HAEABAAAAAA", 3)]
)
def test_the_last_checker_wins_by_where_the_loser_stands(identifier, level):
    (play,) = parse_position_id(identifier).legal_plays(Roll(6, 5))
    assert play.result.win_level() == level


def test_a_high_die_bears_off_only_the_rearmost_checker():
    assert plays(board({4: 1, 2: 2}, {1: 1}), "65") == {"4/off 2/off"}


@given(positions(), rolls)
def test_every_play_keeps_the_checkers_and_reads_back(position, roll):
    for play in position.legal_plays(roll)[:12]:
        assert sum(play.result.mine) == sum(play.result.theirs) == 15
        assert position.play_from_steps(roll, play.steps) == play
        assert position.parse_play(str(play), roll) == play


def test_legal_plays_are_those_of_the_reference_decisions():
    for line in need_data("decisions.jsonl").read_text().splitlines()[::6]:
        row = json.loads(line)
        found = parse_position_id(row["position"]).legal_plays(Roll(*map(int, row["dice"])))
        assert {position_id(play.result.flipped()) for play in found} == set(row["plays"])


@pytest.mark.parametrize(
    "text", ["24/13", "24-18 18-13", "24 18 18 13", "24/18/13", " 24/19, 19/13"]
)
def test_a_play_is_read_in_any_usual_spelling(text):
    assert str(board({24: 2, 6: 5}, {2: 2}).parse_play(text, Roll(6, 5))) == "24/13"


def test_a_short_form_is_ambiguous_only_if_two_plays_match():
    assert str(board({13: 1, 6: 2}, {18: 1}).parse_play("13/2", Roll(6, 5))) == "13/2"
    with pytest.raises(AmbiguousPlayError, match="13/7\\*/2"):
        board({13: 1, 6: 2}, {18: 1, 17: 1}).parse_play("13/2", Roll(6, 5))


@pytest.mark.parametrize(
    ("text", "cause"),
    [("24/19 8/2", "blocked"), ("7/1 7/2", "no checker on 7"), ("13/7", "must play 2")],
)
def test_an_illegal_play_says_why(text, cause):
    with pytest.raises(IllegalPlayError, match=cause):
        Position.start().parse_play(text, Roll(6, 5))


def test_nonsense_is_unreadable():
    with pytest.raises(UnreadablePlayError):
        Position.start().parse_play("hello", Roll(6, 5))
