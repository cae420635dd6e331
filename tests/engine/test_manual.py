"""The session on the Python page, and the examples that it lists."""

import doctest
import re
import runpy
from pathlib import Path

import pytest

from tests.engine.matches import THREE_BLUNDERS

ROOT = Path(__file__).parents[2]


@pytest.fixture
def run_example(monkeypatch, capsys):
    def run(name, *arguments):
        monkeypatch.setattr("sys.argv", [name, *map(str, arguments)])
        runpy.run_path(str(ROOT / "examples" / name))
        return capsys.readouterr().out.splitlines()

    return run


def test_the_python_page_gives_the_answers_that_it_shows(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    page = (ROOT / "docs" / "python.md").read_text(encoding="utf-8")
    session = "\n".join(re.findall(r"(?s)```pycon\n(.*?)```", page))
    test = doctest.DocTestParser().get_doctest(session, {}, "python.md", None, 0)
    result = doctest.DocTestRunner().run(test)
    assert result.attempted > 40
    assert not result.failed


def test_the_cube_action_depends_on_the_score(run_example):
    table = run_example("cube_by_score.py")[-4:]
    actions = [re.findall(r"no double|double, \w+", row) for row in table]
    # These are the scores at which a rollout finds the action clear, by 0.03 or more.
    assert actions[0][0] == "double, pass"
    assert actions[0][2] == "no double"
    assert actions[2][0] == actions[3][3] == "double, take"


def test_each_opening_roll_gets_a_play_and_a_close_one_its_rival(run_example):
    lines = run_example("opening_plays.py", 2)
    assert len(lines) == 15
    assert "31: 8/5 6/5" in lines
    assert any("ahead of" in line for line in lines)


def test_a_club_is_ranked_over_all_its_files(tmp_path, run_example):
    THREE_BLUNDERS.save(tmp_path / "one.mat")
    (tmp_path / "notes.txt").write_text("Bring dice.")
    complaint, *ranking = run_example("rank_a_club.py", tmp_path)
    assert "notes.txt" in complaint
    ratings = [float(line.split("PR ")[1].split(",")[0]) for line in ranking[::2]]
    assert len(ratings) == 2
    assert ratings == sorted(ratings)
    assert any(line.startswith("    pass lost") for line in ranking)
