"""`analyse` and `convert`, as a user runs them."""

import json
from pathlib import Path

import pytest

from tdg_engine.formats import parse_match, write_mat
from tests.commands import engine
from tests.engine.matches import THREE_BLUNDERS, as_filed
from tests.engine.xg_files import xg_file

QUIRKS = Path(__file__).parents[1] / "formats" / "quirks"
BARE_NET = "--agent", "tdg40"


@pytest.fixture
def match(tmp_path):
    (tmp_path / "good.xg").write_bytes(xg_file(THREE_BLUNDERS))
    return tmp_path / "good.xg"


def test_analyse_names_the_blunder_and_goes_on_past_a_bad_file(tmp_path, match):
    (tmp_path / "bad.mat").write_text("no match here")
    ran = engine("analyse", tmp_path, *BARE_NET, "--html", tmp_path / "page.html")
    assert ran.status == 2
    assert "bad.mat" in ran.stderr
    assert "8/5 6/5" in ran.stdout
    assert "beginner" in ran.stdout
    page = (tmp_path / "page.html").read_text()
    assert "&lt;b&gt;Ann" in page
    assert page.count("<svg") == 3


def test_json_has_both_grades_and_says_what_was_looked_at_again(match):
    (found,) = json.loads(engine("analyse", match, *BARE_NET, "--json").stdout)["matches"]
    assert found["players"][0]["grade"] == "novice"
    assert found["players"][0]["pr_grade"] == "beginner"
    assert [error["rechecked"] for error in found["errors"]] == [True] * 3


@pytest.mark.parametrize(
    ("options", "agent"), [(["--ply", 4], "tdg21:ply=4"), (["--rollout", 4], "tdg21:rollout=4")]
)
def test_analyse_takes_the_deepest_levels(match, options, agent):
    ran = engine("analyse", match, "--agent", "tdg21", *options, "--no-recheck", "--json")
    found = json.loads(ran.stdout)
    assert found["agent"] == agent
    assert [error["best"] for error in found["matches"][0]["errors"]] == [
        "8/5 6/5",
        "no double",
        "take",
    ]


def test_an_agent_with_no_equities_cannot_analyse(match):
    assert "gives no equities" in engine("analyse", match, "--agent", "pubeval").stderr


def test_files_with_quirks_are_analysed_with_their_warnings():
    ran = engine("analyse", QUIRKS, *BARE_NET, "--no-recheck", "--json")
    scores = [match["score"] for match in json.loads(ran.stdout)["matches"]]
    assert scores == [[0, 3], [2, 0], [0, 1], [1, 0]]
    assert ran.stderr.count("warning: ") == 2


@pytest.mark.parametrize("kind", ["mat", "sgf"])
def test_convert_writes_an_xg_match_as_text(match, kind):
    converted = parse_match(engine("convert", match, "--to", kind).stdout)
    assert as_filed(converted.record) == as_filed(THREE_BLUNDERS)
    assert str(converted.date) == "2023-11-26"


def test_convert_takes_the_format_from_a_name_and_replaces_no_file(tmp_path, match):
    out = tmp_path / "new.txt"
    assert engine("convert", match, "--out", out, "--to", "mat").status == 0
    assert write_mat(THREE_BLUNDERS).endswith(out.read_text().partition(" 5 point")[2])
    assert "exists" in engine("convert", match, "--out", out).stderr
    engine("convert", match, "--out", tmp_path / "new.sgf")
    assert (tmp_path / "new.sgf").read_text().startswith("(;FF[4]GM[6]")
    assert "cannot be written" in engine("convert", match, "--out", tmp_path / "new.xg").stderr
