import json

import pytest

from tdg_engine.formats import write_mat
from tdg_engine.learn.papers import EXPERIMENTS
from tdg_engine.rules import Rules
from tests.commands import engine
from tests.engine.matches import random_record


@pytest.mark.parametrize("name", EXPERIMENTS)
def test_each_experiment_reports_figures_and_saves_its_data_and_a_plot(name, tmp_path):
    ran = engine("reproduce", name, "--scale", 0.002, "--out", tmp_path, "--json")
    rows, folder = json.loads(ran.stdout)["rows"], tmp_path / f"{name}-quick"
    assert all(isinstance(row["ours"], str) or row["error"] >= 0 for row in rows)
    assert json.loads((folder / "results.json").read_text())["rows"] == rows != []
    assert (folder / "plot.png").read_bytes().startswith(b"\x89PNG")
    assert "holds results" in engine("reproduce", name, "--out", tmp_path).stderr


def test_comparison_training_learns_one_players_style_from_match_files(tmp_path):
    (tmp_path / "mine.mat").write_text(write_mat(random_record(Rules(1), seed=1)))
    flags = ["--matches", tmp_path, "--scale", 0.002, "--out", tmp_path / "out"]
    assert "holds no plays" in engine("reproduce", "comparison", *flags, "--player", "Zed").stderr
    assert "recorded plays" in engine("reproduce", "comparison", *flags, "--player", "Left").stdout
    net = tmp_path / "out" / "comparison-quick" / "comparison.npz"
    assert "8/5 6/5" in engine("hint", "4HPwATDgc/ABMA", "31", "--agent", net).stdout
