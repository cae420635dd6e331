"""`hint` and `rollout`, as a user runs them."""

import json
import os
from itertools import pairwise

import pytest

from tdg_engine import Match, Phase, Roll, Rules
from tdg_engine.analysis import hints
from tests.commands import engine, process
from tests.engine import pasted
from tests.engine.xg_files import xgp_file

START = "4HPwATDgc/ABMA"
BARE_NET = "--agent", "tdg40"
BOARD_EDGE = "+------------------+---+------------------+"


def answer(command, *arguments, agent="tdg40:ply=3"):
    ran = engine(command, *arguments, "--agent", agent, "--json")
    assert ran.status == 0, ran.stderr
    return json.loads(ran.stdout)


def test_hint_ranks_every_legal_play_with_the_position_after_it():
    plays = json.loads(engine("hint", START, "31", "--json").stdout)["plays"]
    assert len(plays) == 16
    assert plays[0]["play"] == "8/5 6/5"
    assert plays[0]["position"] == "sGfwATDgc/ABMA"
    equities = [play["equity"] for play in plays]
    assert equities == sorted(equities, reverse=True)
    assert len(plays[0]["probabilities"]) == 5


def test_a_trailer_keeps_its_chances_though_the_opponent_should_cash():
    best = answer("hint", "VAMAQKoMAAAAAA", "43")["plays"][0]
    assert best["play"] == "8/5 8/4"
    assert best["probabilities"][0] == pytest.approx(0.15, abs=0.01)


def test_a_doubler_s_chances_are_not_overstated():
    found = answer("hint", "kQcAgEoDAAAAAA:UQngABAAIAAA")
    assert found["probabilities"][0] == pytest.approx(0.8777, abs=0.001)
    assert found["cube"]["double_take"] == pytest.approx(0.939, abs=0.01)


def test_a_small_bearoff_gets_its_exact_cube():
    cube = answer("hint", "BwEAoCgAAAAAAA:UQkAAAAAAAAE")["cube"]
    assert cube["double"]
    assert cube["double_take"] == pytest.approx(0.577, abs=0.001)
    assert cube["no_double"] == pytest.approx(0.438, abs=0.001)


def test_a_shallow_figure_never_stands_above_a_deep_one():
    plays = answer("hint", "XGID=-----BC-CB--dC--acbe---AA-:0:0:1:22:0:0:0:0:10")["plays"]
    assert "23/21 13/7" not in [play["play"] for play in plays[:3]]
    assert all(higher["ply"] >= lower["ply"] for higher, lower in pairwise(plays))


def test_a_too_good_position_is_called_so():
    ran = engine("hint", "XGID=-A-Bb-DBB---bBa---bcbbaA-A:0:0:-1:00:4:0:0:0:8", *BARE_NET)
    assert "Too good, pass" in ran.stdout


def test_the_deepest_levels_have_options_and_use_every_core(monkeypatch):
    assert answer("hint", START, "31", "--ply", 4, agent="tdg21")["plays"][0]["ply"] == 4
    rolled_out = answer("hint", START, "41", "--rollout", 12, agent="tdg40")
    assert rolled_out["plays"][0]["trials"] == 12
    monkeypatch.setattr(hints, "core_count", lambda: 7)
    assert hints.load_adviser("tdg21:ply=4").workers == 7


def test_a_cube_at_its_limit_is_not_turned():
    last_roll = "XGID=-B----------------------a-:3:1:1:00:0:0:0:0:"
    assert answer("hint", last_roll + "10")["cube"]["available"]
    limited = answer("hint", last_roll + "3")
    assert not limited["cube"]["available"]
    assert "limits the cube to 8" in limited["notes"][0]


def test_a_beavered_double_is_mentioned():
    ran = engine("hint", "XGID=-b----E-C---eE---c-e----B-:0:0:1:B:0:0:0:0:10", *BARE_NET)
    assert "answered by a beaver" in ran.stderr
    assert ran.stdout.startswith("No double, beaver")


def test_a_resignation_gets_its_answer():
    resigns_gammon = "sGfwATDgc/ABMA:MEngACAAIAAE"
    assert answer("hint", resigns_gammon)["resignation"] == {"level": 2, "accept": True}
    assert "resigns a gammon, which should be accepted" in engine("hint", resigns_gammon).stdout


