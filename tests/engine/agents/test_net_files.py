import json
import pickle
from dataclasses import replace

import msgspec
import numpy as np
import pytest

from tdg_engine import InputError
from tdg_engine.agents.shipped import NETS_FOLDER
from tdg_engine.evaluate.net import NET_VERSION, Net
from tdg_engine.learn.recipes import RECIPES
from tdg_engine.learn.td import random_net
from tdg_engine.runtime.archive import read_archive, write_archive


@pytest.fixture
def path(tmp_path):
    random_net("raw", 10, seed=1).save(tmp_path / "net.npz")
    return tmp_path / "net.npz"


def rewrite(path, version=NET_VERSION, header=(), **arrays):
    old_header, old_arrays = read_archive(path, "net", NET_VERSION)
    del old_header["version"]
    write_archive(path, "net", version, old_header | dict(header), old_arrays | arrays)


def refusal(path):
    with pytest.raises(InputError) as caught:
        Net.load(path)
    assert "\n" not in str(caught.value)
    assert path.name in str(caught.value)
    return str(caught.value)


def test_a_net_reads_back_and_needs_no_pickle(path):
    assert np.array_equal(Net.load(path).layers[0][0], random_net("raw", 10, seed=1).layers[0][0])
    with np.load(path, allow_pickle=False) as arrays:
        assert json.loads(arrays["header"].tobytes())["version"] == 1


def test_a_newer_file_asks_for_an_upgrade(path):
    rewrite(path, version=NET_VERSION + 1)
    assert "upgrade" in refusal(path)


def test_foreign_files_are_named_as_such(path):
    for write in (
        lambda: np.savez(path, weights=np.zeros(3)),
        lambda: path.write_bytes(pickle.dumps({})),
        lambda: path.write_bytes(b""),
        lambda: write_archive(path, "checkpoint", 1, {}, {}),
    ):
        write()
        assert "not a tdgammon net file" in refusal(path)


def test_a_cut_or_corrupted_file_is_damaged(path):
    whole = path.read_bytes()
    for broken in (whole[: len(whole) // 2], whole[:3000] + b"garbage" + whole[3007:]):
        path.write_bytes(broken)
        assert "damaged" in refusal(path)


@pytest.mark.parametrize(
    "change",
    [
        {"weights0": np.zeros((197, 10), np.float32)},
        {"biases1": np.full(4, np.nan, np.float32)},
        {"biases1": np.array(["a"] * 4)},
        {"biases1": np.array([None] * 4)},
        {"header": {"encoding": "other"}},
        {"header": {"activation": "relu"}},
        {"header": {"about": 3}},
    ],
)
def test_contents_that_compiled_code_could_not_use_are_refused(path, change):
    rewrite(path, **change)
    assert "damaged" in refusal(path)


def recorded_recipe(about):
    settings = {**about["settings"]}
    del settings["method"]
    if "toll" in settings:
        settings["activity_penalty"] = settings.pop("toll")
    return msgspec.convert(settings, type(RECIPES[about["recipe"]]))


@pytest.mark.parametrize("name", ["tdg00", "tdg10", "tdg20", "tdg21", "tdg31", "tdg40"])
def test_a_shipped_net_was_made_by_its_recipe(name):
    about, recipe = Net.load(NETS_FOLDER / f"{name}.npz").about, RECIPES[name]
    assert (about["recipe"], about["seed"]) == (name, 1)
    assert recorded_recipe(about) == recipe
    assert recipe.games <= about["games"] < recipe.games + 1000
    assert about["against_pubeval"]["games"] >= 100_000


def test_tdg50_was_made_by_its_recipe_and_then_trained_on_with_other_dice():
    about, recipe = Net.load(NETS_FOLDER / "tdg50.npz").about, RECIPES["tdg50"]
    assert about["against_pubeval"]["games"] >= 100_000
    assert about["games"] >= about["settings"]["games"]  # only an earlier run may have been stopped
    while about["settings"]["start"]:
        assert about["recipe"] == "tdg50"
        run = recorded_recipe(about)
        assert about["games"] < run.games + 1000
        chosen = {name: getattr(run, name) for name in about["changed"]}
        chosen.setdefault("hidden", recorded_recipe(about["parent"]).hidden)
        assert run == replace(recipe, **chosen, teacher="", teacher_games=0)
        assert about["seed"] == about["parent"]["seed"] + 1
        about = about["parent"]
    assert (about["recipe"], about["seed"]) == ("tdg50", 1)
    assert recorded_recipe(about) == recipe
    assert about["parent"]["recipe"] == "tdg40"


def test_the_shipped_nets_are_under_ten_megabytes_together():
    assert sum(path.stat().st_size for path in NETS_FOLDER.rglob("*.npz")) < 10_000_000
