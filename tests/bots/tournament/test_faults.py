"""Agents that crash, hang or break the rules."""

import pytest

from tdg_bots import run_tournament
from tdg_engine import Agent, MatchView
from tdg_engine.agents.turns import AgentFaultError
from tests.bots.tournament.helpers import QUICK, QUICK_FLAGS, user
from tests.commands import process


class Segfaulter(Agent):
    def choose_play(self, view, roll):
        import ctypes

        ctypes.string_at(0)


@pytest.mark.parametrize(
    ("agent", "reason", "trace"),
    [
        (user("Crasher"), "crashed in agents.py", "Traceback (most recent call last)"),
        (user("Exiter"), "status 7", ""),
        (user("Hanger"), "gave no answer", "in choose_play"),
        (user("Cheat"), "illegally", ""),
        (Segfaulter, "died of signal", "in choose_play"),
    ],
    ids=["crash", "exit", "hang", "illegal play", "segfault"],
)
def test_a_faulty_agent_forfeits_and_the_folder_tells_why(agent, reason, trace):
    seconds = 1 if "answer" in reason else 60
    results = run_tournament([agent, "random"], matches=2, move_seconds=seconds, **QUICK)
    assert results.finished
    assert results.pairings[0].wins == 0
    files = sorted((results.folder / "forfeits").iterdir())
    assert len(files) == 2
    for forfeit, file in zip(results.forfeits, files, strict=True):
        assert reason in forfeit.reason
        assert MatchView.from_id(forfeit.position).length == 1
        assert len(forfeit.roll) == 2
        assert f"Position ID: {forfeit.position}\nRoll: {forfeit.roll}\n" in file.read_text()
        assert trace in file.read_text()
        assert "\x1b" not in file.read_text()


def test_debugging_raises_the_first_fault_with_the_agents_own_exception():
    with pytest.raises(AgentFaultError, match="Crasher crashed") as raised:
        run_tournament(["random", user("Crasher")], debug=True, **QUICK)
    assert isinstance(raised.value.__cause__, RuntimeError)


@pytest.fixture
def stopping_agent(tmp_path):
    (tmp_path / "mine.py").write_text(
        "from tdg_engine import Agent\n"
        "class Mine(Agent):\n"
        "    def choose_play(self, view, roll):\n"
        "        secret = 6 * 7\n"
        "        breakpoint()\n"
        "        return 1 / 0\n"
    )
    return f"{tmp_path / 'mine.py'}:Mine"


def test_the_debug_flag_reaches_a_breakpoint_and_stops_at_the_fault(stopping_agent):
    arguments = ["run", stopping_agent, "random", "--debug", *QUICK_FLAGS]
    ran = process("tdg-tournament", *arguments, input="p secret\nc\n")
    assert ran.status == 1
    assert "(Pdb) 42" in ran.stdout
    assert ran.stderr.count("Position ID:") == 1
    assert "return 1 / 0" in ran.stderr
    assert ran.stderr.count("  File ") == 1, "the traceback begins in the agent"


def test_without_the_debug_flag_a_breakpoint_says_what_it_needs(stopping_agent):
    results = run_tournament([stopping_agent, "random"], matches=1, **QUICK)
    assert "--debug" in results.forfeits[0].reason
