import re
from dataclasses import replace

import pytest

from tdg_engine import InputError, Performance, analyse, analyse_files, load_agent, play_match
from tdg_engine.analysis.decisions import ERROR
from tdg_engine.analysis.performance import pr_grade
from tests.engine.matches import THREE_BLUNDERS


@pytest.fixture(scope="module")
def record():
    return play_match("tdg40", "pubeval", length=0, games=2, seed=3)


@pytest.fixture(scope="module")
def analysis(record):
    return analyse(record, agent="tdg40", workers=1)


def test_each_decision_gets_its_verdict():
    decisions = analyse(THREE_BLUNDERS, agent="tdg40").decisions
    assert [(one.seat, one.made, one.best, one.mark) for one in decisions] == [
        (0, "6/2", "8/5 6/5", "??"),
        (1, "double", "no double", "??"),
        (0, "pass", "take", "??"),
    ]


def test_a_stronger_player_gets_a_lower_pr(analysis):
    strong, weak = analysis.players
    assert strong.name == "tdg40"
    assert strong.pr < 1 < 5 < weak.pr


def test_every_error_is_judged_again_one_level_deeper(record, analysis):
    first_look = analyse(record, agent="tdg40", recheck=False).decisions
    deeper = analyse(record, agent="tdg40:ply=2", recheck=False).decisions
    assert analysis.errors
    assert all(error.is_rechecked for error in analysis.errors)
    for shallow, deep, final in zip(first_look, deeper, analysis.decisions, strict=True):
        assert final == (replace(deep, is_rechecked=True) if final.is_rechecked else shallow)
        assert final.is_rechecked or shallow.loss < ERROR


def test_smaller_errors_are_judged_again_if_they_are_listed(record, analysis):
    errors = analyse(record, agent="tdg40", least=0.02).errors
    assert len(errors) > len(analysis.errors)
    assert all(error.is_rechecked for error in errors)


def test_neither_the_cores_nor_the_form_of_the_agent_changes_an_analysis(record, analysis):
    assert analyse(record, agent="tdg40", workers=3).decisions == analysis.decisions
    assert analyse(record, agent=load_agent("tdg40")).decisions == analysis.decisions


def test_progress_counts_files_or_the_games_of_one(tmp_path, record):
    def progress():
        calls = []
        options = {"agent": "tdg40", "recheck": False, "on_error": lambda file, error: None}
        list(analyse_files(tmp_path, on_progress=lambda *call: calls.append(call), **options))
        return calls

    record.save(tmp_path / "a.mat")
    assert progress() == [(0, 2), (1, 2), (2, 2)]
    THREE_BLUNDERS.save(tmp_path / "b.sgf")
    (tmp_path / "c.mat").touch()
    assert progress() == [(0, 3), (1, 3), (2, 3), (3, 3)]
    with pytest.raises(InputError, match=r"c\.mat"):
        list(analyse_files(tmp_path, agent="tdg40"))


def test_the_page_draws_the_played_and_the_best_move_as_arrows():
    play, double, _ = re.findall(
        r"(?s)<svg.*?</svg>", analyse(THREE_BLUNDERS, agent="tdg40").as_html()
    )
    assert play.count('class="played"') == 1  # 6/2
    assert play.count('class="best"') == 2  # 8/5 6/5
    assert "class=" not in double


@pytest.mark.parametrize(
    ("limit", "below", "from_there"),
    [
        (2.5, "world champion", "world class"),
        (5, "world class", "expert"),
        (7.5, "expert", "advanced"),
        (12.5, "advanced", "intermediate"),
        (17.5, "intermediate", "casual"),
        (22.5, "casual", "beginner"),
    ],
)
def test_a_pr_has_xg_s_grade(limit, below, from_there):
    assert pr_grade(limit - 0.01) == below
    assert pr_grade(limit) == from_there


def test_a_player_with_nothing_to_decide_has_no_grade():
    assert Performance.of([]).pr_grade == "-"
