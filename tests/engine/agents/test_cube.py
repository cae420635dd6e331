from dataclasses import replace

import pytest

from tdg_engine import Answer, MatchView, Owner, Position, Roll, load_agent
from tdg_engine.agents.doubling import cube_decision, values_by_model
from tdg_engine.agents.ranking import Probabilities
from tdg_engine.evaluate.match_equity import match_chance
from tdg_engine.formats import parse_id, parse_position_id
from tdg_engine.kernels.search import IF_CENTRED, IF_OWNED, IF_UNAVAILABLE

LAST_ROLL = Position.from_points({5: 1, 2: 1}, {1: 2})  # 19 rolls of 36 win


def decision(chances, efficiency=0.68, **stakes):
    view = MatchView(**stakes)
    return cube_decision(view, values_by_model(view, Probabilities(*chances), efficiency))


def test_janowskis_worked_example():
    values = values_by_model(MatchView(), Probabilities(0.70, 0.20, 0.01, 0.05, 0), 0.68)
    expected = [0.7776, 0.7980, 0.4580, 0.916]
    assert values[[IF_CENTRED, IF_OWNED, IF_UNAVAILABLE, IF_UNAVAILABLE + 1]] == pytest.approx(
        expected, abs=1e-4
    )


@pytest.mark.parametrize(
    ("win", "owner", "double", "take"),
    [
        (0.686, Owner.CENTRE, False, True),
        (0.689, Owner.CENTRE, True, True),
        (0.710, Owner.ME, False, True),
        (0.718, Owner.ME, True, True),
        (0.782, Owner.CENTRE, True, True),
        (0.790, Owner.CENTRE, True, False),
        (0.790, Owner.OPPONENT, False, False),
    ],
)
def test_the_gammonless_money_thresholds(win, owner, double, take):
    found = decision((win, 0, 0, 0, 0), 2 / 3, owner=owner)
    assert found.double == double
    assert found.take == take


@pytest.mark.parametrize("efficiency", [0.6, 0.68])
def test_a_doubler_who_needs_two_points_expects_the_redouble_at_once(efficiency):
    # The cube goes to 4, so the game decides the match.
    found = decision((0.8, 0, 0, 0, 0), efficiency, length=5, score=(3, 1))
    won, lost = match_chance(1, 4), match_chance(2, 3)
    assert lost + (found.double_take + 1) / 2 * (won - lost) == pytest.approx(0.8)


def test_the_leader_after_the_crawford_game_expects_the_double_at_once():
    found = decision((0.5, 0, 0, 0, 0), length=5, score=(4, 3))
    lost = match_chance(1, 1)
    assert lost + (found.no_double + 1) / 2 * (1 - lost) == pytest.approx(0.5)


def test_too_good_becomes_a_cash_under_the_jacoby_rule():
    assert decision((0.92, 0.6, 0, 0, 0)).too_good
    assert decision((0.92, 0.6, 0, 0, 0), jacoby=True).double


def test_a_bad_double_is_beavered_only_where_beavers_are_allowed():
    agent, taker = load_agent("tdg21"), MatchView(on_roll=False)
    assert agent.choose_take(taker) is Answer.TAKE
    assert agent.choose_take(replace(taker, beavers=True)) is Answer.BEAVER


def test_a_beaver_of_a_hopeless_double_is_dropped():
    view = MatchView(Position.from_points({6: 10}, {1: 2}), cube=2, owner=Owner.OPPONENT)
    assert load_agent("tdg21").choose_take(view) is Answer.DROP


@pytest.mark.parametrize(
    "stakes",
    [
        {"length": 5, "score": (4, 2)},
        {"length": 5, "score": (2, 4), "crawford": True},
        {"length": 5, "score": (3, 0), "cube": 2, "owner": Owner.ME},
        {"length": 1},
        {"cubeless": True},
    ],
)
def test_a_dead_cube_is_never_turned(stakes):
    assert not decision((0.8, 0.1, 0, 0, 0), **stakes).double


