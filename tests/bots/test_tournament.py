import asyncio
import csv
import json
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from tdg_bots import resume_tournament, run_tournament
from tdg_bots.tournament import cli
from tdg_engine import InputError
from tdg_engine.formats import read_match
from tests.bots import agents
from tests.commands import installed, invoke, process


def user(name):
    return f"{agents.__file__}:{name}"


def tournament(*arguments):
    return invoke(cli.app, *arguments)


def test_a_round_robin_ranks_the_agents_and_keeps_every_match(tmp_path):
    out = tmp_path / "event"
    given = ["random", "tdg21.npz", "pubeval"]
    ran = tournament("run", *given, "--matches", 20, "--length", 3, "--mat", "--out", out, "--json")
    results = json.loads(ran.stdout)
    assert [row["agent"] for row in results["standings"]] == ["tdg21.npz", "pubeval", "random"]
    assert all(0 < row["elo_error"] < 1000 for row in results["standings"])
    pairing = results["pairings"][0]
    assert (pairing["first"], pairing["second"], pairing["wins"]) == ("random", "tdg21.npz", 0)
    assert json.loads((out / "results.json").read_text()) == results

    files = sorted((out / "matches").iterdir())
    first, second = (read_match(file).record for file in files[:2])
    assert len(files) == 60
    assert first.players == second.players[::-1]
    assert first.actions[0] == second.actions[0]

    assert "holds a tournament" in tournament("run", *given, "--out", out).stderr
    assert "wins against" in tournament("report", out).stdout


@pytest.mark.parametrize(
    "kind", [{"length": 3}, {"length": 0, "jacoby": True}, {"length": 0, "cubeless": True}]
)
def test_the_number_of_workers_changes_nothing(kind):
    one, three = (
        run_tournament(["tdg00:noise=0.1", "pubeval"], matches=15, workers=workers, **kind)
        for workers in (1, 3)
    )
    assert one == three
    assert one.pairings[0].adjusted_error < one.pairings[0].ppg_error


def test_compiled_games_are_those_that_the_referee_would_play():
    settings = {"matches": 30, "length": 0, "cubeless": True, "luck": False, "workers": 1}
    compiled, refereed = (
        run_tournament(["tdg21", "pubeval"], mat=mat, **settings).pairings for mat in (False, True)
    )
    assert compiled == refereed


def test_after_a_kill_resume_gives_the_results_of_an_unbroken_run(tmp_path):
    given, out = ["random", user("Doubler"), user("First")], tmp_path / "event"
    flags = ["--matches", 30, "--length", 1, "--no-luck"]
    with subprocess.Popen(installed("tdg-tournament", "run", *given, *flags, "--out", out)) as run:
        log = out / "batches.jsonl"
        while run.poll() is None and not (log.exists() and log.read_bytes().count(b"\n") > 5):
            pass
        run.kill()
    with log.open("ab") as file:
        file.write(b"[44,[[1,")
    assert not json.loads(tournament("report", out, "--json").stdout)["finished"]
    assert resume_tournament(out) == run_tournament(given, matches=30, length=1, luck=False)


@pytest.mark.parametrize(
    ("agent", "reason"),
    [
        ("Crasher", "crashed in agents.py"),
        ("Exiter", "status 7"),
        ("Hanger", "gave no answer"),
        ("Cheat", "illegally"),
    ],
)
def test_a_faulty_agent_forfeits_and_the_event_goes_on(agent, reason):
    seconds = 1 if agent == "Hanger" else 30
    results = run_tournament(
        [user(agent), "random"], matches=2, length=1, luck=False, move_seconds=seconds
    )
    assert (results.finished, results.pairings[0].wins) == (True, 0)
    assert [reason in forfeit.reason for forfeit in results.forfeits] == [True, True]


def test_names_and_reasons_stay_text_everywhere(tmp_path):
    shutil.copy(agents.__file__, tmp_path / "=<b>[red].py")
    given = ["=<b>[red].py:Crasher", "=<b>[red].py:Chatterbox", "random"]
    flags = ["--matches", 2, "--length", 1, "--no-luck", "--mat", "--out", "event", "--json"]
    ran = process("tdg-tournament", "run", *given, *flags, cwd=tmp_path)
    assert {row["agent"] for row in json.loads(ran.stdout)["standings"]} == set(given)
    page = (tmp_path / "event" / "report.html").read_text()
    assert "&lt;script&gt;" in page
    assert not any(raw in page for raw in ("<script", "<b>", "\x1b"))
    for path in (tmp_path / "event").glob("*.csv"):
        cells = [cell for row in csv.reader(path.read_text().splitlines()) for cell in row]
        assert not any(cell.startswith("=") for cell in cells)
    assert "\x1b" not in tournament("report", tmp_path / "event").stdout


def test_sprt_stops_a_clear_test_early():
    results = run_tournament(["pubeval", "random"], matches=2000, length=1, sprt=(0, 50))
    assert results.sprt.accepted == "elo1"
    assert results.played < 100


def test_a_toml_file_names_agents_beside_it_and_flags_override_it(tmp_path):
    shutil.copy(agents.__file__, tmp_path / "mine.py")
    text = 'agents = ["mine.py:First", "random", "random"]\r\nmatches = 50\r\ngauntlet = true\r\n'
    (tmp_path / "event.toml").write_text(text + "length = 1\r\nluck = false\r\n", "utf-16")
    ran = tournament("run", tmp_path / "event.toml", "--matches", 2, "--json")
    pairings = [(row["second"], row["matches"]) for row in json.loads(ran.stdout)["pairings"]]
    assert pairings == [("random", 2), ("random #2", 2)]


@pytest.mark.parametrize(
    ("given", "settings", "cause"),
    [
        (["pubevel", "random"], {}, "did you mean pubeval"),
        (["tdg21:plys=2", "random"], {}, "did you mean ply"),
        (["pubeval", "random"], {"matchs": 3}, "did you mean matches"),
        (["pubeval"], {}, "2 to 64 agents"),
        (["pubeval", "random"], {"matches": 0}, "matches"),
        (["pubeval", "login:bob"], {}, "give --server"),
        ([user("Nobody"), "random"], {}, "no subclass"),
    ],
)
def test_a_mistake_is_refused_before_the_first_game(tmp_path, given, settings, cause):
    with pytest.raises(InputError, match=cause):
        run_tournament(given, out=tmp_path / "event", **settings)
    assert not (tmp_path / "event").exists()


def test_a_script_needs_no_main_guard_and_may_be_called_bots(tmp_path):
    (tmp_path / "bots.py").write_text(
        "from tdg_bots import run_tournament\n"
        "print(run_tournament(['random', 'random'], matches=2, length=1, luck=False).played)\n"
    )
    assert subprocess.check_output([sys.executable, "bots.py"], cwd=tmp_path, text=True) == "2\n"


async def test_it_runs_inside_a_running_event_loop():
    assert asyncio.get_running_loop()
    settings = {"matches": 2, "length": 1, "luck": False, "workers": 1}
    assert run_tournament(["random", "random"], server="own", **settings).played == 2


def test_a_folder_of_the_first_release_is_resumed(tmp_path):
    folder = shutil.copytree(Path(__file__).with_name("folder_version_1"), tmp_path / "event")
    results = resume_tournament(folder)
    assert (results.played, results.finished) == (4, True)
    assert results == run_tournament(["random", "random"], matches=4, length=1, luck=False)
