import re
import subprocess
from contextlib import closing

import pytest

from tdg_bots import run_tournament
from tdg_bots.bridges.gnubg.external import ExternalPlayer
from tdg_engine import Answer, MatchView, Position, Roll, load_agent
from tdg_engine.formats import read_match
from tests.bots import agents
from tests.commands import installed
from tests.peers import need_program


def test_gnubg_plays_and_handles_the_cube_as_an_agent():
    need_program("gnubg")
    won = MatchView(Position.from_points({1: 2, 2: 2, 3: 2}, {6: 4, 5: 2}))
    with closing(load_agent("gnubg:ply=2")) as gnubg:
        assert str(gnubg.choose_play(MatchView(), Roll(3, 1))) == "8/5 6/5"
        assert not gnubg.choose_double(MatchView())
        assert gnubg.choose_double(won)
        assert gnubg.choose_take(won.flipped()) is Answer.DROP
        assert gnubg.choose_take(MatchView().flipped()) is Answer.TAKE


def test_gnubg_enters_a_tournament():
    need_program("gnubg")
    results = run_tournament(["gnubg", "random"], matches=4, length=3, luck=False, workers=1)
    assert results.forfeits == []
    assert results.pairings[0].wins == 4


@pytest.mark.parametrize("seat", [0, 1])
def test_gnubg_plays_a_whole_match_against_our_external_player(tmp_path, seat):
    gnubg = need_program("gnubg")
    command = installed("tdg-bot", "--net", "tdg21", "--serve-gnubg", 0)
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as bot:
        try:
            address = bot.stdout.readline().split()[-1]
            script = [
                "set rng mersenne",
                "set seed 3",
                "set display off",
                f"set player {1 - seat} gnubg",
                f"set player {1 - seat} chequerplay evaluation plies 0",
                f"set player {1 - seat} cubedecision evaluation plies 0",
                f"set player {seat} external {address}",
                "new match 7",
                f"export match mat {tmp_path / 'played.mat'}",
            ]
            ran = subprocess.run(
                [gnubg, "-t", "-q", "-r"],
                input="\n".join([*script, ""]),
                capture_output=True,
                text=True,
                timeout=120,
            )
        finally:
            bot.terminate()
    assert not re.search("illegal|invalid", ran.stdout + ran.stderr, re.IGNORECASE)
    assert max(read_match(tmp_path / "played.mat").record.final().score) >= 7


def test_a_line_that_is_no_board_gets_an_error():
    assert ExternalPlayer(agents.First()).answer("board:nonsense").startswith("Error: ")
