import json
import signal
from dataclasses import replace

import numpy as np
import pytest

from tdg_engine import InputError, StoppedError, train
from tdg_engine.evaluate.net import Net, named_arrays
from tdg_engine.learn import runs, selfplay, training
from tdg_engine.learn.recipes import RECIPES
from tdg_engine.learn.td import TdTrainer, random_net
from tdg_engine.runtime.archive import read_archive, write_archive
from tests.commands import engine

TD = {"recipe": "tdg00", "hidden": 4, "games": 1100, "trace_decay": 0}
SMALL_MEMORY = {"memory": 4096, "replays": 2, "unusual_starts": 1}
DEEP = {"recipe": "tdg40", "hidden": (32, 32), "games": 6, "pruner": 32, **SMALL_MEMORY}
TAUGHT = DEEP | {"recipe": "tdg50", "games": 40, "teacher": "tdg40", "teacher_games": 20}


@pytest.fixture(autouse=True)
def in_a_folder_of_its_own(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(autouse=True)
def with_little_work(monkeypatch):
    monkeypatch.setattr(selfplay, "_STARTS", 200)
    monkeypatch.setattr(selfplay, "_GROWTH_TURNS", 4)
    monkeypatch.setattr(selfplay, "_BATCHES", 2)
    monkeypatch.setattr(training, "_FEWEST_SCORE_GAMES", 4)


def press_ctrl_c(progress):
    if progress.games:
        signal.raise_signal(signal.SIGINT)


def interrupt(**options):
    with pytest.raises(StoppedError, match="The same command resumes"):
        train(**options, on_progress=press_ctrl_c)


def names_in(folder):
    return sorted(path.name for path in folder.iterdir())


def weights_of(net):
    return named_arrays("", net.layers + net.pruner + net.cube)


def test_train_returns_what_it_wrote_and_prints_nothing(tmp_path, capsys):
    reports = []
    result = train(**TD, rate=np.float64(0.2), seed=np.int64(2), on_progress=reports.append)
    printed = capsys.readouterr()
    assert not printed.out
    assert all(line.startswith("Compiling") for line in printed.err.splitlines())
    assert names_in(tmp_path) == ["tdg00.npz"] == [result.path.name]
    assert result.games == result.net.about["games"] == 1100
    assert result.net.about["settings"]["rate"] == 0.2
    assert [report.games for report in reports] == [0, 1000, 1100]
    assert [report.score for report in reports[1:]] == result.curve


@pytest.mark.parametrize("options", [TD, DEEP, TAUGHT], ids=["td", "deep", "taught"])
def test_a_resumed_run_ends_with_the_weights_of_an_unbroken_one(options, tmp_path):
    unbroken = train(**options, out="unbroken.npz", workers=2)
    interrupt(**options, out="broken.npz", workers=1)
    assert 0 < Net.load("broken.npz").about["games"] < options["games"]
    resumed = train(**options, out="broken.npz", workers=1)
    assert resumed.curve == unbroken.curve != []
    np.testing.assert_equal(weights_of(resumed.net), weights_of(unbroken.net))
    assert names_in(tmp_path) == ["broken.npz", "unbroken.npz"]


def test_a_net_has_another_name_until_it_is_finished_or_stopped(tmp_path, monkeypatch):
    def look(progress):
        assert names_in(tmp_path) == ["tdg00.checkpoint.npz", "tdg00.partial.npz"]
        assert Net.load("tdg00.partial.npz").about["games"] == progress.games
        press_ctrl_c(progress)

    monkeypatch.setattr(runs, "CHECKPOINT_SECONDS", 0)
    with pytest.raises(StoppedError, match=r"at 1,000 of 1,100 games, and wrote tdg00\.npz"):
        train(**TD, on_progress=look)
    assert names_in(tmp_path) == ["tdg00.checkpoint.npz", "tdg00.npz"]


def test_a_run_that_is_stopped_before_its_first_game_leaves_no_net(tmp_path):
    with pytest.raises(StoppedError):
        train(**TD, on_progress=lambda progress: signal.raise_signal(signal.SIGTERM))
    assert names_in(tmp_path) == ["tdg00.checkpoint.npz"]
    assert train("tdg00", hidden=2, games=5).games == 5


def test_overwrite_keeps_the_old_net_until_there_is_a_new_one(tmp_path, monkeypatch):
    (old := tmp_path / "tdg00.npz").write_bytes(b"old")
    with monkeypatch.context() as patch, pytest.raises(ZeroDivisionError):
        patch.setattr(TdTrainer, "advance", lambda trainer: 1 / 0)
        train("tdg00", games=5, overwrite=True)
    with pytest.raises(InputError, match="exists; choose another --out, or give --overwrite"):
        train("tdg00", games=5)
    assert old.read_bytes() == b"old"
    assert train("tdg00", games=5, overwrite=True).net.about["games"] == 5


def test_a_second_ctrl_c_does_not_wait_for_the_step(monkeypatch):
    def endless_step(trainer):
        while True:
            signal.raise_signal(signal.SIGINT)

    usual = signal.getsignal(signal.SIGINT)
    monkeypatch.setattr(runs, "_SAME_SIGNAL_SECONDS", 0)
    monkeypatch.setattr(TdTrainer, "advance", endless_step)
    with pytest.raises(StoppedError, match="from the last checkpoint"):
        train(**TD)
    assert signal.getsignal(signal.SIGINT) is usual


def test_a_run_resumes_with_its_own_settings_but_for_the_number_of_games(monkeypatch):
    interrupt(**TD)
    upgraded = replace(RECIPES["tdg00"], encoding="features", rate=0.5)
    monkeypatch.setitem(RECIPES, "tdg00", upgraded)
    result = train(**TD | {"games": 1010})
    assert result.net.encoding == result.net.about["settings"]["encoding"] == "raw"
    assert result.net.about["settings"]["rate"] == 0.1
    assert result.games == result.net.about["settings"]["games"] == 1010


def test_another_runs_checkpoint_is_neither_used_nor_overwritten(tmp_path):
    interrupt(**TD, out="net.npz")
    saved = (tmp_path / "net.checkpoint.npz").read_bytes()
    for change, cause in [
        ({"hidden": 20}, "hidden 4, not 20"),
        ({"hidden": None}, "hidden 4, not 40"),
        ({"seed": 2}, "seed 1, not 2"),
        ({"spread": 0.2}, "spread 0.5, not 0.2"),
        ({"recipe": "tdg10"}, "recipe tdg00, not tdg10"),
    ]:
        with pytest.raises(InputError, match=f"from a run with {cause}"):
            train(**TD | change, out="net.npz", overwrite=True)
    assert (tmp_path / "net.checkpoint.npz").read_bytes() == saved


def test_a_damaged_checkpoint_is_named(tmp_path):
    interrupt(**TD)
    path = tmp_path / "tdg00.checkpoint.npz"
    header, arrays = read_archive(path, "checkpoint", 2)
    for bad_header, bad_arrays in [
        ({"games": "many"}, {}),
        ({"curve": [[1]]}, {}),
        ({"settings": header["settings"] | {"spread": "wide"}}, {}),
        ({}, {"biases0": np.zeros(5, np.float32)}),
    ]:
        write_archive(path, "checkpoint", 2, header | bad_header, arrays | bad_arrays)
        with pytest.raises(InputError, match=r"tdg00\.checkpoint\.npz is damaged"):
            train(**TD)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"recipe": "tdg99"}, "no recipe 'tdg99'"),
        ({"games": 0}, "games must be from 1"),
        ({"rate": 0}, "rate must be above 0"),
        ({"rate": float("nan")}, "rate must be from 0 to 10"),
        ({"trace_dekay": 1}, "did you mean trace_decay"),
        ({"encoding": "rav"}, "did you mean raw"),
        ({"hidden": (8, 8)}, "one hidden layer"),
        ({"hidden": 10**6}, "from 0 to 1,024"),
        ({"seed": -1}, "seed must be"),
        ({"workers": 0}, "workers must be"),
        ({"out": "."}, "is a folder"),
        ({"out": "nowhere/net.npz"}, "does not exist"),
        ({"start": "tdg40"}, "start from random weights"),
        ({"recipe": "tdg40", "hidden": (8, 0)}, "from 1 to 1,024"),
        ({"recipe": "tdg40", "start": "tdg00"}, "choose a deep one"),
        ({"recipe": "tdg50", "teacher": "tdg00"}, "choose a deep one"),
        ({"recipe": "tdg50", "activation": "square"}, "did you mean squared"),
        ({"recipe": "tdg40", "start": "missing.npz"}, "No such file"),
        ({"recipe": "tdg40", "start": "~no-such-user/net.npz"}, "No such file"),
        ({"recipe": "tdg40", "hidden": [[8], 8]}, "whole number"),
    ],
)
def test_bad_input_is_refused_before_anything_is_written(options, cause, tmp_path):
    with pytest.raises(InputError, match=cause):
        train(**options)
    assert names_in(tmp_path) == []


