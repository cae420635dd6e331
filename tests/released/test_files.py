"""The nets, checkpoints, results, tournaments and settings of release 0.1.0 open and resume."""

import json

import numpy as np
import pytest

from tdg_bots import resume_tournament
from tdg_tui.services.preferences_file import PreferencesFile
from tests.commands import engine


def stored(path):
    """Return the header and the arrays of one of our .npz files."""
    with np.load(path) as archive:
        arrays = dict(archive)
    return json.loads(arrays.pop("header").tobytes()), arrays


def test_a_net_is_listed_with_its_recipe_and_plays(released):
    (net,) = json.loads(engine("nets", released / "net.npz", "--json").stdout)["nets"]
    assert net["recipe"] == "tdg00"
    assert net["hidden"] == [10]
    assert net["games"] == 20_000
    assert "TD(0.7), seed 1" in engine("nets", released / "net.npz").stdout
    ran = engine("probs", "evaluate", "backgammon", "--net", released / "net.npz", "--against",
                 "random", "--games", 100, "--json")  # fmt: skip
    assert json.loads(ran.stdout)["score"] > 0.8


def test_a_td_checkpoint_ends_with_the_weights_that_the_release_reached(released):
    out = released / "td.npz"
    _, stopped = stored(out)
    ran = engine("train", "tdg21", "--hidden", 8, "--games", 1010, "--out", out)
    assert "at 1,000 games" in ran.stderr
    header, resumed = stored(out)
    expected_header, expected = stored(released / "expected/td.npz")
    assert header["encoding"] == expected_header["encoding"]
    assert header["about"]["settings"].items() >= expected_header["about"]["settings"].items()
    for name, weights in expected.items():
        # Other processors round differently, but by far less than the last ten games teach.
        assert np.abs(weights - stopped[name]).max() > 5e-4
        np.testing.assert_allclose(resumed[name], weights, atol=1e-4, rtol=0)


def test_a_minibatch_checkpoint_resumes(released):
    out = released / "minibatch.npz"
    before, stopped = stored(out)
    assert (
        "at 8 games" in engine("train", "tdg40", "--hidden", 16, "--games", 40, "--out", out).stderr
    )
    after, resumed = stored(out)
    settings = before["about"]["settings"]
    settings["activity_penalty"] = settings.pop("toll")
    assert after["about"]["settings"].items() >= settings.items()
    assert after["about"]["games"] >= 40 > before["about"]["games"]
    assert after["about"]["seconds"] > before["about"]["seconds"]
    assert not np.array_equal(resumed["weights0"], stopped["weights0"])
    assert not (released / "minibatch.checkpoint.npz").exists()


def test_a_probs_checkpoint_resumes(released):
    out = released / "probs.npz"
    before, _ = stored(released / "probs.checkpoint.npz")
    ran = engine("probs", "train", "backgammon", "--iterations", 2, "--games", 20, "--out", out)
    assert "at 20 games" in ran.stderr
    after, _ = stored(out)
    assert after["about"]["games"] == 40
    assert after["about"]["curve"][:-1] == before["curve"]


def test_an_experiments_results_are_kept_and_their_keys_are_still_written(released):
    results = released / "reproduced/opening-41-quick/results.json"
    text = results.read_text()
    command = ["reproduce", "opening-41", "--scale", 0.002, "--out", released / "reproduced"]
    assert "holds results" in engine(*command).stderr
    assert results.read_text() == text

    engine(*command, "--overwrite")
    old, new = json.loads(text), json.loads(results.read_text())
    assert new.keys() >= old.keys()
    for old_row, new_row in zip(old["rows"], new["rows"], strict=True):
        assert new_row.keys() >= old_row.keys()
        assert new_row["label"] == old_row["label"]
        assert new_row["published"] == old_row["published"]


def test_a_half_played_tournament_ends_as_it_did_in_the_release(released):
    folder = released / "tournament"
    played = {path: path.read_bytes() for path in (folder / "matches").iterdir()}
    (released / "net.npz").unlink()  # the folder has a copy
    results = resume_tournament(folder, quiet=True).to_json()
    expected = json.loads((released / "expected/tournament.json").read_text())
    assert results.keys() >= expected.keys()
    assert results["finished"]
    for pairing, old in zip(results["pairings"], expected["pairings"], strict=True):
        for key in ("first", "second", "matches", "wins", "games"):
            assert pairing[key] == old[key], key
        assert pairing["ppg"] == pytest.approx(old["ppg"])
        assert pairing["adjusted"] is not None
    assert len(list((folder / "matches").iterdir())) == 2 * len(played) == expected["played"]
    assert all(path.read_bytes() == text for path, text in played.items())


def test_the_clients_settings_are_read_and_kept(released):
    path = released / "client.json"
    settings = json.loads(path.read_text())
    del settings["version"]
    file = PreferencesFile(path)
    preferences, warning = file.load()
    assert not warning
    assert {key: getattr(preferences, key) for key in settings} == settings
    file.save(preferences)
    assert json.loads(path.read_text()).items() >= settings.items()
