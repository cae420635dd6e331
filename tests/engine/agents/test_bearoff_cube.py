"""Small bearoffs against a plain search of the whole game, cube and all."""

import random
from collections import Counter
from functools import cache

import pytest

from tdg_engine import MatchView, Owner, Position, load_agent
from tdg_engine.evaluate.match_equity import match_chance, stakes_of
from tdg_engine.formats import parse_id
from tdg_engine.rules import ALL_ROLLS, Roll

OTHER = {Owner.CENTRE: Owner.CENTRE, Owner.ME: Owner.OPPONENT, Owner.OPPONENT: Owner.ME}


def won(cube, away):
    """Points for money, and in a match the chance of winning it less one half."""
    return match_chance(away[0] - cube, away[1]) - 0.5 if away else cube


@cache
def results(position, roll):
    return [play.result for play in position.legal_plays(roll)]


@cache
def after_play(result, cube, owner, away):
    if result.is_over:
        return won(cube, away)
    position, owner, away = result.flipped(), OTHER[owner], away[::-1]
    value = without_doubling(position, cube, owner, away)
    if owner is not Owner.OPPONENT:
        taken = without_doubling(position, 2 * cube, Owner.OPPONENT, away)
        value = max(value, min(taken, won(cube, away)))
    return -value


@cache
def without_doubling(position, cube, owner, away):
    return sum(
        (1 if roll.is_double else 2)
        / 36
        * max(after_play(result, cube, owner, away) for result in results(position, roll))
        for roll in ALL_ROLLS
    )


def small_bearoffs(count):
    chance = random.Random(1)
    for _ in range(count):
        sides = [Counter(chance.choices(range(1, 7), k=chance.randint(2, 3))) for _ in range(2)]
        yield Position.from_points(*sides)


@pytest.mark.parametrize("name", ["tdg40", "tdg21:ply=3"])
@pytest.mark.parametrize(
    "stakes",
    [
        {},
        {"cube": 2, "owner": Owner.ME},
        {"length": 7, "score": (1, 4)},
        {"length": 11, "score": (5, 0), "cube": 2, "owner": Owner.ME},
    ],
)
def test_the_cube_and_the_plays_of_a_small_bearoff_are_exact(name, stakes):
    agent = load_agent(name)
    for position in small_bearoffs(6):
        view = MatchView(position, **stakes)
        away = view.away if view.length else ()

        def value(equity, view=view):
            return stakes_of(view).match_chance(equity) - 0.5 if view.length else equity * view.cube

        found = agent.judge_cube(view)
        kept = without_doubling(position, view.cube, view.owner, away)
        taken = without_doubling(position, 2 * view.cube, Owner.OPPONENT, away)
        assert value(found.no_double) == pytest.approx(kept, abs=1e-5)
        assert value(found.double_take) == pytest.approx(taken, abs=1e-5)
        for ranked in agent.rank_plays(view, Roll(2, 1)):
            expected = after_play(ranked.play.result, view.cube, view.owner, away)
            assert value(ranked.equity) == pytest.approx(expected, abs=1e-5)


@pytest.mark.parametrize("name", ["tdg40", "tdg40:ply=3", "tdg40:ply=4", "tdg40:rollout=72"])
def test_a_redouble_that_the_model_alone_misses(name):
    found = load_agent(name).judge_cube(parse_id("BwEAoCgAAAAAAA:UQkAAAAAAAAE").view)
    assert found.double
    assert found.double_take == pytest.approx(0.577, abs=0.0005)
    assert found.no_double == pytest.approx(0.438, abs=0.0005)


def test_a_doublers_chances_are_not_overstated():
    found = load_agent("tdg40:ply=3").judge_cube(parse_id("kQcAgEoDAAAAAA:UQngABAAIAAA").view)
    assert found.probabilities.win == pytest.approx(0.8777, abs=0.0001)
    assert found.double_take == pytest.approx(0.939, abs=0.003)


def test_a_cube_at_its_limit_is_dead_for_the_taker():
    position = Position.from_points({6: 2, 5: 2}, {6: 2, 5: 2})
    found = load_agent("tdg40").judge_cube(MatchView(position, max_cube=2))
    assert found.double_take == pytest.approx(2 * found.probabilities.equity, abs=1e-5)
