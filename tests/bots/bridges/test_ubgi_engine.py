"""Our agents as a UBGI engine."""

import io
from contextlib import closing

import pytest

from tdg_bots.bridges.ubgi.engine import Engine
from tdg_engine import Agent, Position, Roll
from tdg_engine.agents.shipped import BEST_NET
from tdg_engine.agents.specs import parse_agent
from tdg_engine.formats import parse_position_id, position_id
from tdg_engine.rules.notation import parse_hops
from tests.bots import agents
from tests.commands import process

START = "position gnubgid 4HPwATDgc/ABMA"


class OneStep(Agent):
    def choose_play(self, view, roll):
        return view.position.play_from_steps(roll, [(5, 0)])


class Cubeless(agents.First):
    """It shows what it was told by crashing."""

    def choose_play(self, view, roll):
        raise ValueError(f"cubeless={view.cubeless} score={view.score}")


def replies(*commands, agent=BEST_NET):
    output = io.BytesIO()
    with closing(Engine(parse_agent(agent))) as engine:
        engine.serve(io.BytesIO("\n".join(commands).encode()), output)
    return output.getvalue().decode().splitlines()


def test_the_greeting_declares_the_keys_and_loads_no_agent():
    greeting = replies("ubgi", agent=f"{agents.__file__}:Nobody")
    assert "proto 0.2" in greeting
    assert "key game.variant enum backgammon backgammon" in greeting
    assert greeting[-1] == "ubgiok"
    assert "key engine.ply int 1..4 3 search depth" in replies("keys", agent="tdg30")


@pytest.mark.parametrize(
    ("identifier", "dice", "wanted"),
    [
        ("4HPwATDgc/ABMA", "6 1", "13/7"),
        ("Np7BQSCYZ/AAWA", "5 3", "bar"),
        ("/z0AADDeaxsAAA", "5 5", "off"),
        ("t02oASACAAAAAA", "5 1", "bestmove 2/1 1/off"),
    ],
)
def test_the_runners_check_is_passed(identifier, dice, wanted):
    setup = ["set game.variant backgammon", "isready", "newgame"]
    ready, answer = replies(*setup, f"position gnubgid {identifier}", f"dice {dice}", "go chequer")
    assert ready == "readyok"
    assert wanted in answer
    position, roll = parse_position_id(identifier), Roll.parse(dice)
    steps = parse_hops(answer.removeprefix("bestmove "))
    assert len(position.play_from_steps(roll, steps).steps) == len(roll.dice)


def test_both_dice_are_used_on_the_last_checker():
    last = position_id(Position.from_points({5: 1}, {6: 2}))
    commands = f"position gnubgid {last}", "dice 6 2", "go"
    assert replies(*commands, agent=f"{__file__}:OneStep") == ["bestmove 5/3 3/off"]


def test_a_blocked_roll_is_passed():
    blocked = position_id(Position.from_points({25: 1}, {6: 2}))
    assert replies(f"position gnubgid {blocked}", "dice 6 6", "go") == ["bestmove pass"]


def test_a_controller_of_version_0_1_is_served():
    commands = "setoption name Variant value backgammon", START, "dice 3 1", "go role chequer"
    assert replies(*commands) == ["bestmove 8/5 6/5"]


def test_a_bare_position_is_played_without_a_cube_and_an_xgid_at_its_score():
    xgid = "position xgid XGID=-b----E-C---eE---c-e----B-:0:0:1:31:2:4:0:7:10"
    bare, scored = replies(START, "dice 3 1", "go", xgid, "go", agent=f"{__file__}:Cubeless")
    assert bare.endswith("cubeless=True score=(0, 0)")
    assert scored.endswith("cubeless=False score=(2, 4)")


def test_the_cube_is_judged_at_the_score():
    trailing = "position xgid XGID=-b----E-C---eE---c-e----B-:0:0:1:31:1:6:0:7:10"
    answers = replies(START, "go cube", trailing, "go cube", "go turn")
    assert answers == ["bestcube nodouble", "bestcube double", "bestturn cube=double move=8/5 6/5"]


def test_a_setting_is_kept_only_if_it_is_good():
    answers = replies("set engine.ply 2", "set engine.ply 9", "get engine.ply")
    assert answers[0].startswith("error bad_value engine.ply")
    assert answers[1:] == ["value engine.ply 2"]


def test_a_seed_repeats_the_plays():
    game = "set engine.seed 7", "dice 2 2", "go", "go", "go"
    plays = replies(*game, *game, agent="random")
    assert plays[:3] == plays[3:]
    assert len(set(plays)) > 1


@pytest.mark.parametrize(
    ("commands", "codes"),
    [
        (["go"], ["bad_state"]),
        (["dice 3 1", "newgame", "go"], ["bad_state"]),
        (["dice 3 1", "dice 9 9", "go"], ["bad_value", "bad_state"]),
        (["dice 3 1", "position gnubgid nonsense", "go"], ["bad_value", "bad_state"]),
        (["dice 3 1", "position fen x", "go"], ["bad_command", "bad_state"]),
        (["set game.variant nackgammon"], ["bad_value"]),
        (["set engine.book true", "get engine.book"], ["unsupported", "unsupported"]),
        (["", "x" * 100_000], ["bad_command"]),
    ],
)
def test_an_error_has_its_code_and_the_engine_carries_on(commands, codes):
    *errors, last = replies(*commands, "isready", "quit", "isready", agent="random")
    assert [error.split()[:2] for error in errors] == [["error", code] for code in codes]
    assert last == "readyok"


def test_an_agent_that_cannot_load_is_reported_before_readyok():
    error, ready = replies("isready", agent=f"{agents.__file__}:Nobody")
    assert "no subclass" in error
    assert ready == "readyok"


def test_the_command_keeps_an_agents_prints_from_the_controller():
    chatterbox = f"{agents.__file__}:Chatterbox"
    ran = process("tdg-engine", "ubgi", "--agent", chatterbox, input="dice 6 5\ngo\n")
    assert ran.status == 0
    assert [line.split()[0] for line in ran.stdout.splitlines()] == ["bestmove"]
    assert "thinking aloud" in ran.stderr
