import json
import signal
import sys

import numpy as np
import pytest

from tdg_engine import InputError, load_agent
from tdg_engine.agents.duel import play_cubeless
from tdg_engine.learn.convolution import Convolution
from tdg_engine.learn.layers import Dense, Rectifier
from tdg_engine.learn.minibatch import Network
from tdg_engine.probs.evaluation import evaluate_probs
from tdg_engine.probs.q_file import load_q
from tdg_engine.probs.training import train_probs
from tdg_engine.runtime.errors import StoppedError
from tests.commands import engine

TINY = {"iterations": 2, "games": 150, "expansions": 8}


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


def test_an_interrupted_run_ends_with_the_same_net(tmp_path):
    def press_ctrl_c(progress):
        if progress.games:
            signal.raise_signal(signal.SIGINT)

    whole, parts = tmp_path / "whole.npz", tmp_path / "parts.npz"
    curve = train_probs("connect4", whole, **TINY).curve
    assert curve[-1][1]["random"].mean > 0.7
    with pytest.raises(StoppedError, match="Stopped at 150 of 300 games"):
        train_probs("connect4", parts, **TINY, on_progress=press_ctrl_c)
    assert evaluate_probs("connect4", "random", games=100, net=parts).wins > 50
    with pytest.raises(InputError, match="with games 150, not 20"):
        train_probs("connect4", parts, **TINY | {"games": 20})
    assert train_probs("connect4", parts, **TINY).curve == curve
    np.testing.assert_equal(*(load_q(path, "connect4").parameters for path in (whole, parts)))
    with pytest.raises(InputError, match="plays 'connect4', not toguz"):
        load_q(whole, "toguz")


def test_backgammon_improves_and_writes_an_ordinary_net(tmp_path):
    result = train_probs("backgammon", tmp_path / "q.npz", iterations=3, games=150, batch=128)
    points, _ = play_cubeless(load_agent(result.path), load_agent("random"), range(100))
    assert points.mean() > 1
    assert "PROBS, seed 1" in engine("nets", result.path).stdout


def test_the_command_draws_the_learning_curve_or_says_how_to(tmp_path, monkeypatch):
    command = ["probs", "train", "toguz", "--iterations", 1, "--games", 20, "--expansions", 2]
    assert "% against random" in engine(*command, "--out", tmp_path / "q.npz").stderr
    assert (tmp_path / "q.png").read_bytes().startswith(b"\x89PNG")
    monkeypatch.setitem(sys.modules, "matplotlib.figure", None)
    ran = engine(*command, "--out", tmp_path / "other.npz")
    assert ran.status == 0
    assert "tdgammon[plots]" in ran.stderr


def test_winning_a_few_games_out_of_a_few_is_not_reported_as_certain():
    result = evaluate_probs("backgammon", "random", games=4)
    assert result.wins == 4
    assert result.score.error > 0.5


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
