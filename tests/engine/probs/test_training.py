import json
from dataclasses import replace

import numpy as np
import pytest

from tdg_engine import InputError, load_agent
from tdg_engine.agents.duel import play_cubeless
from tdg_engine.learn.convolution import Convolution
from tdg_engine.learn.layers import Dense, Rectifier
from tdg_engine.learn.minibatch import Network
from tdg_engine.probs import training
from tdg_engine.probs.q_file import load_q
from tdg_engine.probs.recipes import RECIPES
from tests.commands import engine

TINY = replace(RECIPES["connect4"], iterations=2, games=150, expansions=8)


def test_convolution_gradients_match_finite_differences():
    generator = np.random.default_rng(1)
    first = Convolution((5, 6, 2), 3, 4, generator)
    second = Convolution(first.output_shape, 2, 3, generator)
    network = Network(
        [first, Rectifier(0.01), second, Rectifier(0.01), Dense.random(18, 2, generator)]
    )
    for layer in network.layers:
        layer.parameters[:] = [parameter.astype(np.float64) for parameter in layer.parameters]
    inputs, gradients = generator.normal(size=(3, 60)), network.zero_gradients()
    network.add_gradients(inputs, lambda outputs: outputs.copy(), gradients)
    for parameter, gradient in zip(network.parameters, gradients, strict=True):
        for place in np.ndindex(parameter.shape):
            losses = []
            for change in (1e-6, -2e-6, 1e-6):
                parameter[place] += change
                losses.append((network.predict(inputs) ** 2).sum() / 2)
            assert gradient[place] == pytest.approx((losses[0] - losses[1]) / 2e-6, abs=1e-5)


def test_an_interrupted_run_ends_with_the_same_net(tmp_path, monkeypatch):
    monkeypatch.setattr(training, "plot_curve", lambda *_: False)
    about = training.train("connect4", TINY, 1, tmp_path / "whole.npz")
    assert about["curve"][-1][1]["random"].mean > 0.7
    measure, stops = training.measure, [True, False]

    def interrupt_the_second(*arguments):
        if stops and stops.pop():
            raise KeyboardInterrupt
        return measure(*arguments)

    monkeypatch.setattr(training, "measure", interrupt_the_second)
    with pytest.raises(KeyboardInterrupt):
        training.train("connect4", TINY, 1, tmp_path / "parts.npz")
    with pytest.raises(InputError, match="other options"):
        training.train("connect4", TINY, 2, tmp_path / "parts.npz")
    training.train("connect4", TINY, 1, tmp_path / "parts.npz")
    whole, parts = (load_q(tmp_path / name, "connect4") for name in ("whole.npz", "parts.npz"))
    assert all(map(np.array_equal, whole.parameters, parts.parameters))
    with pytest.raises(InputError, match="plays 'connect4', not toguz"):
        load_q(tmp_path / "whole.npz", "toguz")


def test_backgammon_improves_and_writes_an_ordinary_net(tmp_path):
    recipe = replace(RECIPES["backgammon"], iterations=3, games=150, batch=128)
    about = training.train("backgammon", recipe, 1, tmp_path / "q.npz")
    points, _ = play_cubeless(load_agent(str(tmp_path / "q.npz")), load_agent("random"), range(100))
    assert points.mean() > 1
    assert len(about["curve"]) == 3 and (tmp_path / "q.png").exists()


@pytest.mark.parametrize(
    ("game", "rival", "least"),
    [
        ("connect4", "lookahead3", 0.6),
        ("reversi", "lookahead1", 0.6),
        ("toguz", "lookahead1", 0.6),
        ("backgammon", "pubeval", 0.53),
    ],
)
def test_each_shipped_q_beats_its_baseline_with_no_search(game, rival, least):
    ran = engine(
        "probs", "evaluate", game, "--against", rival, "--games", 1000, "--seed", 5, "--json"
    )
    assert json.loads(ran.stdout)["score"] >= least
