"""That each benchmark runs and counts. Speed is for people to read, not for tests."""

import json

from tdg_bench import cli
from tdg_engine import load_agent
from tdg_engine.formats import write_mat
from tdg_engine.learn.papers.games import play_game
from tests.commands import invoke
from tests.peers import need_program


def bench(*arguments):
    return json.loads(invoke(cli.app, *arguments, "--json").stdout)


def test_the_engine_is_set_beside_gnubg():
    need_program("gnubg")
    figures = bench("engine", "--size", 0.01, "--judge-ply", 1)
    assert (figures["ply1"]["sample"], figures["duel"]["sample"]) == (60, 30)
    assert abs(figures["duel"]["points_per_game"]["ours"][0]) < 0.3
    assert figures["cube_match"]["loss"]["ours"][0] < 50


def test_gnubg_and_we_find_the_same_bad_moves(tmp_path):
    need_program("gnubg")
    players = [load_agent("tdg40"), load_agent("lookahead:ply=1")]
    (tmp_path / "game.mat").write_text(write_mat(play_game(players, "1")))
    figures = bench("analysis", tmp_path)
    strong, weak = figures["players"]
    assert max(strong["ours"], strong["gnubg"]) < min(weak["ours"], weak["gnubg"])
    assert figures["flagged"] >= 0.7 * figures["very_bad"] > 0


def test_hints_are_timed():
    figures = bench("hints", "--agent", "tdg00", "--positions", 20, "--runs", 2)
    assert figures["sample"] == 40
    assert len(figures["ms_a_position"]) == 2
