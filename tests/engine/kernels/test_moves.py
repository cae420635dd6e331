import itertools
import json
from collections import Counter

import numpy as np
import pytest
from hypothesis import given, settings

from tdg_engine.agents.boards import plays_reaching
from tdg_engine.formats import parse_position_id, position_id
from tdg_engine.kernels.board import LANES, to_boards, to_position
from tdg_engine.kernels.moves import MAX_PLAYS, list_plays
from tdg_engine.rules import ALL_ROLLS, Position, Roll
from tests.engine.boards import positions, rolls
from tests.peers import need_data


def kernel_results(position, roll):
    plays = np.zeros((MAX_PLAYS, LANES), np.int8)
    count = list_plays(to_boards([position]), roll.first, roll.second, plays)
    return [result for result in map(to_position, plays[:count]) if result != position]


@settings(max_examples=400)
@given(positions())
def test_the_kernel_finds_each_legal_play_exactly_once(position):
    for roll in ALL_ROLLS:
        results = kernel_results(position, roll)
        assert len(results) == len(set(results))
        assert set(results) == {play.result for play in position.legal_plays(roll)}


def check_steps(position, roll):
    plays = position.legal_plays(roll)
    results = to_boards(play.result for play in plays)
    for play, rebuilt in zip(plays, plays_reaching(position, roll, results), strict=True):
        assert position.play_from_steps(roll, rebuilt.steps).steps == rebuilt.steps
        assert rebuilt == play
        assert len(rebuilt.steps) == len(play.steps)


@settings(max_examples=500)
@given(positions(), rolls)
def test_the_steps_to_a_result_are_legal_and_use_every_die_that_they_can(position, roll):
    check_steps(position, roll)


@pytest.mark.parametrize("theirs", [{6: 2}, {24: 2}, {23: 1}, {22: 2, 25: 1}])
def test_the_steps_are_right_for_any_three_checkers_near_home(theirs):
    free = [point for point in range(8) if 25 - point not in theirs or point == 0]
    for points in itertools.combinations_with_replacement(free, 3):
        if mine := Counter(filter(None, points)):
            for dice in itertools.product(range(1, 7), repeat=2):
                if Position.from_points(mine, theirs).legal_plays(Roll(*dice)):
                    check_steps(Position.from_points(mine, theirs), Roll(*dice))


def test_the_opening_position_has_447_plays_over_the_21_rolls():
    assert sum(len(kernel_results(Position.start(), roll)) for roll in ALL_ROLLS) == 447


def test_fifteen_scattered_checkers_fit_the_buffer():
    points = [24, 22, 20, 18, 16, 14, 13, 12, 11, 10, 8, 6, 5, 4, 3]
    position = Position.from_points(dict.fromkeys(points, 1), {24: 2})
    assert len(kernel_results(position, Roll(1, 1))) == len(position.legal_plays(Roll(1, 1))) > 1500


@pytest.mark.parametrize(
    ("identifier", "roll", "count"),
    [("8N4ZAAbg/xMAIA", "62", 1), ("4OfgIDBudgCAXA", "53", 3), ("dncHAEB2dwcAQA", "65", 0)],
)
def test_positions_that_tripped_other_programs(identifier, roll, count):
    assert len(kernel_results(parse_position_id(identifier), Roll.parse(roll))) == count


def test_the_kernel_agrees_with_the_reference_decisions():
    for line in need_data("decisions.jsonl").read_text().splitlines()[::6]:
        row = json.loads(line)
        results = kernel_results(parse_position_id(row["position"]), Roll(*row["dice"]))
        assert {position_id(result.flipped()) for result in results} == set(row["plays"])
