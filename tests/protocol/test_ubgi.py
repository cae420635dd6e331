"""UBGI's lines, both ways."""

import pytest

from tdg_engine import Roll
from tdg_engine.rules import Step
from tdg_protocol import ubgi

COMMANDS = {
    "ubgi": ubgi.Ubgi(),
    "isready": ubgi.IsReady(),
    "set engine.weights my net.npz": ubgi.Set("engine.weights", "my net.npz"),
    "get engine.ply": ubgi.Get("engine.ply"),
    "keys": ubgi.Keys(),
    "newgame": ubgi.NewGame(),
    "position gnubgid 4HPwATDgc/ABMA": ubgi.SetPosition("gnubgid", "4HPwATDgc/ABMA"),
    "dice 6 1": ubgi.Dice(Roll(6, 1)),
    "go chequer": ubgi.Go(),
    "go cube": ubgi.Go("cube"),
    "quit": ubgi.Quit(),
}
REPLIES = {
    "id name An engine": ubgi.Id("name", "An engine"),
    "proto 0.2": ubgi.Proto(),
    "key engine.ply int 1..3 2 search depth": ubgi.Key("engine.ply", "int 1..3 2 search depth"),
    "ubgiok": ubgi.UbgiOk(),
    "readyok": ubgi.ReadyOk(),
    "value engine.ply 2": ubgi.Value("engine.ply", "2"),
    "bestmove 24/18 18/13": ubgi.BestMove("24/18 18/13"),
    "bestcube nodouble": ubgi.BestCube(False),
    "bestturn cube=double move=8/5 6/5": ubgi.BestTurn(True, "8/5 6/5"),
    "error bad_value engine.ply": ubgi.Error("bad_value", "engine.ply"),
}


@pytest.mark.parametrize(("text", "message"), [*COMMANDS.items(), *REPLIES.items()])
def test_each_line_is_written_and_read(text, message):
    read = ubgi.read_command if text in COMMANDS else ubgi.read_reply
    assert ubgi.write_line(message) == f"{text}\n".encode()
    assert read(f"\ufeff  {text} \r\n".encode()) == message


def test_the_commands_of_version_0_1_are_read():
    assert ubgi.read_command(b"go role chequer") == ubgi.Go()
    option = ubgi.read_command(b"setoption name Variant value backgammon")
    assert option == ubgi.Set("game.variant", "backgammon")


@pytest.mark.parametrize(
    ("line", "code"),
    [
        (b"dance", "bad_command"),
        (b"go chequer movetime 5", "bad_command"),
        (b"set engine.ply", "bad_command"),
        (b"\xff\xfe", "bad_command"),
        (b"get " + b"x" * 5000, "bad_command"),
        (b"dice 7 1", "bad_value"),
        (b"dice 6", "bad_value"),
    ],
)
def test_a_bad_command_has_its_code(line, code):
    with pytest.raises(ubgi.UbgiError) as raised:
        ubgi.read_command(line)
    assert raised.value.code == code


def test_an_unknown_reply_is_ignored_unless_it_looks_like_an_answer():
    assert ubgi.read_reply(b"info depth 2") is None
    with pytest.raises(ubgi.UbgiError, match="bestplay"):
        ubgi.read_reply(b"bestplay 8/5 6/5")


def test_a_play_has_one_step_for_each_die():
    assert ubgi.write_play([Step(25, 22, hit=True), Step(3, 0)]) == "bar/22 3/off"
    assert ubgi.write_play([]) == "pass"


def test_text_cannot_start_another_line():
    assert ubgi.write_line(ubgi.Error("bad_value", "x\nbestmove pass")).count(b"\n") == 1
