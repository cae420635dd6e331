import copy
import pickle
from itertools import pairwise

import numpy as np
import pytest

from tdg_engine import InputError, MatchView, Position, Roll, load_agent
from tdg_engine.agents.levels import LEVELS
from tdg_engine.formats import parse_id
from tdg_engine.rules import ALL_ROLLS
from tests.engine.boards import random_positions

TRAILING_RACE = parse_id("VAMAQKoMAAAAAA").view
HOLDING_GAME = parse_id("XGID=-----BC-CB--dC--acbe---AA-:0:0:1:22:0:0:0:0:10").view


@pytest.mark.parametrize("name", ["tdg40", "tdg40:ply=2", "tdg40:ply=3", "tdg21:ply=4"])
def test_when_the_opponent_should_cash_the_play_with_most_wins_is_still_chosen(name):
    agent = load_agent(name)
    best = agent.rank_plays(TRAILING_RACE, Roll(4, 3))[0]
    assert str(best.play) == "8/5 8/4"
    assert best.probabilities.win == pytest.approx(0.15, abs=0.02)
    assert agent.choose_play(TRAILING_RACE, Roll(4, 3)) == best.play


@pytest.mark.parametrize("name", ["tdg40:ply=2", "tdg40:ply=3"])
def test_no_play_stands_above_one_that_was_searched_more_deeply(name):
    agent = load_agent(name)
    questions = [(HOLDING_GAME, Roll(2, 2))]
    questions += [(MatchView(position), Roll(4, 1)) for position in random_positions(24, 2)[::3]]
    for view, roll in questions:
        for higher, lower in pairwise(agent.rank_plays(view, roll)):
            assert higher.ply >= lower.ply
            assert higher.equity >= lower.equity - 1e-6


@pytest.mark.parametrize("name", ["tdg21:ply=4", "tdg21:rollout=108", "tdg40:ply=4"])
def test_the_number_of_threads_changes_no_answer(name):
    answers = []
    for workers in (1, 3):
        agent = load_agent(name)
        agent.workers = workers
        answers.append(agent.rank_plays(MatchView(length=5), Roll(5, 2)))
    assert answers[0] == answers[1]


def test_only_a_close_play_is_rolled_out_and_a_loser_stops_early():
    agent = load_agent("tdg40:rollout=360")
    assert {play.trials for play in agent.rank_plays(MatchView(), Roll(3, 1))} == {0}
    trials = [play.trials for play in agent.rank_plays(MatchView(), Roll(4, 1))]
    assert 72 <= trials[1] <= trials[0] <= 360
    assert 0 < min(filter(None, trials)) < 360
    assert trials[-1] == 0


def test_a_close_cube_is_rolled_out():
    view = MatchView(
        Position.from_points({9: 2, 6: 4, 5: 4, 4: 3, 3: 2}, {10: 2, 9: 2, 6: 4, 5: 4, 4: 1, 2: 2})
    )
    searched, rolled = (load_agent(f"tdg40:{x}").judge_cube(view) for x in ("ply=3", "rollout=72"))
    assert 0 < abs(rolled.no_double - searched.no_double) < 0.03
    assert rolled.double_take == pytest.approx(searched.double_take, abs=0.04)


def test_each_level_has_a_deeper_one_up_to_rollouts():
    agent, levels = load_agent("tdg21:ply=2"), []
    while agent is not (deeper := agent.deeper()):
        levels.append((deeper.ply, deeper.trials))
        agent = deeper
    assert levels == [(3, 0), (4, 0), (3, 360)]


def test_positions_are_evaluated_in_a_batch_for_the_player_on_roll():
    agent, positions = load_agent("tdg21:ply=2"), random_positions(20, seed=1)
    one_by_one = [agent.judge_cube(MatchView(p, cubeless=True)).probabilities for p in positions]
    assert agent.evaluate(positions) == pytest.approx(np.array(one_by_one), abs=1e-6)
    assert agent.evaluate([]).shape == (0, 5)


@pytest.mark.parametrize("name", ["tdg40", "tdg21:ply=2", "pubeval", "lookahead"])
@pytest.mark.parametrize("stakes", [{"cube": 0}, {"length": 5, "score": (7, 0)}])
def test_an_impossible_view_is_refused(name, stakes):
    agent, view = load_agent(name), MatchView(**stakes)
    for ask in (agent.choose_double, agent.choose_take, agent.judge_cube):
        with pytest.raises(InputError):
            ask(view)
    for ask in (agent.choose_play, agent.rank_plays):
        with pytest.raises(InputError):
            ask(view, Roll(3, 1))


@pytest.mark.parametrize("name", ["tdg21", "tdg21:noise=0.2", "pubeval", "lookahead"])
def test_a_used_agent_can_be_copied_and_pickled(name):
    agent = load_agent(name)
    agent.warm_up()
    agents = [pickle.loads(pickle.dumps(agent)), copy.deepcopy(agent), agent]
    first, *others = (
        [each.choose_play(MatchView(), roll) for roll in ALL_ROLLS] for each in agents
    )
    assert others == [first, first]


def test_a_weak_level_errs_often_but_never_absurdly():
    weak, losses = load_agent("tdg40:temperature=0.05"), []
    weak.reseed(1)
    for position in random_positions(60, seed=4):
        view = MatchView(position, cubeless=True)
        if ranked := weak.rank_plays(view, Roll(5, 3)):
            chosen = weak.choose_play(view, Roll(5, 3))
            losses += [ranked[0].equity - each.equity for each in ranked if each.play == chosen]
    assert np.count_nonzero(losses) > len(losses) / 4
    assert max(losses) <= 0.15


def test_the_ladder_rises():
    ratings = [level.pr for level in LEVELS.values()]
    assert ratings == sorted(set(ratings), reverse=True)
