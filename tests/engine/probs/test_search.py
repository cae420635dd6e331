import numpy as np
import pytest

from tdg_engine.probs.beam import beam_search
from tdg_engine.probs.games import GAMES
from tdg_engine.probs.players import baseline, lookahead_values, play_match
from tdg_engine.probs.results import ONGOING
from tdg_engine.probs.rules import play_actions


def late_states(game, turns):
    generator, states = np.random.default_rng(3), game.starts(12)
    for _ in range(turns):
        states, results = play_actions(game.kind, states, baseline(game, 0, generator)(states))
        states = states[results == ONGOING]
    return states[:3]


def guess(states):
    return np.sin((states % 1009) @ np.arange(1, states.shape[1] + 1))[:, None].astype(np.float32)


def negamax(game, state, depth, leaf):
    """Return each action's value, by a full search."""
    values = np.full(game.actions, np.nan)
    for action in np.flatnonzero(game.legal(state[None])[0]):
        after, (result,) = play_actions(game.kind, state[None], np.array([action]))
        if result != ONGOING:
            values[action] = result
        elif depth == 1:
            values[action] = -leaf(after)[0, 0]
        else:
            values[action] = -np.nanmax(negamax(game, after[0], depth - 1, leaf))
    return values


@pytest.mark.parametrize(("name", "turns"), [("connect4", 14), ("reversi", 56), ("toguz", 60)])
def test_an_unlimited_beam_and_the_baseline_equal_plain_negamax(name, turns):
    game = GAMES[name]
    roots = late_states(game, turns)
    found = beam_search(
        game, roots, 500, 2, guess, lambda states: guess(states).repeat(game.actions, 1)
    )
    np.testing.assert_allclose(found, [negamax(game, root, 3, guess) for root in roots], atol=1e-6)
    forced = [negamax(game, root, 3, lambda _: np.zeros((1, 1))) for root in roots]
    np.testing.assert_array_equal(
        lookahead_values(game.kind, roots, game.actions, 3), np.nan_to_num(forced)
    )


def test_a_small_beam_follows_q():
    game, valued = GAMES["connect4"], []

    def v(states):
        valued.extend(states.tolist())
        return guess(states)

    beam_search(
        game, game.starts(1), 9, 2, v, lambda states: np.eye(7, dtype=np.float32)[[5] * len(states)]
    )
    deepest = [state for state in valued if (state[0] | state[1]).bit_count() == 3]
    assert len(deepest) == 7
    assert all(state[0] >> 35 & 0x7F for state in deepest)


def test_each_baseline_beats_the_one_before():
    game, generator = GAMES["connect4"], np.random.default_rng(4)
    for depth in (1, 2, 3):
        players = baseline(game, depth, generator), baseline(game, depth - 1, generator)
        assert play_match(game, *players, 1000).mean() > 0.55
