from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pytest

from tdg_engine import MatchView, Position, Roll, load_agent
from tdg_engine.analysis.rollouts import RolloutSettings, roll_out_plays, roll_out_position
from tdg_engine.rules import ALL_ROLLS

RACE = MatchView(Position.from_points({9: 2, 6: 3, 5: 3, 3: 2}, {8: 3, 6: 4, 5: 3, 4: 1}))


@pytest.fixture
def settings():
    return RolloutSettings(load_agent("tdg21").net, trials=216)


def position(settings, view, with_double=False, workers=2):
    with ThreadPoolExecutor(workers) as pool:
        return roll_out_position(settings, view, with_double, pool)


def test_rotated_first_rolls_make_a_last_roll_exact_even_without_luck_adjustment(settings):
    view = MatchView(Position.from_points({5: 1, 2: 1}, {1: 2}))
    kept, taken = position(replace(settings, trials=36, adjust_luck=False), view, with_double=True)
    assert kept.equity.mean == pytest.approx(2 / 36)
    assert taken.equity.mean == pytest.approx(4 / 36)


def test_1296_trials_of_two_turns_are_the_3_ply_search(settings):
    view = MatchView(cubeless=True)
    (rolled,) = position(replace(settings, trials=1296, truncate=2, adjust_luck=False), view)
    searched = load_agent("tdg21:ply=3").judge_cube(view)
    assert rolled.equity.mean == pytest.approx(searched.no_double, abs=1e-5)
    assert rolled.probabilities == pytest.approx(searched.probabilities, abs=1e-5)


@pytest.mark.parametrize("view", [RACE, replace(RACE, length=7, score=(2, 4))])
def test_luck_adjustment_shrinks_the_error_without_moving_the_answer(settings, view):
    (adjusted,) = position(settings, view)
    (raw,) = position(replace(settings, trials=5184, adjust_luck=False), view)
    assert abs(adjusted.equity.mean - raw.equity.mean) < 1.5 * (
        raw.equity.error + adjusted.equity.error
    )
    assert adjusted.equity.error < raw.equity.error


def test_the_seed_and_not_the_workers_decides_the_result(settings):
    assert position(settings, RACE, workers=1) == position(settings, RACE, workers=3)
    assert position(settings, RACE) != position(replace(settings, seed=2), RACE)


def test_rival_plays_share_their_dice(settings):
    view = MatchView(cubeless=True)
    good, bad = (view.position.parse_play(text, Roll(3, 1)) for text in ("8/5 6/5", "6/2"))
    with ThreadPoolExecutor(2) as pool:
        outcomes = roll_out_plays(replace(settings, truncate=5), view, [bad, good, good], pool)
    assert outcomes[0].behind.mean > 0.15
    assert outcomes[1] == outcomes[2]
    assert outcomes[1].behind == (0, 0)


@pytest.mark.parametrize("ply", [2, 3])
def test_a_rollout_can_make_its_plays_as_a_searching_agent_does(settings, ply):
    view, agent = MatchView(cubeless=True), load_agent(f"tdg21:ply={ply}")
    results = [agent.choose_play(view, roll).result.flipped() for roll in ALL_ROLLS]
    wins = 1 - load_agent("tdg21").evaluate(results)[:, 0]
    expected = np.average(wins, weights=[1 if roll.is_double else 2 for roll in ALL_ROLLS])
    one_turn = replace(settings, trials=36, truncate=1, adjust_luck=False, ply=ply)
    (rolled,) = position(one_turn, view)
    assert rolled.probabilities.win == pytest.approx(expected, abs=1e-6)
