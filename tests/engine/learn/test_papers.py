"""The papers' experiments, run small. Each bound lies between what learning and none would give.

An untrained net loses about two points a game to Pubeval.
"""

import json
import signal

import pytest
from matplotlib.figure import Figure

from tdg_engine import InputError, StoppedError, load_agent, reproduce
from tdg_engine.formats import write_mat
from tdg_engine.learn.papers import learning, running
from tdg_engine.learn.papers.experiment import REFERENCE_NET
from tdg_engine.learn.papers.plies import gain_in_a_pair
from tdg_engine.learn.td import TdTrainer
from tdg_engine.rules import Rules
from tests.commands import engine
from tests.engine.matches import random_record


@pytest.fixture
def run(tmp_path, monkeypatch):
    """Return a function that runs an experiment, and gives its figures and its plot's axes."""

    def run(name, scale):
        figure = Figure()
        # Writing the picture takes longer than most of these experiments do.
        monkeypatch.setattr(running, "save_figure", lambda path, inches, draw: draw(figure))
        findings = reproduce(name, scale=scale, out=tmp_path, workers=1)
        stored = json.loads((tmp_path / f"{name}-quick" / "results.json").read_text())
        assert [row["label"] for row in stored["rows"]] == [row.label for row in findings.rows]
        return {row.label: row.ours for row in findings.rows}, figure.axes

    return run


def keep_only(table, keys, monkeypatch):
    monkeypatch.setattr(learning, table, {key: getattr(learning, table)[key] for key in keys})


def stars(axes):
    """Return the points at which a plot marks published values."""
    lines = [line for line in axes.lines if line.get_marker() == "*"]
    return [tuple(point) for line in lines for point in line.get_xydata()]


def test_forty_hidden_units_learn_to_play(run, monkeypatch):
    keep_only("_RUNS_OF_1991", [40], monkeypatch)
    ours, (axes,) = run("hidden-units", 0.1)
    assert ours["40 hidden, 4,000 games"].mean > -1.1
    assert stars(axes) == [(200_000, 0.297)]


def test_lambda_of_1_learns_less_than_the_papers_choice(run, monkeypatch):
    keep_only("_VERDICTS_ON_LAMBDA", [0.7, 1], monkeypatch)
    ours, _ = run("lambda", 0.2)
    assert ours["lambda 0.7, 4,000 games"].mean > -1.1
    assert ours["lambda 0.7, 4,000 games"].mean > ours["lambda 1, 4,000 games"].mean + 0.2


def test_long_run_learns_and_resumes_after_ctrl_c(run, monkeypatch):
    advance, steps = TdTrainer.advance, []

    def advance_with_ctrl_c(trainer):
        steps.append(trainer.games)
        advance(trainer)
        if len(steps) == 2:
            signal.raise_signal(signal.SIGINT)

    monkeypatch.setattr(TdTrainer, "advance", advance_with_ctrl_c)
    with pytest.raises(StoppedError, match="at 2,000 of 10,000 games"):
        run("long-run", 0.05)
    ours, (axes,) = run("long-run", 0.05)
    assert steps == list(range(0, 10_000, 1000))
    assert ours["80 hidden, 10,000 games"].mean > -1.4
    assert stars(axes) == [(16_000_000, 0.535)]


def test_bearoff_nets_come_near_the_exact_table(run):
    ours, _ = run("bearoff", 0.2)
    for units in (0, 10, 20, 40):
        assert ours[f"{units} hidden: error in winning chance"].mean < 0.11
        assert ours[f"{units} hidden: share of plays right"].mean > 0.7


def test_race_nets_come_near_the_rollouts(run):
    ours, _ = run("race", 0.15)
    for units in (0, 10, 20, 40):
        assert ours[f"{units} hidden: error in winning chance"].mean < 0.2


