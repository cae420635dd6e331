"""`hint`, `analyse`, `convert` and `nets`, as a user runs them."""

import json

import pytest

from tdg_engine import Roll, load_agent
from tdg_engine.agents.loading import load_analyst
from tdg_engine.analysis.decisions import analyse_game
from tdg_engine.analysis.performance import Performance
from tdg_engine.formats import write_mat
from tdg_engine.learn.papers.games import play_game
from tdg_engine.rules import Match, Record, Rules, actions
from tests.commands import engine

START = "4HPwATDgc/ABMA"


def test_hint_ranks_every_legal_play_with_the_position_after_it():
    plays = json.loads(engine("hint", START, "31", "--json").stdout)["plays"]
    assert len(plays) == 16
    assert plays[0]["play"] == "8/5 6/5"
    assert plays[0]["position"] == "sGfwATDgc/ABMA"
    equities = [play["equity"] for play in plays]
    assert equities == sorted(equities, reverse=True)
    assert len(plays[0]["probabilities"]) == 5


def test_hint_reads_lines_and_answers_each():
    ran = engine("hint", "-", stdin=f"{START} 65\n{START}\ndncHAEB2dwcAQA 65\n")
    opening, cube, blocked = map(json.loads, ran.stdout.splitlines())
    assert opening["plays"][0]["play"] == "24/13"
    assert cube["cube"]["double"] is False
    assert cube["cube"]["take"] is True
    assert blocked["plays"] == []


def test_a_too_good_position_is_called_so():
    ran = engine("hint", "XGID=-A-Bb-DBB---bBa---bcbbaA-A:0:0:-1:00:4:0:0:0:8")
    assert "too good" in ran.stdout.lower()
    assert "pass" in ran.stdout.lower()


@pytest.mark.parametrize("arguments", [["nonsense"], ["//////////////"], [START, "71"]])
def test_a_bad_position_or_roll_gets_one_line(arguments):
    ran = engine("hint", *arguments)
    assert ran.status == 2
    assert ran.stdout == ""
    assert ran.stderr.count("\n") == 1


def test_analyse_names_the_blunder_and_goes_on_past_a_bad_file(tmp_path):
    made = (
        actions.OpeningRoll(Roll(3, 1)),
        actions.Move(0, ((6, 3), (3, 2))),
        actions.Double(1),
        actions.Reject(0),
    )
    record = Record(("<b>Ann</b>", "Bo"), Match.start(Rules(5)), made)
    (tmp_path / "good.mat").write_text(write_mat(record))
    (tmp_path / "bad.mat").write_text("no match here")
    ran = engine("analyse", tmp_path, "--html", tmp_path / "page.html")
    assert ran.status == 2
    assert "bad.mat" in ran.stderr
    assert "8/5 6/5" in ran.stdout
    page = (tmp_path / "page.html").read_text()
    assert "&lt;b&gt;Ann" in page
    assert page.count("<svg") == 3

    decisions = analyse_game(load_analyst(), record.games()[0], 1)
    verdicts = [(one.seat, one.made, one.best, one.mark) for one in decisions]
    assert verdicts == [
        (0, "6/2", "8/5 6/5", "??"),
        (1, "double", "no double", "??"),
        (0, "pass", "take", "??"),
    ]


def test_a_stronger_player_gets_a_lower_pr():
    analyst, players = load_analyst("tdg40"), [load_agent("tdg40"), load_agent("pubeval")]
    games = [play_game(players, f"{seed}").games()[0] for seed in range(4)]
    decisions = [one for game in games for one in analyse_game(analyst, game, 1)]
    strong, weak = (Performance.of_seat(decisions, seat) for seat in (0, 1))
    assert strong.pr < 1 < 5 < weak.pr


def test_nets_lists_the_line_up_with_recipes_and_says_whose_weights_they_are():
    listed = engine("nets").stdout
    assert all(f"tdg{number}" in listed for number in ("00", "10", "20", "21", "30", "31", "40"))
    assert "not IBM's weights" in listed
    assert "not measured" not in listed