@pytest.mark.parametrize("agent", ["pubeval", "lookahead"])
def test_a_score_is_not_shown_as_an_equity(agent):
    plays, cube = (engine("hint", START, *dice, "--agent", agent).stdout for dice in (["31"], []))
    assert "score" in plays
    assert "equity" not in plays
    assert "win%" not in plays
    assert cube == "No double, take (by the pip count; this agent has no equities)\n"
    assert answer("hint", START, "31", agent=agent)["plays"][0]["is_score"]


def test_an_agent_that_cannot_rank_tells_its_choice():
    plays = answer("hint", START, "31", agent="random")["plays"]
    assert len(plays) == 16
    assert plays[0]["equity"] is None


@pytest.mark.parametrize("command", [["hint"], ["rollout", "--trials", 2, "--truncate", 1]])
def test_a_position_is_taken_as_pasted_text_or_as_a_file(tmp_path, command):
    match = Match(Rules(7), score=(4, 2), phase=Phase.MOVING, roll=Roll(6, 3))
    (tmp_path / "saved.xgp").write_bytes(xgp_file(match))
    expected = answer(*command, pasted.XGID, agent="tdg40")
    for position in (tmp_path / "saved.xgp", pasted.XG_CLIPBOARD_IN_FRENCH, pasted.GNU_EXPORT):
        assert answer(*command, position, agent="tdg40") == expected


@pytest.mark.parametrize(
    "text",
    [
        f"{START} {pasted.MATCH_ID} 21",
        f"{pasted.MATCH_ID} {START} 2 1",
        f"Position ID: {START} Match ID: {pasted.MATCH_ID} 2-1",
    ],
)
def test_identifiers_need_no_quotes(text):
    expected = answer("hint", pasted.XGID, "21", agent="tdg40")
    assert answer("hint", *text.split(), agent="tdg40") == expected


@pytest.mark.parametrize("command", [["hint"], ["rollout", "--trials", 2, "--truncate", 1]])
def test_the_board_is_drawn_in_a_terminal_and_not_in_a_pipe(monkeypatch, command):
    assert BOARD_EDGE not in engine(*command, START, "31", *BARE_NET).stdout
    assert "X to play 31" in engine(*command, START, "31", *BARE_NET, "--board").stdout
    monkeypatch.setattr("tdg_engine.cli.shared._is_terminal", lambda: True)
    assert BOARD_EDGE in engine(*command, START, "31", *BARE_NET).stdout
    assert BOARD_EDGE not in engine(*command, START, "31", *BARE_NET, "--no-board").stdout
    assert answer(*command, START, "31", agent="tdg40")["plays"]


@pytest.mark.parametrize(
    "arguments", [["nonsense"], ["//////////////"], [START, "71"], [""], ["missing.xgp"]]
)
def test_a_bad_position_or_roll_gets_one_line(arguments):
    ran = engine("hint", *arguments)
    assert ran.status == 2
    assert not ran.stdout
    assert ran.stderr.count("\n") == 1


def test_hint_reads_lines_and_answers_each():
    lines = f"# openings\n{START},65\n\n{START}\ndncHAEB2dwcAQA 65\n{pasted.GNU_EXPORT}"
    ran = engine("hint", "-", *BARE_NET, stdin=lines)
    opening, cube, blocked, clipboard = map(json.loads, ran.stdout.splitlines())
    assert opening["plays"][0]["play"] == "24/13"
    assert not cube["cube"]["double"]
    assert blocked["plays"] == []
    assert clipboard == answer("hint", pasted.XGID, agent="tdg40")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_bad_line_gets_an_error_in_its_place(encoding):
    lines = f"{START} 31\r\nnonsense\r\n{START} 42\r\n".encode(encoding)
    ran = engine("hint", "-", *BARE_NET, stdin=lines)
    assert [next(iter(json.loads(line))) for line in ran.stdout.splitlines()] == [
        "plays",
        "error",
        "plays",
    ]
    assert ran.status == 2
    assert ran.stderr.startswith("error: line 2: ")


def test_a_full_rollout_can_play_at_2_ply():
    found = answer("rollout", "VAMAQKoMAAAAAA", "43", "--ply", 2, "--trials", 36, agent="tdg40")
    assert found["ply"] == 2
    assert found["truncate"] == 0
    assert max(play["probabilities"][0] for play in found["plays"]) == pytest.approx(0.15, abs=0.02)


def test_a_locale_that_lacks_a_sign_does_not_end_a_command():
    ascii_only = os.environ | {"PYTHONIOENCODING": "ascii"}
    arguments = "rollout", START, "--trials", 2, "--truncate", 1, *BARE_NET
    ran = process("tdg-engine", *arguments, env=ascii_only)
    assert ran.status == 0
    assert "95% intervals" in ran.stdout
