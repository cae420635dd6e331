"""What `tdg_engine` exports, used as its manual says."""

import inspect
import pickle
import shutil
import subprocess
import sys
from importlib import metadata
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest

import tdg_engine
from tdg_engine import (
    AmbiguousPlayError,
    IllegalPlayError,
    ImpossiblePositionError,
    ImpossibleViewError,
    InputError,
    MatchView,
    Owner,
    Position,
    Roll,
    UnreadablePlayError,
    analyse,
    hint,
    load_agent,
    play_match,
    read_match,
    rollout,
)
from tdg_engine.agents.shipped import NETS_FOLDER
from tests.engine import pasted
from tests.engine.boards import random_positions
from tests.engine.matches import THREE_BLUNDERS, as_filed

START = "4HPwATDgc/ABMA"


def test_a_script_can_do_what_the_commands_do_and_prints_nothing(tmp_path, capsys):
    view = MatchView.from_id(START)
    engine = load_agent("tdg40:ply=2")
    assert engine.rank_plays(view, Roll(3, 1))[0].equity == pytest.approx(0.21, abs=0.05)
    assert not engine.judge_cube(view).double
    assert engine.evaluate([view.position] * 10).shape == (10, 5)
    assert len(rollout(view, Roll(4, 1), trials=4, agent="tdg40").plays) == 3
    record = play_match(engine, load_agent("pubeval"), length=3, seed=1)
    record.save(tmp_path / "match.mat")
    ours, theirs = analyse(read_match(tmp_path / "match.mat"), agent="tdg40").players
    assert ours.pr < theirs.pr
    assert not capsys.readouterr().out


def test_every_export_exists_and_has_a_docstring_of_its_own():
    for name in set(tdg_engine.__all__) - {"ALL_ROLLS", "__version__"}:
        text = inspect.getdoc(getattr(tdg_engine, name))
        assert text.partition("\n\n")[0].endswith("."), name
    assert tdg_engine.__version__ == metadata.version("tdgammon")
    assert not hasattr(tdg_engine, "no_such_name")


def test_rules_and_files_load_without_numpy():
    script = (
        "import sys, tdg_engine as t; t.read_match, t.hint, t.analyse;"
        f"str(t.MatchView.from_id('{START}')); sys.exit('numpy' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", script]).returncode == 0


TWO_BLOTS = Position.from_points({13: 2}, {15: 1, 13: 1})


@pytest.mark.parametrize(
    ("text", "error"),
    [("thirteen", UnreadablePlayError), ("13/2", IllegalPlayError), ("13/9", AmbiguousPlayError)],
)
def test_each_kind_of_bad_play_has_its_error(text, error):
    with pytest.raises(error) as caught:
        TWO_BLOTS.parse_play(text, Roll(3, 1))
    assert isinstance(caught.value, InputError)
    assert isinstance(caught.value, ValueError)
    assert str(pickle.loads(pickle.dumps(caught.value))) == str(caught.value)


def test_a_path_is_taken_wherever_a_file_is_named(tmp_path):
    net = Path(shutil.copy(NETS_FOLDER / "tdg00.npz", tmp_path / "my net.npz"))
    (position := tmp_path / "position.txt").write_text(pasted.XG_CLIPBOARD)
    THREE_BLUNDERS.save(match := tmp_path / "match.sgf")
    assert load_agent(net).rank_plays(MatchView(), Roll(3, 1))
    assert play_match(net, "random", length=1, seed=1).players[0] == "my net.npz"
    assert hint(position, agent=net).situation.roll == Roll(6, 3)
    assert rollout(position, agent=net, trials=2, truncate=1).plays
    assert analyse(match, agent=net).file == match


def test_text_is_never_taken_for_the_name_of_a_position_file():
    with pytest.raises(InputError, match=r"pass Path\('a.xgp'\)"):
        hint("a.xgp")


@pytest.mark.parametrize("suffix", [".mat", ".txt", ".SGF"])
def test_a_record_is_saved_by_its_suffix(tmp_path, suffix):
    THREE_BLUNDERS.save(str(tmp_path / f"match{suffix}"))
    assert as_filed(read_match(tmp_path / f"match{suffix}").record) == as_filed(THREE_BLUNDERS)
    with pytest.raises(InputError, match="is saved as"):
        THREE_BLUNDERS.save(tmp_path / "match.xg")


