import json
from dataclasses import replace

import pytest
from hypothesis import given, settings

from tdg_engine.rules import (
    ALL_ROLLS,
    BAR,
    OFF,
    Match,
    Owner,
    Phase,
    Position,
    Record,
    Roll,
    Rules,
    actions,
)
from tdg_engine.rules.plays import playable_dice
from tdg_engine.runtime.errors import InputError
from tdg_protocol import YOU, Board, Colour
from tdg_protocol.fibs.board import checkers_to_move, write_board
from tdg_protocol.fibs.extensions import from_json, to_json
from tdg_protocol.fibs.records import read_action, write_action
from tests.protocol import strategies as some

CELLS = "-1:-1:0:0:0:2:4:0:2:0:0:0:-5:5:0:0:0:-3:0:-5:0:0:0:0:2:0"
TO_X = f"board:You:alice:5:1:2:{CELLS}:-1:4:2:0:0:2:1:0:0:-1:1:25:0:0:0:1:0:2:0:0:0"
TO_WATCHER_OF_O = f"board:alice:bob:5:2:1:{CELLS}:-1:0:0:4:2:2:0:1:0:1:-1:0:25:0:0:0:1:0:0:0:0"


def test_a_board_of_x_on_the_bar_from_both_sides():
    position = Position.from_points(
        {BAR: 1, 24: 1, 13: 5, 8: 3, 6: 5}, {24: 2, 13: 5, 8: 2, 6: 4, 5: 2}
    )
    match = Match(Rules(5), (2, 1), Phase.MOVING, 1, position, Roll(4, 2), cube=2, cube_owner=1)
    assert str(Board.from_match(match, 1, YOU, "alice", Colour.X)) == TO_X
    assert str(Board.from_match(match, 0, "alice", "bob", Colour.O)) == TO_WATCHER_OF_O
    board = Board.parse(TO_X)
    assert board.view == match.view(1)
    assert board.must_move
    assert board.is_mine
    assert board.colour.renumber([(BAR, 21), (13, 11), (2, OFF)]) == ((BAR, 4), (12, 14), (23, OFF))


@settings(max_examples=40)
@given(some.records)
def test_every_moment_of_a_match_reads_back_in_both_colours(record):
    for moment in record.replay():
        match = moment.after
        for seat, colour in enumerate((Colour.O, Colour.X)[:: 1 if match.cube % 4 else -1]):
            line = str(Board.from_match(match, seat, YOU, "bob", colour))
            assert write_board(match, seat, YOU, "bob", colour) == line
            board = Board.parse(line)
            assert str(board) == line
            assert board.must_answer_double == (
                match.phase is Phase.DOUBLED and match.to_act == seat
            )
            if match.to_act is not None and not match.redoubled:
                assert board.view == match.view(seat)
                assert board.roll == match.roll


@pytest.mark.parametrize("turn", ["1", "-1"])
def test_a_pending_double_is_read_whichever_turn_the_server_gives(turn):
    board = Board.parse(TO_X.replace(":-1:4:2:0:0:2:1:0:0:", f":{turn}:0:0:0:0:2:0:0:1:"))
    assert board.must_answer_double
    assert not board.view.on_roll
    assert board.view.cube == 2
    assert board.view.owner is Owner.OPPONENT


def test_the_count_of_checkers_to_move_is_that_of_the_rules():
    for moment in some.random_record(1, 0, 600).replay():
        position = moment.after.position
        for roll in ALL_ROLLS if moment.after.roll else ():
            assert checkers_to_move(position, roll) == playable_dice(position, roll.dice)
    lone = Position.from_points({24: 1}, {12: 2})
    assert checkers_to_move(lone, Roll(6, 5)) == 1


def test_the_redoubles_field_keeps_to_one_digit():
    match = Match.start(Rules(redoubles=99))
    assert str(Board.from_match(match, 0, YOU, "bob", Colour.O)).endswith(":9")


@settings(max_examples=20)
@given(some.records)
def test_a_record_reads_back_from_json(record):
    record = replace(record, start=record.final())
    assert from_json(Record, json.loads(to_json(record))) == record


def test_rare_actions_read_back():
    for action in (actions.Place(1, Position.start()), actions.Award(0, 4), actions.Forfeit(1)):
        assert read_action(write_action(action)) == action


def test_a_newer_record_is_refused():
    stored = json.loads(to_json(some.random_record(1, 1, 0)))
    with pytest.raises(InputError, match="newer"):
        from_json(Record, stored | {"version": 2})
