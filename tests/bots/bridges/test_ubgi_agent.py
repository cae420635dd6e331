"""Programs that speak UBGI, as our agents."""

import os
import select
import shlex
import signal
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import pytest

from tdg_bots import run_tournament
from tdg_bots.bot.identity import account_name
from tdg_bots.bridges.ubgi import agent as bridge
from tdg_engine import Answer, InputError, MatchView, Position, Roll, load_agent
from tdg_engine.agents.match_driver import play_match
from tdg_engine.agents.specs import parse_agent
from tdg_engine.rules import actions
from tests.bots import agents

EXAMPLE = Path(__file__).parents[3] / "examples" / "ubgi_engine.py"
# An engine of version 0.1, whose answers to `go chequer` and to `go cube` are given as code.
SCRIPT = """
import os, sys, time
for line in sys.stdin:
    word = line.strip()
    if word == "ubgi": print("option name Variant type combo\\nubgiok")
    if word == "isready": print("readyok")
    if word == "go chequer": {play}
    if word == "go cube": {cube}
"""


def python(*arguments):
    return "ubgi:" + shlex.join([sys.executable, *map(str, arguments)])


def scripted(play="print('bestmove 8/5 6/5')", cube="pass"):
    return python("-S", "-c", SCRIPT.format(play=play, cube=cube))


def opening_play(name):
    with closing(load_agent(name)) as agent:
        return str(agent.choose_play(MatchView(), Roll(3, 1)))


def test_the_example_engine_is_short_and_needs_nothing_of_ours():
    text = EXAMPLE.read_text()
    assert len(text.splitlines()) <= 40
    assert "tdg_" not in text


def test_the_example_engine_plays_legally_never_doubles_and_always_takes():
    with closing(load_agent(python("-S", EXAMPLE))) as engine:
        record = play_match(engine, agents.Doubler(), 0, games=25, seed=1)
    assert not engine.has_cube
    kinds = {type(action) for action in record.actions if getattr(action, "seat", 1) == 0}
    assert kinds == {actions.Throw, actions.Move, actions.Accept}


def test_an_engine_enters_a_tournament():
    results = run_tournament(
        [python(EXAMPLE), "random"], matches=2, length=3, luck=False, workers=1
    )
    assert results.played == 2
    assert results.forfeits == []


def test_our_own_engine_is_told_the_score_and_asked_about_the_cube(tmp_path, monkeypatch):
    code = "class Trailer(First):\n    def choose_double(self, view): return view.score == (1, 6)"
    (tmp_path / "my bot.py").write_text(f"{Path(agents.__file__).read_text()}\n{code}")
    monkeypatch.chdir(tmp_path)
    with closing(load_agent("ubgi:tdg-engine ubgi --agent 'my bot.py:Trailer'")) as engine:
        engine.reseed(2**32 - 1)
        assert engine.has_cube
        assert engine.choose_double(MatchView(length=7, score=(1, 6)))
        assert not engine.choose_double(MatchView(length=7, score=(6, 1)))
        assert not engine.answers_doubles
        assert engine.choose_take(MatchView(on_roll=False)) is Answer.TAKE


@pytest.mark.parametrize(
    "cube", ["pass", "print('error unsupported')", "print('bestmove pass')", "1 / 0"]
)
def test_an_engine_has_no_cube_however_it_fails_to_answer(cube):
    with closing(load_agent(scripted(cube=cube))) as engine:
        assert not engine.choose_double(MatchView())
        assert not engine.has_cube
        assert str(engine.choose_play(MatchView(), Roll(3, 1))) == "8/5 6/5"


@pytest.mark.parametrize(
    ("play", "wanted"),
    [
        ("print('info', 'x' * 500_000); print('bestmove 24/21/20')", "24/20"),
        ("print('x' * 500_000, file=sys.stderr); print(' bestmove 8/5, 6/5\\r')", "8/5 6/5"),
    ],
)
def test_chatter_is_skipped_and_any_usual_notation_is_read(play, wanted):
    assert opening_play(scripted(play)) == wanted


@pytest.mark.parametrize(
    ("play", "cause"),
    [
        ("print('bestmove 24/18')", "played '24/18' with 31 in 4HPwATDgc/ABMA: no die"),
        ("print('bestmove pass')", "you must play 2 of your dice"),
        ("print('bestplay 8/5 6/5')", "cannot read 'bestplay"),
        ("print('bestcube double')", "answered 'bestcube double'"),
        ("print('error bad_state no net')", "answered 'error bad_state no net'"),
        ("1 / 0", "ended its process with status 1: ZeroDivisionError"),
        ("time.sleep(999)", "sent no bestmove in 0.05 s"),
        ("[print('info') for _ in iter(int, 1)]", "sent no bestmove in 0.05 s"),
    ],
)
def test_a_failure_names_its_cause(play, cause, monkeypatch):
    if "sent no" in cause:
        monkeypatch.setattr(bridge, "ANSWER_SECONDS", 0.05)
    with pytest.raises(InputError, match=cause):
        opening_play(scripted(play))


def test_an_engine_that_died_is_started_again(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    once = "print('bestmove 6/off') if os.path.exists('died') else sys.exit(os.mkdir('died'))"
    view = MatchView(Position.from_points({6: 1}, {6: 1}))
    with closing(load_agent(scripted(once))) as engine:
        with pytest.raises(InputError, match="ended its process"):
            engine.choose_play(view, Roll(6, 6))
        assert engine.choose_play(view, Roll(6, 6)).result.is_over


def test_a_hung_engine_ends_when_its_controller_is_killed(tmp_path):
    os.mkfifo(pipe := tmp_path / "held")
    hang = f"held = open({str(pipe)!r}, 'w'); time.sleep(999)"
    code = "from tdg_engine import *; import sys; "
    code += "load_agent(sys.argv[1]).choose_play(MatchView(), Roll(3, 1))"
    with (
        subprocess.Popen([sys.executable, "-c", code, scripted(hang)]) as controller,
        pipe.open() as held,
    ):
        controller.send_signal(signal.SIGKILL)
        assert select.select([held], [], [], 60)[0], "the engine still holds its end of the pipe"


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("no-such-engine --ubgi", "there is no program 'no-such-engine'"),
        ("engine.py", "is not executable"),
        ("'engine.py", "no closing quotation"),
        ("true", "ended its process with status 0"),
    ],
)
def test_a_bad_command_gets_one_line(command, cause, tmp_path, monkeypatch):
    (tmp_path / "engine.py").touch()
    monkeypatch.chdir(tmp_path)
    with pytest.raises(InputError, match=cause):
        opening_play(f"ubgi:{command}")


@pytest.mark.parametrize(
    ("command", "name"),
    [("python3 -u engines/runner.py", "Bot_runner"), ("./wildbg --ubgi net.onnx", "Bot_wildbg")],
)
def test_a_bot_is_named_after_its_engine(command, name):
    assert account_name(parse_agent(f"ubgi:{command}")) == name