@pytest.mark.parametrize(
    ("view", "cause"),
    [
        (MatchView(cube=0), "power of two"),
        (MatchView(cube=3), "power of two"),
        (MatchView(max_cube=0), "limit"),
        (MatchView(length=5, score=(7, 0)), "already over"),
        (MatchView(length=5, score=(-1, 0)), "cannot stand"),
        (MatchView(length=-1), "length"),
        (MatchView(length=5, crawford=True), "Crawford"),
        (MatchView(cube=2, owner="me"), "Owner"),
        (MatchView(Position.from_points({}, {6: 1})), "game is over"),
    ],
)
def test_an_impossible_view_is_refused_with_its_cause(view, cause):
    questions = [
        lambda: hint(view, agent="tdg00"),
        lambda: rollout(view, agent="tdg00"),
        lambda: load_agent("tdg00").judge_cube(view),
        lambda: load_agent("random").choose_play(view, Roll(3, 1)),
    ]
    for ask in questions:
        with pytest.raises(ImpossibleViewError, match=cause):
            ask()


def test_a_position_is_made_from_its_own_counts():
    for position in random_positions(200, seed=1)[::10]:
        assert Position.from_counts(position.mine, position.theirs) == position
        assert Position.from_counts(position.mine[1:], position.theirs[1:]) == position
        assert eval(repr(position)) == position


def test_counts_may_come_from_numpy():
    side = np.array(Position.start().mine, np.int8)
    assert Position.from_counts(side, side).pip_counts() == (167, 167)


@pytest.mark.parametrize(
    "side",
    [[0] * 24, [14] + [0] * 25, [0] * 24 + [16], [14.5, 0.5] + [0] * 24, [16, -1] + [0] * 24],
)
def test_impossible_counts_are_refused(side):
    with pytest.raises(ImpossiblePositionError):
        Position.from_counts(side, Position.start().theirs)


ENDING = MatchView(
    Position.from_points({25: 1, 6: 7, 1: 2}, {23: 1, 3: 2}),
    cube=2,
    owner=Owner.OPPONENT,
    length=7,
    score=(4, 2),
)


def test_a_view_prints_as_a_board():
    assert str(ENDING).splitlines() == [
        " 13 14 15 16 17 18      19 20 21 22 23 24",
        "+------------------+---+------------------+",
        "| .  .  .  .  .  . | X | .  .  .  O  .  . |  O: score 2, 29 pips, 12 off",
        "|                  |   |          O       |",
        "|                  |   |                  |",
        "|                  |   |                  |",
        "|                  |   |                  |  Match to 7",
        "|                  |   |                  |  Cube 2, O's",
        "|                  |   | 7                |  X on roll",
        "|                  |   | X                |",
        "|                  |   | X                |",
        "|                  |   | X              X |",
        "| .  .  .  .  .  . |   | X  .  .  .  O  X |  X: score 4, 69 pips, 5 off",
        "+------------------+---+------------------+",
        " 12 11 10  9  8  7       6  5  4  3  2  1",
    ]
    assert "Cube" not in str(ENDING.position)


def test_a_notebook_gets_a_picture_with_every_checker():
    for shown in (Position.start(), MatchView()):
        picture = ElementTree.fromstring(shown._repr_svg_())
        assert len(picture.findall("{http://www.w3.org/2000/svg}circle")) == 30


def test_a_view_gives_back_its_identifiers():
    assert MatchView.from_id(ENDING.xgid()) == ENDING
    assert MatchView.from_id(ENDING.gnu_id()) == ENDING


def test_results_print_as_the_commands_print_them():
    assert " 1. 8/5 6/5 " in str(hint(START, "31", agent="tdg40"))
    assert "No double" in str(rollout(START, trials=2, truncate=1, agent="tdg40"))
    assert "5-point match" in str(analyse(THREE_BLUNDERS, agent="tdg40"))
    assert "31: 6/3 3/2" in str(THREE_BLUNDERS)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"trials": 1}, "trials must be from 2"),
        ({"plays": ["8/5 6/5"], "roll": None}, "only if the dice are given"),
        ({"plays": ["8/2"]}, "no die"),
        ({"agent": "pubeval"}, "not a net"),
        ({"agent": "tdg00:ply=4"}, "1, 2 or 3-ply"),
    ],
)
def test_a_rollout_that_cannot_be_made_is_refused(options, cause):
    with pytest.raises(InputError, match=cause):
        rollout(START, **{"roll": "31", "agent": "tdg00"} | options)
