"""Both bridges to GNU Backgammon, against the program itself."""

import re
import socket
import subprocess
import tempfile
import threading
from contextlib import closing
from dataclasses import replace

import pytest

from tdg_bots import run_tournament
from tdg_bots.bridges.gnubg.external import ExternalPlayer
from tdg_engine import Answer, MatchView, Owner, Position, Roll, load_agent
from tdg_engine.formats import parse_id, position_id, read_match
from tests.bots import agents
from tests.commands import installed
from tests.peers import need_program

RACE = Position.from_points({6: 5, 5: 4, 9: 1}, {4: 3, 8: 5})


@pytest.fixture(scope="module")
def gnubg():
    need_program("gnubg")
    with closing(load_agent("gnubg")) as agent:
        yield agent


# Each answer is GNU Backgammon 1.07's own at its 0-ply, after `set matchid` and `set board`. In a
# match each differs from the answer at the reversed score.
@pytest.mark.parametrize(
    ("identifier", "dice", "play"),
    [
        ("jOfIISCwN/AAWA:cAngAEAAEAAE", "53", "bar/20 13/10"),  # centred cube
        ("sOfgAwjg8+AJIA:UQngADAAKAAE", "54", "15/11 13/8"),  # my cube
        ("tjngACxsmyUDAg:QQngAAAAEAAE", "31", "11/8 9/8"),  # the opponent's cube
        ("tC3kABq4nYMDQA:8AngAEAAMAAE", "22", "bar/23 13/11(3)"),  # the Crawford game
        ("bPsEgBhzczcAAA:cAngABAAMAAE", "41", "8/7 8/4"),  # after it
    ],
)
def test_the_gnubg_agent_plays_as_gnubg_does_at_an_uneven_score(gnubg, identifier, dice, play):
    assert str(gnubg.choose_play(parse_id(identifier).view, Roll.parse(dice))) == play


@pytest.mark.parametrize(
    ("identifier", "doubles", "answer"),
    [
        ("mGfFATCYc5MBMA:cAngAEAAGAAE", True, Answer.TAKE),
        ("5HYbAFDaNqgBBg:cAngADAAAAAE", True, Answer.DROP),
        ("940RQBBsewYEQQ:cAngABAAIAAE", False, Answer.TAKE),
        ("bbsJAAO2MxsGAA:UQngAEAAAAAE", True, Answer.TAKE),  # a redouble
        ("e8sBAHDbdisAAA:UQngAFAAAAAE", False, Answer.DROP),  # too good to redouble
        ("7JwjAxC0LeQATA:cAngAGAAGAAE", True, Answer.TAKE),  # after the Crawford game
    ],
)
def test_the_gnubg_agent_handles_the_cube_as_gnubg_does(gnubg, identifier, doubles, answer):
    view = parse_id(identifier).view
    assert gnubg.choose_double(view) == doubles
    assert gnubg.choose_take(view.flipped()) is answer


def test_the_gnubg_agent_doubles_at_once_when_it_trails_after_the_crawford_game(gnubg):
    assert gnubg.choose_double(parse_id("4PPBwQCwZ8MBAw:cAngAGAAIAAE").view)
    assert gnubg.choose_double(MatchView(length=99, score=(10, 98)))


def test_under_the_jacoby_rule_the_gnubg_agent_is_never_too_good(gnubg):
    view = parse_id("9HoGA0C02ybAAA:cAkAAAAAAAAE").view
    assert not gnubg.choose_double(replace(view, jacoby=False))
    assert gnubg.choose_double(replace(view, jacoby=True))


def test_gnubg_starts_in_spite_of_a_long_tmpdir_and_leaves_nothing_there(tmp_path, monkeypatch):
    need_program("gnubg")
    folder = tmp_path / ("long" * 40)
    folder.mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(folder))
    with closing(load_agent("gnubg:ply=2")) as agent:
        assert str(agent.choose_play(MatchView(), Roll(3, 1))) == "8/5 6/5"
    assert list(folder.iterdir()) == []


def test_gnubg_enters_a_tournament():
    need_program("gnubg")
    results = run_tournament(["gnubg", "random"], matches=4, length=3, luck=False, workers=1)
    assert results.forfeits == []
    assert results.pairings[0].wins == 4


def run_gnubg(*script):
    lines = "\n".join(["set display off", *script, ""])
    command = [need_program("gnubg"), "--tty", "--quiet", "--no-rc"]
    ran = subprocess.run(command, input=lines, capture_output=True, text=True, timeout=120)
    return ran.stdout + ran.stderr


