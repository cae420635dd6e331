from contextlib import suppress
from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tdg_engine import InputError, MatchView, Owner, Position, Roll
from tdg_engine.formats import Situation, gnu_id, parse_id, position_id, xgid
from tests.engine.boards import positions, rolls

START_XGID = "XGID=-b----E-C---eE---c-e----B-:0:0:1:31:0:0:0:7:10"


def test_the_player_not_on_roll_is_written_first():
    played = Position.start().parse_play("8/5 6/5", Roll(3, 1)).result
    assert position_id(Position.start()) == "4HPwATDgc/ABMA"
    assert position_id(played.flipped()) == "sGfwATDgc/ABMA"
    assert parse_id("XGID=-b---BD-B---eE---c-e----B-:0:0:-1:00:0:0:0:7:10").view.position == (
        played.flipped()
    )


def test_a_match_id_gives_the_stakes_of_the_player_on_roll():
    view = MatchView(cube=2, owner=Owner.OPPONENT, length=9, score=(4, 2))
    assert parse_id("4HPwATDgc/ABMA:QYkqASAAIAAA") == Situation(view, Roll(5, 2))
    assert gnu_id(view, Roll(2, 5)) == "4HPwATDgc/ABMA:QYkqASAAIAAE"
    assert parse_id("4HPwATDgc/ABMA:cAkAAAAAAAAA").view == MatchView(jacoby=True)
    assert parse_id("4HPwATDgc/ABMA").view == MatchView()


def test_an_xgid_equals_its_gnu_id():
    found = parse_id(START_XGID)
    assert gnu_id(found.view, found.roll) == "4HPwATDgc/ABMA:cInlAAAAAAAE"
    assert xgid(found.view, found.roll) == START_XGID


@given(positions(), st.none() | rolls, st.sampled_from(Owner), st.booleans(), st.integers(0, 9))
def test_identifiers_read_back(position, roll, owner, on_roll, length):
    view = MatchView(position, on_roll, 4, owner, length, (length // 2, 0), jacoby=not length)
    for write in (gnu_id, xgid):
        assert parse_id(write(view, roll)) == Situation(view if on_roll else view.flipped(), roll)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("4HPwATDgc/ABM", "14 Base64"),
        ("//////////////", "too many checkers"),
        ("AAAAAAAAAAAAAA", "empty"),
        ("4HPwATDgc/ABMA:////////////", "not a possible Match ID"),
        (START_XGID.replace("E-C", "O-C"), "more than 15"),
        (xgid(MatchView(length=3, score=(3, 0))), "already over"),
        (xgid(replace(MatchView(length=5), crawford=True)), "Crawford"),
    ],
)
def test_a_bad_identifier_names_its_fault(text, cause):
    with pytest.raises(InputError, match=cause):
        parse_id(text)


@given(
    st.sampled_from([START_XGID, "4HPwATDgc/ABMA", "4HPwATDgc/ABMA:QYkqASAAIAAE"]),
    st.lists(st.tuples(st.integers(0, 50), st.text("AbPp/+-:019D٣é ", max_size=2)), max_size=4),
)
def test_a_damaged_identifier_is_refused_or_possible(text, edits):
    for place, letters in edits:
        text = text[:place] + letters + text[place + 1 :]
    with suppress(InputError):
        position = parse_id(text).view.position
        assert sum(position.mine) == sum(position.theirs) == 15


def start_xgid(cube="0:0", dice="00", limit=10):
    return f"XGID=-b----E-C---eE---c-e----B-:{cube}:1:{dice}:0:0:0:0:{limit}"


def test_an_xgid_limits_the_cube():
    below = parse_id(start_xgid("2:1", limit=3))
    assert below.view.max_cube == 8
    assert below.view.may_double
    assert below.view.xgid() == start_xgid("2:1", limit=3)
    assert "Cube 4, X's, limit 8" in str(below.view)

    reached = parse_id(start_xgid("3:1", limit=3))
    assert not reached.view.may_double
    assert reached.notes == ("the XGID limits the cube to 8, so nobody can double",)


def test_the_usual_limit_of_an_xgid_means_none():
    assert parse_id(start_xgid()).view == MatchView()


@pytest.mark.parametrize(("dice", "redoubles"), [("D", 0), ("B", 1), ("R", 2)])
def test_an_xgid_tells_of_a_double_and_its_beavers(dice, redoubles):
    situation = parse_id(start_xgid(dice=dice))
    assert situation.doubled
    assert situation.roll is None
    assert situation.redoubles == redoubles
    assert situation.view.beavers == any("beaver" in note for note in situation.notes)
    assert situation.view.beavers == (redoubles > 0)


def test_a_match_id_tells_of_a_resignation():
    offer = parse_id("sGfwATDgc/ABMA:MEngACAAIAAE").resignation
    assert offer.level == 2
    assert offer.by_player_on_roll


def test_a_match_id_of_a_finished_game_gets_a_note():
    assert "this game is over" in parse_id("4HPwATDgc/ABMA:cAsAAAAAAAAA").notes[0]
