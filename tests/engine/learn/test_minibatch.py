from functools import partial

import numpy as np
import pytest

from tdg_engine import InputError, Position, load_agent
from tdg_engine.kernels.backups import GAINS, RESIDUALS, TARGET_SIZE
from tdg_engine.kernels.board import to_boards
from tdg_engine.learn.experience import SelfPlayBatch
from tdg_engine.learn.growth import grown
from tdg_engine.learn.layers import Dense, Rectifier, sigmoid
from tdg_engine.learn.losses import cube_gradients, pair_gradients, ranking_gradients
from tdg_engine.learn.minibatch import Network
from tdg_engine.learn.optimisers import Adam, Soap
from tdg_engine.learn.products import product, sparse_product
from tdg_engine.learn.recipes import RECIPES
from tdg_engine.learn.sparsity import SparseRectifier


def assert_gradients(outputs, loss, loss_gradient, rectifier=None):
    generator = np.random.default_rng(1)
    first, last = (
        Dense(generator.normal(size=s), generator.normal(size=s[1])) for s in [(4, 6), (6, outputs)]
    )
    network = Network([first, rectifier or Rectifier(0.01), last])
    inputs = generator.normal(0, 0.3, (6, 4))
    gradients = network.zero_gradients()
    network.add_gradients(inputs, loss_gradient, gradients)
    for parameter, gradient in zip(network.parameters, gradients, strict=True):
        for index in np.ndindex(parameter.shape):
            before = loss(network.predict(inputs))
            parameter[index] += 1e-7
            derivative = (loss(network.predict(inputs)) - before) / 1e-7
            parameter[index] -= 1e-7
            assert gradient[index] == pytest.approx(derivative, abs=1e-4)


@pytest.mark.parametrize("is_squared", [False, True])
def test_a_sparse_rectifiers_gradients_match_finite_differences(is_squared):
    assert_gradients(2, np.sum, np.ones_like, SparseRectifier(6, is_squared=is_squared))


def test_the_penalties_steer_a_net_to_the_wanted_share_of_active_units():
    generator = np.random.default_rng(6)
    parameters = Network.dense([8, 64, 16, 1], generator).parameters
    network = Network.from_weights(list(zip(parameters[::2], parameters[1::2], strict=True)), 1)
    optimiser = Adam(network.parameters)
    for _ in range(800):
        inputs, gradients = generator.normal(size=(100, 8)), network.zero_gradients()
        network.add_gradients(inputs, lambda sums: (sums - 1) / 1000, gradients)
        optimiser.step(gradients, 0.003)
        network.steer_activity(inputs, 0.2)
    assert 0 < (Network(network.layers[:2]).predict(inputs) > 0).mean() < 0.25


def test_the_cube_is_learned_for_money_where_a_live_cube_adds_half_the_winning_chance():
    generator = np.random.default_rng(1)
    games = SelfPlayBatch(RECIPES["tdg50"], to_boards([Position.start()]), generator)
    targets = games.play(load_agent("tdg50").net, 2, 0.0, generator).targets[:, 0]
    movers_chance = targets[:, 0]
    assert targets[:, GAINS] == pytest.approx((1 - movers_chance) / 2, abs=1e-4)
    assert targets[:, GAINS + 2] == pytest.approx(-movers_chance / 2, abs=1e-4)


def test_the_pair_loss_gradients_match_finite_differences():
    targets = np.random.default_rng(2).uniform(size=(6, 5))

    def loss(sums):
        chances = sigmoid(sums)
        gaps = np.diff(((chances - targets) @ [2, 1, 1, -1, -1]).reshape(-1, 2))
        entropy = -(targets * np.log(chances) + (1 - targets) * np.log(1 - chances)).sum()
        return entropy + 3 / 2 * (gaps**2).sum()

    assert_gradients(5, loss, partial(pair_gradients, targets=targets, contrast=3.0))