def test_gnubg_plays_a_whole_match_against_our_external_player(tmp_path):
    need_program("gnubg")
    command = installed("tdg-bot", "--net", "tdg21", "--serve-gnubg", 0)
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as bot:
        try:
            address = bot.stdout.readline().split()[-1]
            output = run_gnubg(
                "set rng mersenne",
                "set seed 3",
                "set player 1 gnubg",
                "set player 1 chequerplay evaluation plies 0",
                "set player 1 cubedecision evaluation plies 0",
                f"set player 0 external {address}",
                "new match 7",
                f"export match mat {tmp_path / 'played.mat'}",
            )
        finally:
            bot.terminate()
    assert not re.search("illegal|invalid", output, re.IGNORECASE)
    assert max(read_match(tmp_path / "played.mat").record.final().score) >= 7


def test_a_line_that_is_no_board_gets_an_error():
    assert ExternalPlayer(agents.First()).answer("board:nonsense").startswith("Error: ")


class Recorder(agents.Doubler):
    """It doubles, beavers where it may, and keeps every view that it is shown."""

    def __init__(self):
        self.views = []

    def choose_play(self, view, roll):
        self.views.append(view)
        return super().choose_play(view, roll)

    def choose_double(self, view):
        self.views.append(view)
        return True

    def choose_take(self, view):
        self.views.append(view)
        return Answer.BEAVER if view.beavers else Answer.TAKE


def answers_to_gnubg(player, seat, count, before, after):
    """Seat `player` between the commands `before` and `after`; return its first answers."""
    answers = []

    def serve():
        connection, _ = listener.accept()
        with connection, connection.makefile() as lines:
            for _ in range(count):
                answers.append(player.answer(lines.readline().strip("\0\n")))
                connection.sendall(answers[-1].encode() + b"\n")

    with socket.create_server(("127.0.0.1", 0)) as listener:
        threading.Thread(target=serve, daemon=True).start()
        seating = f"set player {seat} external 127.0.0.1:{listener.getsockname()[1]}"
        run_gnubg("set player 0 human", "set automatic roll off", *before, seating, *after)
    return answers


@pytest.mark.parametrize("seat", [0, 1])
@pytest.mark.parametrize(
    "view",
    [
        MatchView(RACE, cube=2, owner=Owner.ME, length=7, score=(1, 4)),
        MatchView(RACE, cube=2, owner=Owner.OPPONENT, length=7, score=(4, 1)),
        MatchView(RACE, on_roll=False, cube=2, owner=Owner.OPPONENT, length=7, score=(1, 4)),
        MatchView(RACE, length=7, score=(2, 6), crawford=True),
        MatchView(RACE, on_roll=False, length=7, score=(6, 2)),
        MatchView(RACE, jacoby=True),
    ],
)
def test_our_external_player_sees_the_game_that_gnubg_has_set_up(seat, view):
    turn = seat if view.on_roll else 1 - seat
    score = view.score if seat == 0 else view.score[::-1]
    setup = [f"new match {view.length}", "set score {} {}".format(*score), "new game"]
    setup = setup if view.length else ["new session"]
    if 1 in view.away:
        setup.append("set crawford on" if view.crawford else "set postcrawford on")
    on_roll = view if view.on_roll else view.flipped()
    setup += [f"set turn {turn}", f"set board {position_id(on_roll.position)}"]
    if view.cube > 1:
        owner = seat if view.owner is Owner.ME else 1 - seat
        setup += [f"set cube value {view.cube}", f"set cube owner {owner}"]
    if view.on_roll and not view.may_double:
        setup.append("set dice 3 1")
    agent = Recorder()
    player = ExternalPlayer(agent, jacoby=view.jacoby)
    answers_to_gnubg(player, seat, 1, setup, ["play" if view.on_roll else "double"])
    assert agent.views == [view]


@pytest.mark.parametrize("seat", [0, 1])
def test_a_sure_winner_that_is_beavered_takes(seat):
    won = Position.from_points({1: 2, 2: 2, 3: 2}, {6: 6, 5: 4})
    setup = ["new session", f"set turn {seat}", f"set board {position_id(won)}"]
    player = ExternalPlayer(load_agent("tdg21"))
    assert answers_to_gnubg(player, seat, 2, setup, ["play", "beaver"]) == ["double", "take"]


def test_a_raccoon_is_put_to_the_player_who_beavered():
    agent = Recorder()
    setup = ["new session", "set turn 1", f"set board {position_id(RACE.flipped())}"]
    player = ExternalPlayer(agent, beavers=True)
    assert answers_to_gnubg(player, 0, 2, setup, ["double", "beaver"]) == ["beaver", "take"]
    assert agent.views[1] == MatchView(RACE, on_roll=False, cube=4, owner=Owner.ME)
