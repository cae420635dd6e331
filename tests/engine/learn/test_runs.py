import signal
from dataclasses import replace

import numpy as np
import pytest

from tdg_engine import InputError
from tdg_engine.evaluate.net import Net, named_arrays
from tdg_engine.kernels.board import to_position
from tdg_engine.learn import runs
from tdg_engine.learn.recipes import DeepRecipe, TdRecipe
from tdg_engine.learn.selfplay import DeepTrainer
from tdg_engine.learn.starts import varied_starts
from tdg_engine.learn.td import TdTrainer
from tdg_engine.rules import Position

TD = TdRecipe("raw", 10, games=2000, trace_decay=0.0)
DEEP = DeepRecipe("deep", (32, 32), games=6, pruner=32, memory=4096, replays=2, unusual_starts=1)


def interrupt(monkeypatch, kind, recipe, out):
    advance = kind.advance
    with monkeypatch.context() as patch:
        patch.setattr(
            kind, "advance", lambda self: (signal.raise_signal(signal.SIGINT), advance(self))
        )
        with pytest.raises(runs.TrainingStoppedError, match="the same command resumes"):
            runs.train("test", recipe, 1, out, workers=1)


@pytest.mark.parametrize(("kind", "recipe"), [(TdTrainer, TD), (DeepTrainer, DEEP)])
def test_a_resumed_run_ends_with_the_weights_of_an_unbroken_one(
    tmp_path, monkeypatch, kind, recipe
):
    unbroken = runs.train("test", recipe, 1, tmp_path / "unbroken.npz", workers=2)
    interrupt(monkeypatch, kind, recipe, out := tmp_path / "broken.npz")
    assert Net.load(out).about["games"] < recipe.games
    runs.train("test", recipe, 1, out, workers=1)
    resumed = Net.load(out)
    assert resumed.about["curve"] == unbroken.about["curve"] != []
    np.testing.assert_equal(
        named_arrays("", resumed.layers + resumed.pruner),
        named_arrays("", unbroken.layers + unbroken.pruner),
    )
    assert not runs.checkpoint_path(out).exists()


def test_another_runs_checkpoint_is_neither_used_nor_overwritten(tmp_path, monkeypatch):
    interrupt(monkeypatch, TdTrainer, TD, out := tmp_path / "net.npz")
    saved = runs.checkpoint_path(out).read_bytes()
    with pytest.raises(InputError, match="with hidden 10, not 20"):
        runs.train("test", replace(TD, hidden=20), 1, out)
    assert runs.checkpoint_path(out).read_bytes() == saved


def test_unusual_starts_are_possible_unfinished_positions():
    starts = {to_position(board) for board in varied_starts(500, 1.0, seed=1)}
    assert len(starts) > 450
    for start in starts:
        assert Position.from_counts(start.mine[1:], start.theirs[1:]) == start
        assert not start.is_over
