from dataclasses import replace

import numpy as np
import pytest

from tdg_engine.agents.duel import duel_roll
from tdg_engine.agents.net_agent import NetAgent
from tdg_engine.evaluate.evaluators import net_evaluator, weight_count, weight_views
from tdg_engine.evaluate.strength import against_pubeval
from tdg_engine.kernels.board import to_boards
from tdg_engine.kernels.td import output_gradient
from tdg_engine.learn.encoder import Encoder
from tdg_engine.learn.recipes import TdRecipe
from tdg_engine.learn.td import TdTrainer, random_net
from tdg_engine.learn.whitening import Strength, whitening_matrix
from tdg_engine.rules import MatchView, Position, Roll
from tests.engine.boards import random_positions


def outputs(layers, inputs):
    for weights, biases in layers:
        inputs = 1 / (1 + np.exp(-inputs @ weights - biases))
    return inputs


@pytest.mark.parametrize(
    ("encoding", "hidden"), [("raw", 0), ("raw", 5), ("features", 5), ("expert", 5)]
)
@pytest.mark.parametrize("output", range(4))
def test_gradients_match_finite_differences(encoding, hidden, output):
    net, board = random_net(encoding, hidden, seed=output), to_boards(random_positions(30, 1)[-1:])
    record = net_evaluator(net)["net"]
    gradient = np.zeros(weight_count(record), np.float32)
    output_gradient(record, hidden, board, output, gradient)

    inputs = Encoder(encoding)(board)[0].astype(np.float64)
    layers = [[array.astype(np.float64) for array in layer] for layer in net.layers]
    for layer, found in zip(layers, weight_views(record, net.layers, gradient), strict=True):
        for array, gradients in zip(layer, found, strict=True):
            expected, before = np.zeros_like(array), outputs(layers, inputs)[output]
            for index in np.ndindex(array.shape):
                array[index] += 1e-6
                expected[index] = (outputs(layers, inputs)[output] - before) / 1e-6
                array[index] -= 1e-6
            assert gradients == pytest.approx(expected, abs=1e-5)


def trained(recipe, starts=None, seed=1):
    trainer = TdTrainer(recipe, seed=seed, starts=starts)
    while trainer.games < recipe.games:
        trainer.advance()
    return trainer.net()


def test_a_game_changes_the_weights_as_the_td_lambda_rule_says():
    """Three checkers on each ace point: bar a double, the side on roll wins on its second turn."""
    seed = 2
    assert not (duel_roll(seed, 1).is_double or duel_roll(seed, 2).is_double)
    positions = [Position.from_points({1: a}, {1: b}) for a, b in [(3, 3), (1, 3), (1, 1)]]
    recipe = TdRecipe("raw", 5, games=1, rate=1e-3, final_rate=1e-3, trace_decay=0.7)
    before = random_net("raw", 5, seed)
    record, agent = net_evaluator(before)["net"], NetAgent(before, exact=False)
    traces = np.zeros((4, weight_count(record)), np.float32)
    expected = np.zeros_like(traces[0])
    for position in positions:
        reply = agent.rank_plays(MatchView(position.flipped()), Roll(2, 1))[0].probabilities
        traces = 0.7 * traces[[2, 3, 0, 1]]  # the outputs change sides with the turn
        targets = (1 - reply.win, reply.lose_gammon, reply.win, reply.win_gammon)
        for output, target in enumerate(targets):
            value = output_gradient(record, 5, to_boards([position]), output, traces[output])
            expected += 1e-3 * (target - value) * traces[output]
    after = trained(recipe, to_boards(positions[:1]), seed)
    change = weight_views(record, before.layers, expected)[1][0]
    assert after.layers[1][0] - before.layers[1][0] == pytest.approx(change, abs=2e-6)


def test_a_tiny_lambda_learns_what_lambda_0_does_by_its_quicker_route():
    recipe = TdRecipe("raw", 5, games=1, trace_decay=0.0)
    quick, traced = trained(recipe), trained(replace(recipe, trace_decay=1e-9))
    assert quick.layers[0][0] == pytest.approx(traced.layers[0][0], abs=1e-5)


def test_a_few_thousand_games_learn_to_play():
    net = trained(TdRecipe("features", 20, 4000, 0.3, 0.05, trace_decay=0.5, spread=0.1))
    assert against_pubeval(net, 1000).mean > -0.4  # random weights score below -1.5


def test_a_whitened_step_is_the_gradient_times_the_matrices():
    """One checker on each ace point: the side on roll wins, so the game has a single step."""
    board = to_boards([Position.from_points({1: 1}, {1: 1})])
    recipe = TdRecipe("expert", 5, 1, rate=0.1, trace_decay=0.0, spread=0.1, whiten=True)
    trainer, generator = TdTrainer(recipe, seed=1, starts=board), np.random.default_rng(1)
    matrices = {}
    for name in ("inputs", "hidden", "errors"):
        matrix = trainer.state()[f"whitening_{name}_matrix"]
        matrix[:] = matrices[name] = generator.normal(0, 0.3, matrix.shape)
    (first, first_biases), (second, second_biases) = before = trainer.net().layers
    trainer.advance()

    inputs = Encoder("expert")(board)[0]
    hidden = outputs(before[:1], inputs)
    errors = 0.2 * (np.array([0, 0, 1, 0]) - outputs(before, inputs))
    unit_errors = second @ errors * hidden * (1 - hidden) @ matrices["errors"]
    first_step = 0.1 * np.outer(np.append(inputs, 1) @ matrices["inputs"], unit_errors)
    second_step = 0.1 * np.outer(np.append(hidden, 1) @ matrices["hidden"], errors)
    after = [np.vstack(layer) for layer in trainer.net().layers]
    assert after[0] - np.vstack([first, first_biases]) == pytest.approx(first_step, abs=1e-6)
    assert after[1] - np.vstack([second, second_biases]) == pytest.approx(second_step, abs=1e-6)


def test_a_whitening_matrix_evens_out_the_directions_and_keeps_the_mean_step():
    moments = np.array([[5, 4], [4, 5]], np.float32)  # its eigenvalues are 9 and 1
    matrix = whitening_matrix(moments, Strength(power=1.0, damping=0.0, scale=1.0))
    assert matrix @ moments == pytest.approx(5 * np.eye(2), abs=1e-5)


def test_a_whitened_trainer_goes_on_from_its_state_as_if_it_had_not_stopped():
    recipe = TdRecipe("raw", 5, 1100, trace_decay=0.0, spread=0.1, whiten=True)
    starts = to_boards([Position.from_points({6: 3, 4: 2}, {5: 4, 3: 1})])
    first, second = TdTrainer(recipe, 1, starts), TdTrainer(recipe, 1, starts)
    first.advance()
    second.games = first.games
    for name, array in second.state().items():
        array[...] = first.state()[name]
    first.advance()
    second.advance()
    assert np.array_equal(first.net().layers[0][0], second.net().layers[0][0])