def test_comparison_training_learns_from_a_few_hundred_plays(run):
    ours, (axes,) = run("comparison", 0.1)
    assert ours["points per game against Pubeval"].mean > -1.4
    assert 0.1 < ours["share of games won against tdg00"].mean < 0.5
    assert [share for share, _ in stars(axes)] == [0.45]


def test_another_ply_changes_the_play_and_does_not_weaken_it(run):
    ours, (axes,) = run("plies", 0.1)
    # So few games show a search that has gone wrong, but not the small gain of a sound one.
    assert -0.2 < sum(gain.mean for gain in ours.values()) < 0.5
    for gain in ours.values():
        assert gain.error > 0  # It is 0 if both sides play alike.
    assert [gain for gain, _ in stars(axes)] == [0.075]


def test_a_pair_of_games_credits_the_stronger_player_and_not_the_dice():
    strong, weak, referee = map(load_agent, ["tdg00", "random", REFERENCE_NET])
    assert gain_in_a_pair([strong, weak], referee, "1") > 1
    assert gain_in_a_pair([weak, strong], referee, "1") < -1
    assert gain_in_a_pair([strong, strong], referee, "1") == pytest.approx(0)


def test_opening_41_rolls_out_near_the_published_equities(run):
    ours, (axes,) = run("opening-41", 0.1)
    for play, published in {"24/23 13/9": 0.005, "13/9 6/5": -0.04}.items():
        assert ours[play].mean == pytest.approx(published, abs=0.12)
        assert ours[play].error < 0.1  # It is over 0.2 if the net cannot measure luck.
    assert [equity for equity, _ in stars(axes)] == [0.005, -0.04]


def test_openings_are_mostly_the_accepted_ones(run):
    ours, _ = run("openings", 1)
    assert ours["31"] == "8/5 6/5"
    assert int(ours["agreed"].removesuffix(" of 13")) >= 10


def test_weights_hold_a_race_detector_and_an_attack_detector(run):
    ours, _ = run("weights", 0.6)
    race, attack = ours.values()
    assert race.mean > 0.45
    assert attack.mean > 0.8


def test_the_command_says_which_size_it_ran_and_keeps_earlier_results(tmp_path):
    printed = engine("reproduce", "openings", "--out", tmp_path).stdout
    assert "This is the quick size" in printed
    assert "add --size paper" in printed
    assert (tmp_path / "openings-quick" / "plot.png").read_bytes().startswith(b"\x89PNG")
    assert "holds results" in engine("reproduce", "openings", "--out", tmp_path).stderr

    ran = engine("reproduce", "openings", "--size", "paper", "--out", tmp_path, "--json")
    stored = json.loads((tmp_path / "openings-paper" / "results.json").read_text())
    assert json.loads(ran.stdout).items() <= stored.items()
    assert stored["note"] is None


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"name": "lamda"}, "did you mean lambda"),
        ({"name": "race", "size": "huge"}, "quick or paper"),
        ({"name": "race", "scale": 0}, "from 0.001 to 100"),
        ({"name": "race", "matches": "."}, "is for the comparison experiment"),
        ({"name": "comparison", "matches": "nowhere"}, "nowhere"),
    ],
)
def test_a_refused_experiment_leaves_no_folder(options, cause, tmp_path):
    with pytest.raises(InputError, match=cause):
        reproduce(**options, out=tmp_path / "out")
    assert not (tmp_path / "out").exists()


def test_comparison_training_learns_one_players_style_from_match_files(tmp_path):
    (tmp_path / "mine.mat").write_text(write_mat(random_record(Rules(1), seed=1)))
    flags = ["--matches", tmp_path, "--scale", 0.002, "--out", tmp_path / "out"]
    assert "holds no plays" in engine("reproduce", "comparison", *flags, "--player", "Zed").stderr
    assert "recorded plays" in engine("reproduce", "comparison", *flags, "--player", "Left").stdout
    net = tmp_path / "out" / "comparison-quick" / "comparison.npz"
    assert "8/5 6/5" in engine("hint", "4HPwATDgc/ABMA", "31", "--agent", net).stdout
