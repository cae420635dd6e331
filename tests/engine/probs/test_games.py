import numpy as np
import pyspiel
import pytest

from tdg_engine.probs import toguz
from tdg_engine.probs.games import GAMES
from tdg_engine.probs.results import ONGOING, WIN
from tdg_engine.probs.rules import play_actions

TOGUZ = GAMES["toguz"]


def played(game, state, action):
    after, results = play_actions(game.kind, np.array([state]), np.array([action]))
    return after[0].tolist(), int(results[0])


@pytest.mark.parametrize(("name", "theirs"), [("connect4", "connect_four"), ("reversi", "othello")])
def test_rules_equal_open_spiels_on_random_games(name, theirs):
    game, peer, generator = GAMES[name], pyspiel.load_game(theirs), np.random.default_rng(1)
    for _ in range(150):
        state, twin, result = game.start, peer.new_initial_state(), ONGOING
        while result == ONGOING:
            legal = np.flatnonzero(game.legal(np.array([state]))[0]).tolist()
            assert legal == twin.legal_actions()
            action, mover = int(generator.choice(legal)), twin.current_player()
            twin.apply_action(action)
            state, result = played(game, state, action)
        assert twin.is_terminal()
        assert twin.returns()[mover] == result


def test_a_mirrored_connect_four_game_stays_mirrored():
    game = GAMES["connect4"]
    state = twin = game.start
    for action in (0, 1, 1, 5, 3):
        state, twin = played(game, state, action)[0], played(game, twin, 6 - action)[0]
    assert game.mirrored(np.array([state])).tolist() == [twin]


def test_toguz_opening_from_hole_seven_captures_ten():
    after, _ = played(TOGUZ, toguz.START, 6)
    assert after[:20] == [10, 10, 10, 10, 10, 0, 9, 9, 9, 9, 9, 9, 9, 9, 9, 1, 10, 10, 0, 10]
    assert [played(TOGUZ, toguz.START, hole)[0][19] for hole in range(9)] == [0] + [10] * 8


@pytest.mark.parametrize(
    ("hole", "tuzdyks", "made"), [(2, (0, 0), 2), (2, (5, 0), 5), (2, (0, 2), 0), (9, (0, 0), 0)]
)
def test_three_stones_make_a_tuzdyk_only_where_allowed(hole, tuzdyks, made):
    theirs = [1] * 9
    theirs[hole - 1] = 2
    after, _ = played(TOGUZ, [0] * 8 + [hole + 1, *theirs, 0, 0, *tuzdyks, 0], 8)
    assert after[toguz.TUZDYK + 1] == made
    assert after[hole - 1] == (0 if made == hole else 3)


def test_a_player_left_without_stones_loses_the_rest():
    state = [20] + [0] * 7 + [1] + [1] + [0] * 8 + [60, 80, 0, 0, 0]
    after, result = played(TOGUZ, state, 8)
    assert after[18:20] == [80, 82]
    assert result == WIN


def test_toguz_keeps_its_162_stones():
    generator = np.random.default_rng(2)
    for _ in range(20):
        state, result = toguz.START, ONGOING
        while result == ONGOING:
            assert sum(state[:20]) == 162
            state, result = played(TOGUZ, state, generator.choice(np.flatnonzero(state[:9])))
