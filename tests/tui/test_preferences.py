import json

import pytest

from tdg_tui.model.preferences import Preferences
from tdg_tui.services.preferences_file import PreferencesFile


@pytest.fixture
def path(tmp_path):
    return tmp_path / "client.json"


def load_and_save(path):
    file = PreferencesFile(path)
    preferences, warning = file.load()
    file.save(preferences)
    return preferences, warning


def test_the_keys_and_the_version_of_a_later_release_are_kept(path):
    path.write_text('{"version": 2, "later": [1], "tutor": true}', encoding="utf-16")
    assert load_and_save(path) == (Preferences(tutor=True), "")
    stored = json.loads(path.read_text())
    assert stored["later"] == [1]
    assert stored["version"] == 2


def test_a_bad_value_is_named_and_spoils_no_other(path):
    path.write_text('{"tutor": true, "length": 1000, "flipped": "yes"}')
    preferences, warning = load_and_save(path)
    assert preferences == Preferences(tutor=True)
    assert "flipped, length" in warning


@pytest.mark.parametrize("text", ["{oops", "[]", "[" * 5000])
def test_a_damaged_file_is_left_alone(path, text):
    path.write_text(text)
    assert "is left as it is" in load_and_save(path)[1]
    assert path.read_text() == text


def test_a_file_in_a_code_page_is_used_with_a_warning_and_not_rewritten(path):
    data = '{"opponent": "/home/Łukasz/net.npz", "tutor": true}'.encode("cp1250")
    path.write_bytes(data)
    preferences, warning = load_and_save(path)
    assert preferences.tutor
    assert "is not UTF-8" in warning
    assert path.read_bytes() == data


def test_an_empty_file_has_nothing_to_lose_and_is_written_again(path):
    path.write_text("\n")
    assert load_and_save(path) == (Preferences(), "")
    assert json.loads(path.read_text())["version"] == 1
