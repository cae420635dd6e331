from functools import cache

import pytest

from tdg_engine import MatchView, Position, load_agent
from tdg_engine.evaluate.bearoff import bearoff_table, home_boards
from tdg_engine.rules import ALL_ROLLS


def chances(mine, theirs):
    view = MatchView(Position.from_points(mine, theirs))
    return load_agent("tdg00").judge_cube(view).probabilities


@cache
def exact_win(position):
    """By the plain rules, with both sides playing for the win."""
    if position.is_over:
        return 0.0
    return sum(
        (1 if roll.is_double else 2)
        / 36
        * max(1 - exact_win(play.result.flipped()) for play in position.legal_plays(roll))
        for roll in ALL_ROLLS
    )


def test_the_table_has_every_home_position_and_the_known_worst_case():
    assert len({board.tobytes() for board in home_boards()}) == 54_264
    rolls = bearoff_table()["unfinished"].reshape(-1, 32).sum(axis=1)
    assert rolls.max() == pytest.approx(12.266, abs=0.001)


@pytest.mark.parametrize(
    ("mine", "theirs"),
    [({6: 1}, {1: 1}), ({5: 1, 2: 1}, {1: 2}), ({1: 6}, {1: 6}), ({4: 1, 3: 2}, {6: 1, 2: 2})],
)
def test_short_bearoffs_equal_a_full_search(mine, theirs):
    expected = exact_win(Position.from_points(mine, theirs))
    assert chances(mine, theirs).win == pytest.approx(expected, abs=1e-6)


def test_a_gammon_is_saved_by_any_roll_that_takes_a_checker_off():
    # From the six point: any 6, 5-1, 4-2, 3-3 or 2-2.
    assert chances({6: 15}, {1: 1}).lose_gammon == pytest.approx(1 - 17 / 36, abs=1e-6)
    assert chances({1: 1}, {6: 15}) == pytest.approx((1, 1, 0, 0, 0))


def test_outcomes_that_have_become_impossible_get_no_chance():
    both_have_borne_off = chances({24: 1, 3: 5}, {20: 1, 4: 9})
    assert both_have_borne_off[1:] == (0, 0, 0, 0)
    race = chances({10: 15}, {10: 15})
    assert race.win_backgammon == race.lose_backgammon == 0
    assert chances({12: 14}, {1: 2}).win == 0