def test_the_cube_loss_gradients_match_finite_differences():
    targets = np.random.default_rng(2).normal(0, 0.3, size=(6, TARGET_SIZE))
    gains, residuals = targets[:, GAINS:RESIDUALS], targets[:, RESIDUALS:]
    parts = slice(0, 4), slice(0, 2), slice(2, 4)

    def loss(outputs):
        centred = (outputs[:, 4:] * gains).sum(axis=1)
        owned, unavailable = (outputs[:, :4] * gains).reshape(-1, 2, 2).sum(axis=2).T
        errors = np.column_stack([centred, owned, unavailable]) - residuals
        sizes = np.column_stack([(gains**2)[:, part].sum(axis=1) for part in parts])
        distance = (outputs**2).sum() - ((errors + residuals) ** 2 / sizes).sum()
        gaps = errors[::2] - errors[1::2]
        return ((errors**2).sum() + 3 * (gaps**2).sum() + 0.002 * distance) / 2

    assert_gradients(8, loss, partial(cube_gradients, targets=targets, contrast=3.0))


def test_the_ranking_loss_gradients_match_finite_differences():
    wanted = np.array([0.0, 1, 2, 0, -1])

    def loss(scores):
        def log_shares(values):
            return values - np.log(np.exp(values).sum())

        rolls = slice(0, 3), slice(3, 5)
        return -sum(np.exp(log_shares(wanted[r])) @ log_shares(scores[r, 0]) for r in rolls)

    assert_gradients(1, loss, partial(ranking_gradients, wanted=wanted, ends=np.array([0, 3, 5])))


@pytest.mark.parametrize("orders", ["CC", "CF", "FC", "FF"])
@pytest.mark.parametrize("plus", [None, (96,), (64, 96)])
def test_products_equal_numpys_in_any_memory_order(orders, plus):
    generator = np.random.default_rng(3)
    left, right = (
        np.asarray(generator.normal(size=shape), np.float32, order)
        for shape, order in zip([(64, 128), (128, 96)], orders, strict=True)
    )
    start = generator.normal(size=plus).astype(np.float32) if plus else None
    expected = left @ right + (start if plus else 0)
    assert np.abs(product(left, right, start) - expected).max() < 0.15  # of sums near 11


@pytest.mark.parametrize("orders", ["CC", "CF", "FC", "FF"])
@pytest.mark.parametrize("plus", [None, (256,), (64, 256)])
def test_sparse_products_equal_numpys_in_any_memory_order(orders, plus):
    generator = np.random.default_rng(3)
    left = generator.normal(size=(64, 96)) * (generator.random((64, 96)) < 0.2)
    left[5] = left[:, -1] = 0
    right = generator.normal(size=(96, 256))
    left, right = np.asarray(left, np.float32, orders[0]), np.asarray(right, np.float32, orders[1])
    start = generator.normal(size=plus).astype(np.float32) if plus else None
    expected = left @ right + (start if plus else 0)
    assert np.abs(sparse_product(left, right, start) - expected).max() < 0.05  # of sums near 4


@pytest.mark.parametrize(("activation", "squared"), [("relu", 0), ("squared", 1)])
def test_a_grown_net_computes_what_it_did_before(activation, squared):
    generator = np.random.default_rng(4)
    parameters = Network.dense([20, 16, 8, 5], generator).parameters
    layers = list(zip(parameters[::2], parameters[1::2], strict=True))
    inputs = generator.normal(size=(200, 20)).astype(np.float32)
    wider = grown(layers, activation, (24, 12), inputs, generator)
    assert [len(biases) for _, biases in wider] == [24, 12, 5]
    before, after = (
        Network.from_weights(each, squared).predict(inputs) for each in (layers, wider)
    )
    assert after == pytest.approx(before, abs=1e-4)
    with pytest.raises(InputError, match="no layer can go or shrink"):
        grown(layers, activation, (24, 4), inputs, generator)


def test_soap_fits_correlated_inputs_much_closer_than_adam():
    errors = {}
    for kind in (Adam, Soap):
        generator = np.random.default_rng(5)
        inputs = generator.normal(size=(256, 12)).cumsum(axis=1).astype(np.float32) / 3
        targets = np.diff(inputs)[:, ::4] * 3
        network = Network.dense([12, 3], generator)
        optimiser = kind(network.parameters)
        for step in range(300):
            gradients = network.zero_gradients()
            network.add_gradients(inputs, targets.__rsub__, gradients)
            optimiser.step(gradients, 0.06 * (1 - step / 300))
        errors[kind] = ((network.predict(inputs) - targets) ** 2).mean()
    assert errors[Soap] < errors[Adam] / 5 < 0.2
