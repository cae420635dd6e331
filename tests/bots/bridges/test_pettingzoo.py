"""The PettingZoo environment."""

import copy
import random
import runpy
import sys
from pathlib import Path

import numpy as np
import pytest
from pettingzoo.test import api_test, seed_test

from tdg_bots.bridges.pettingzoo import action_for, env
from tdg_bots.bridges.pettingzoo.turn import Turn
from tdg_engine import InputError, Position, Roll
from tdg_engine.agents.match_driver import play_match
from tdg_engine.agents.turns import AgentFaultError
from tdg_engine.rules import ALL_ROLLS, actions
from tests.bots import agents

EXAMPLE = Path(__file__).parents[3] / "examples" / "train_with_pettingzoo.py"
# PettingZoo exempts only its own games, by name, from its advice against masks in a dictionary.
pytestmark = pytest.mark.filterwarnings("ignore:Observation (is not a Num|space for each agent)")


def play_out(game, seed):
    """Play at random, and return each player's reward and last observation."""
    game.reset(seed=seed)
    choose, rewards, counts = random.Random(seed).choice, {}, {}
    for player in game.agent_iter():
        observation, rewards[player], is_over, _, _ = game.last()
        counts[player] = observation["observation"].tolist()
        game.step(None if is_over else choose(np.flatnonzero(observation["action_mask"])))
    return rewards, counts


def results_of(turn):
    if not turn.legal_steps:
        return {turn.position} if turn.steps else set()
    results = set()
    for action in turn.legal_steps:
        later = copy.copy(turn)
        later.steps, later.dice_left = [*turn.steps], [*turn.dice_left]
        later.take(action)
        results |= results_of(later)
    return results


@pytest.mark.parametrize("opponent", [None, "random"])
def test_pettingzoos_own_tests_pass(opponent):
    api_test(env(opponent, render_mode="ansi"), num_cycles=600)
    seed_test(lambda: env(opponent), num_cycles=50)


def test_the_masks_lead_to_exactly_the_legal_plays():
    moments = play_match("random", "random", 1, seed=3).games()[0].moments
    cases = [
        (m.before.position, m.before.roll) for m in moments if isinstance(m.action, actions.Move)
    ]
    for mine, theirs in [({24: 1}, {12: 2}), ({25: 2, 6: 2}, {6: 2, 3: 2}), ({5: 1}, {22: 1})]:
        cases += [(Position.from_points(mine, theirs), roll) for roll in ALL_ROLLS]
    for position, roll in cases:
        legal = {play.result for play in position.legal_plays(roll)}
        assert results_of(Turn(position, roll.dice)) == legal, (position, roll)


def test_an_observation_is_both_sides_counts_and_the_dice_left():
    turn = Turn(Position.start(), Roll(3, 3).dice)
    turn.take(action_for(8, 3))
    counts = turn.observe()["observation"]
    assert counts[[8, 5]].tolist() == [2, 1]
    assert tuple(counts[26:52]) == Position.start().theirs
    assert counts[52:].tolist() == [0, 0, 3, 0, 0, 0]
    other = turn.observe(by_mover=False)
    assert other["observation"][26 + 5] == 1
    assert not other["action_mask"].any()


def test_the_winner_gains_what_the_loser_loses_and_gammons_count():
    levels = set()
    for seed in range(8):
        rewards, counts = play_out(env(), seed)
        winner, loser = sorted(rewards, key=rewards.get, reverse=True)
        end = Position.from_counts(counts[winner][:26], counts[winner][26:52])
        assert rewards[winner] == -rewards[loser] == end.win_level()
        assert play_out(env(gammons=False), seed)[0] == {winner: 1, loser: -1}
        levels.add(end.win_level())
    assert len(levels) > 1


def test_a_strong_opponent_beats_random_play_and_a_seed_repeats_the_game():
    game = env("pubeval")
    outcomes = [play_out(game, seed) for seed in range(5)]
    assert all(rewards["player_0"] < 0 for rewards, _ in outcomes)
    assert play_out(game, 0) == outcomes[0] != outcomes[1]


@pytest.mark.parametrize("action", [action_for(1, 1), 150, -1, None, 2.5])
def test_an_illegal_action_is_refused_and_changes_nothing(action):
    game = env(render_mode="ansi")
    game.reset(seed=1)
    before = game.render()
    with pytest.raises(InputError, match="is not legal"):
        game.step(action)
    assert game.render() == before


def test_an_opponent_that_cheats_is_caught():
    with pytest.raises(AgentFaultError, match="illegally"):
        play_out(env(agents.Cheat()), 1)


def test_a_missing_extra_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "pettingzoo", None)
    with pytest.raises(InputError, match=r"tdgammon\[rl\]"):
        env()


def test_the_example_learns_to_beat_random_play():
    trained = runpy.run_path(str(EXAMPLE))["train"](60)
    wins = [play_match(trained, "random", 1, seed=seed).final().winner == 0 for seed in range(30)]
    assert sum(wins) >= 22
