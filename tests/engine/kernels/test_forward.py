import numpy as np
import pytest

from tdg_engine.agents.net_agent import NetAgent
from tdg_engine.evaluate.bearoff import bearoff_table
from tdg_engine.evaluate.encodings import ENCODINGS
from tdg_engine.evaluate.evaluators import load_net, net_evaluator, rounded_to_bfloat16
from tdg_engine.evaluate.net import Net
from tdg_engine.kernels.board import to_boards
from tdg_engine.kernels.search import search
from tdg_engine.learn.encoder import Encoder
from tdg_engine.learn.layers import sigmoid
from tdg_engine.learn.td import random_net
from tdg_engine.rules import MatchView, Position
from tests.engine.boards import random_positions

HITS, BLOCKED, SHUT_OUT, SHOTS = 224, 231, 234, 304


def numpy_outputs(net, positions):
    values = Encoder(net.encoding)(to_boards(positions))[: len(positions)].astype(np.float64)
    for index, (weights, biases) in enumerate(net.layers[:-1]):
        sums = values @ weights + biases
        values = sigmoid(sums) if net.activation == "sigmoid" else np.maximum(sums, 0)
        if net.activation == "squared" and index < len(net.hidden) - 1:
            values = values**2
    return sigmoid(values @ net.layers[-1][0] + net.layers[-1][1])


def kernel_chances(net, positions):
    agent = NetAgent(net, exact=False)
    views = [MatchView(position.flipped()) for position in positions]
    return np.array([agent.judge_cube(view).probabilities.flipped() for view in views])


def random_deep_net(encoding, activation, hidden, is_packed):
    generator, sizes = np.random.default_rng(1), [ENCODINGS[encoding].inputs, *hidden, 5]
    layers = [
        (
            generator.normal(0, sizes[index] ** -0.5, sizes[index : index + 2]).astype(np.float32),
            generator.normal(0, 0.1, sizes[index + 1]).astype(np.float32),
        )
        for index in range(len(sizes) - 1)
    ]
    if is_packed:
        layers = [(rounded_to_bfloat16(weights), biases) for weights, biases in layers]
    return Net(encoding, activation, layers)


def chances_in_turn(evaluator, positions):
    """Evaluate each position by its differences from the first."""
    return search(evaluator, bearoff_table(), to_boards(positions), 1, (0, 0, 0), True)[:, :5]


@pytest.mark.parametrize(("encoding", "activation"), [("deep", "relu"), ("shots", "squared")])
@pytest.mark.parametrize(
    ("hidden", "is_packed"),
    [((512, 256, 128), False), ((384, 128), True), ((100, 48, 7), False), ((160,), False)],
)
def test_the_compiled_deep_pass_equals_plain_matrix_products(
    encoding, activation, hidden, is_packed
):
    net = random_deep_net(encoding, activation, hidden, is_packed)
    positions = random_positions(150, seed=1)
    evaluator = net_evaluator(net, exact=False)
    expected = pytest.approx(numpy_outputs(net, positions), abs=1e-5)
    assert evaluator["net"]["is_packed"] == is_packed
    assert kernel_chances(net, positions) == expected
    assert chances_in_turn(evaluator, positions) == expected


def test_an_evaluator_keeps_nothing_of_the_net_that_it_held_before():
    positions = random_positions(20, seed=3)
    evaluator = net_evaluator(random_deep_net("shots", "squared", (128, 128), True))
    chances_in_turn(evaluator, positions)
    net = random_deep_net("expert", "relu", (100, 7), False)
    load_net(evaluator, net, exact=False)
    assert chances_in_turn(evaluator, positions) == pytest.approx(
        numpy_outputs(net, positions), abs=1e-5
    )


@pytest.mark.parametrize(
    ("encoding", "hidden"), [("raw", 0), ("raw", 10), ("raw", 40), ("features", 80), ("expert", 80)]
)
def test_the_compiled_sigmoid_pass_equals_plain_matrix_products(encoding, hidden):
    net, positions = random_net(encoding, hidden, seed=2), random_positions(150, seed=2)
    win, gammon, loss, gammon_loss = numpy_outputs(net, positions).T
    expected = np.column_stack([(win + 1 - loss) / 2, gammon, 0 * win, gammon_loss, 0 * win])
    assert kernel_chances(net, positions) == pytest.approx(expected, abs=1e-5)


def test_the_raw_encoding_is_the_papers_198_units():
    position = Position.from_points({1: 1, 2: 2, 3: 3, 4: 5, 25: 1}, {6: 2})
    inputs = Encoder("raw")(to_boards([position]))[0]
    assert len(inputs) == 198
    assert inputs[:16].tolist() == [1, 0, 0, 0, 1, 1, 0, 0, 1, 1, 1, 0, 1, 1, 1, 1]
    assert inputs[96:98] == pytest.approx([0.5, 3 / 15])
    assert inputs[99 + 20 : 99 + 24].tolist() == [1, 1, 0, 0]


def features(mine, theirs):
    return Encoder("deep")(to_boards([Position.from_points(mine, theirs)]))[0]


@pytest.mark.parametrize(
    ("distance", "shots"), [(1, 11), (4, 15), (6, 17), (7, 6), (8, 6), (12, 3), (13, 0), (20, 1)]
)
def test_shots_at_a_blot_are_the_well_known_ones(distance, shots):
    assert features({24: 1}, {1 + distance: 1})[HITS] == pytest.approx(shots / 36)


def test_two_on_the_bar_hit_only_by_entering_or_with_a_double():
    assert features({25: 2, 13: 1}, {18: 1})[HITS] == pytest.approx(2 / 36)  # 3-3 and 6-6


def test_a_full_prime_blocks_every_roll_and_a_closed_board_every_entry():
    assert features({24: 1}, dict.fromkeys(range(2, 8), 2))[BLOCKED] == 1
    assert features({25: 1}, dict.fromkeys(range(1, 7), 2))[SHUT_OUT] == 1


def test_each_blot_has_its_own_chance_of_being_hit():
    position = Position.from_points({24: 1}, {7: 1, 9: 1})
    mine, theirs = Encoder("shots")(to_boards([position]))[0, SHOTS:].reshape(2, 24) * 18
    assert {point + 1: round(rolls) for point, rolls in enumerate(mine) if rolls} == {18: 17, 16: 6}
    assert theirs[1:].sum() == 0
    assert theirs[0] == pytest.approx(17 + 3)  # 5-3 and 4-4 hit from eight away alone