@pytest.mark.parametrize("ply", [1, 2, 3])
def test_the_trailer_doubles_at_once_after_the_crawford_game(ply):
    assert load_agent(f"tdg21:ply={ply}").choose_double(MatchView(length=7, score=(3, 6)))


def test_the_leader_has_a_free_drop_only_against_an_even_score():
    slightly_ahead = (0.54, 0.14, 0, 0.12, 0)
    assert not decision(slightly_ahead, length=7, score=(5, 6)).take
    assert decision(slightly_ahead, length=7, score=(4, 6)).take


@pytest.mark.parametrize("agent", ["tdg21:ply=2", "tdg21:ply=3", "tdg21:cube=volatility"])
def test_on_the_last_roll_any_edge_is_a_double(agent):
    found = load_agent(agent).judge_cube(MatchView(LAST_ROLL))
    assert found.double
    assert found.take
    assert found.no_double == pytest.approx(2 / 36, abs=1e-6)
    assert found.double_take == pytest.approx(4 / 36, abs=1e-6)


def test_a_position_can_be_too_good():
    view = parse_id("XGID=-A-Bb-DBB---bBa---bcbbaA-A:0:0:-1:00:4:0:0:0:8").view
    found = load_agent("tdg40:ply=3").judge_cube(view)
    assert found.too_good
    assert not found.double
    assert not found.take


def test_the_table_is_near_the_published_one_where_it_is_our_own():
    crawford = [match_chance(1, away) for away in (2, 3, 4, 5, 7)]
    assert crawford == pytest.approx([0.67736, 0.75076, 0.81436, 0.84179, 0.90724], abs=0.001)
    after = [match_chance(away, 1, post_crawford=True) for away in range(1, 8)]
    assert after == pytest.approx(
        [0.5, 0.48803, 0.32264, 0.31002, 0.19012, 0.18072, 0.11559], abs=0.001
    )


def test_needing_fewer_points_is_always_better_to_25_and_beyond():
    for theirs in (1, 2, 5, 25, 60):
        chances = [match_chance(mine, theirs) for mine in range(1, 64)]
        assert chances == sorted(set(chances), reverse=True)
    assert match_chance(9, 30) == pytest.approx(1 - match_chance(30, 9))


@pytest.mark.parametrize("score", [(0, 0), (98, 0), (0, 97), (50, 49)])
def test_a_very_long_match_gives_sane_equities(score):
    assert -1.5 < decision((0.5, 0.13, 0.01, 0.13, 0.01), length=99, score=score).no_double < 1.5


def test_checker_play_knows_the_score():
    """Nothing but the win counts at double match point, so the likeliest win must come first."""
    ranked = load_agent("tdg21").rank_plays(MatchView(length=1), Roll(4, 3))
    assert [play.equity for play in ranked] == pytest.approx(
        [2 * play.probabilities.win - 1 for play in ranked]
    )


@pytest.mark.parametrize("agent", ["tdg40", "tdg21:ply=2", "pubeval", "lookahead"])
def test_a_bot_resigns_only_what_is_certainly_lost(agent):
    player = load_agent(agent)
    for view in (MatchView(parse_position_id("BwAA8P+DAAAAAA")), MatchView()):
        assert player.choose_resignation(view) <= 1
    assert player.choose_resignation(MatchView(LAST_ROLL)) == 0
    assert player.choose_resignation(MatchView(Position.from_points({6: 10}, {1: 2}))) == 1
    assert player.choose_resignation(MatchView(Position.from_points({12: 15}, {1: 2}))) == 2


def test_a_resignation_must_be_worth_what_playing_on_would_bring():
    agent = load_agent("tdg40")
    gammonish = MatchView(Position.from_points({2: 2, 1: 2}, {14: 15}), on_roll=False)
    assert [agent.accept_resignation(gammonish, level) for level in (1, 2)] == [False, True]
    assert agent.accept_resignation(replace(gammonish, length=5, score=(4, 0)), 1)
    assert agent.accept_resignation(MatchView(on_roll=False), 1)
