import numpy as np
import pytest

from tdg_engine import MatchView, Roll, load_agent
from tdg_engine.agents.searcher import my_turn
from tdg_engine.evaluate.bearoff import bearoff_table
from tdg_engine.evaluate.evaluators import load_net, net_evaluator
from tdg_engine.kernels.board import to_boards
from tdg_engine.kernels.choose import roll_lucks
from tdg_engine.kernels.moves import ROLL_CHANCE
from tests.engine.boards import random_positions


@pytest.mark.parametrize("position", random_positions(40, 5)[::13])
def test_a_search_that_shares_one_cache_equals_its_branches_searched_apart(position):
    searcher, view = load_agent("tdg50")._searcher, MatchView(position, length=5)
    evaluator = searcher.evaluator_for(view)
    replies = searcher.best_plays(view, to_boards([position]), my_turn(view))
    branches = [searcher.after_plays(view, reply[None], 2)[0] for reply in replies]
    assert searcher.before_roll(view, 3) == pytest.approx(ROLL_CHANCE @ branches, abs=1e-4)
    assert (evaluator["cache"]["generations"] == evaluator["cache"]["generation"]).sum() > 100


def test_earlier_questions_change_no_digit_of_an_answer():
    used, view = load_agent("tdg50:ply=3"), MatchView()
    for roll in (Roll(5, 2), Roll(6, 1)):
        used.rank_plays(view, roll)
    fresh = load_agent("tdg50:ply=3")
    assert used.rank_plays(view, Roll(4, 3)) == fresh.rank_plays(view, Roll(4, 3))


def test_a_new_net_gets_none_of_the_last_one_s_assessments():
    def luck(evaluator):
        boards = to_boards(random_positions(1, 3))
        return roll_lucks(evaluator, bearoff_table(), boards, np.array([[3, 1]]), False)

    old, new = load_agent("tdg40").net, load_agent("tdg50").net
    evaluator = net_evaluator(old)
    before = luck(evaluator)
    load_net(evaluator, new)
    assert before != luck(evaluator) == luck(net_evaluator(new))