def test_a_grown_net_keeps_its_whole_history(tmp_path):
    first = train(**DEEP, out="first.npz", seed=7)
    on = {"games": 4, **SMALL_MEMORY}
    second = train("tdg50", "second.npz", start=first.path, hidden=(48, 32), seed=8, **on)
    assert second.net.hidden == [48, 32]
    assert second.net.cube

    on |= {"games": 30, "start": second.path}
    interrupt(recipe="tdg40", out="third.npz", **on)
    second.path.unlink()  # A run that has begun needs its parent no more.
    third = train("tdg40", "third.npz", **on)
    assert third.net.hidden == [48, 32]
    assert third.net.about["parent"] == second.net.about
    assert third.net.about["parent"]["parent"] == first.net.about

    (listed,) = json.loads(engine("nets", "third.npz", "--json").stdout)["nets"]
    assert listed["parent"]["parent"]["seconds"] == first.seconds
    _, own, parent, grandparent, *_ = engine("nets", "third.npz").stdout.splitlines()
    assert "tdg40: all-roll(0.7), seed 1" in own
    assert parent.split()[:5] == ["from", "second", "deep", "48-32", str(second.games)]
    assert grandparent.split()[:5] == ["from", "first", "deep", "32-32", str(first.games)]
    assert "seed 7" in grandparent


def test_a_taught_net_has_a_design_of_its_own_and_names_its_teacher():
    net = train(**TAUGHT, out="pupil.npz").net
    assert (net.encoding, net.activation, net.hidden) == ("shots", "squared", [32, 32])
    assert net.about["parent"]["recipe"] == "tdg40"
    assert engine("nets", "pupil.npz").stdout.splitlines()[2].split()[:2] == ["from", "tdg40"]


def test_a_net_without_a_pruning_net_or_a_record_can_be_trained_on():
    first = train(**DEEP).net
    Net(first.encoding, "relu", first.layers).save("bare.npz")
    assert train("tdg40", "on.npz", start="bare.npz", games=2, **SMALL_MEMORY).net.pruner
    assert "no recipe recorded" in engine("nets", "on.npz").stdout.splitlines()[2]


def test_a_net_that_shadows_a_shipped_one_is_mentioned():
    assert "The shipped net is tdg00" in engine("train", "tdg00", "--games", 2).stderr
    assert "shipped" not in engine("train", "tdg00", "--games", 2, "--out", "mine.npz").stderr
    assert "not the shipped tdg00.npz" in engine("nets", "tdg00.npz").stderr
    for name, games in {"./tdg00.npz": 2, "tdg00": 200_000}.items():
        ran = engine("nets", name, "--json")
        assert json.loads(ran.stdout)["nets"][0]["games"] == games
        assert not ran.stderr


def test_nets_takes_a_shipped_name_and_records_a_score_only_in_the_users_files():
    random_net("raw", 2, seed=1).save("mine.npz")
    ran = engine("nets", "tdg00", "mine.npz", "--measure", 10, "--json")
    shipped, mine = json.loads(ran.stdout)["nets"]
    assert shipped["against_pubeval"]["games"] == 10
    assert Net.load("mine.npz").about["against_pubeval"] == mine["against_pubeval"]
    (again,) = json.loads(engine("nets", "tdg00", "--json").stdout)["nets"]
    assert again["against_pubeval"]["games"] >= 100_000


def test_a_grown_nets_checkpoint_of_version_1_resumes_and_gains_its_parents_record(tmp_path):
    options = {"recipe": "tdg40", "start": "tdg40", "games": 12, **SMALL_MEMORY, "replays": 1}
    interrupt(**options)
    path = tmp_path / "tdg40.checkpoint.npz"
    header, arrays = read_archive(path, "checkpoint", 2)
    about = {key: header[key] for key in ("recipe", "settings", "seed", "seconds", "curve")}
    write_archive(path, "checkpoint", 1, {"about": about, "games": header["games"]}, arrays)
    resumed = train(**options | {"games": header["games"]}).net
    assert resumed.about["games"] == header["games"]
    assert resumed.about["parent"] == header["parent"] is not None
