import asyncio
import csv
import json
import shlex
import shutil
import subprocess
import sys
from contextlib import suppress
from pathlib import Path
from types import SimpleNamespace

import pytest

from tdg_bots import resume_tournament, run_tournament
from tdg_engine import InputError, MatchView, Roll
from tdg_engine.formats import read_match
from tests.bots import agents
from tests.bots.tournament.helpers import QUICK, stop_after, tournament, user
from tests.commands import installed, process


def test_a_round_robin_ranks_the_agents_and_keeps_every_match(tmp_path):
    out = tmp_path / "event"
    given = ["random", "tdg21.npz", "pubeval"]
    ran = tournament(
        "run",
        *given,
        "--matches",
        20,
        "--length",
        3,
        "--workers",
        1,
        "--mat",
        "--out",
        out,
        "--json",
    )
    results = json.loads(ran.stdout)
    assert [row["agent"] for row in results["standings"]] == ["tdg21.npz", "pubeval", "random"]
    assert all(0 < row["elo_error"] < 1000 for row in results["standings"])
    pairing = results["pairings"][0]
    assert (pairing["first"], pairing["second"]) == ("random", "tdg21.npz")
    assert pairing["wins"] == 0
    assert "rounds" not in results
    page = (out / "report.html").read_text()
    assert all(part in page for part in ("Cross table", "<svg", "Time for a decision", " ms<"))
    assert json.loads((out / "results.json").read_text()) == results

    files = sorted((out / "matches").iterdir())
    first, second = (read_match(file).record for file in files[:2])
    assert len(files) == 60
    assert first.players == second.players[::-1]
    assert first.actions[0] == second.actions[0]

    assert "holds a tournament" in tournament("run", *given, "--out", out).stderr
    assert "wins against" in tournament("report", out).stdout


@pytest.mark.parametrize("kind", [{"length": 3}, {"length": 0, "jacoby": True}])
def test_the_number_of_workers_changes_nothing(kind):
    one, two = (
        run_tournament(["tdg00:noise=0.1", "pubeval"], matches=15, **kind, **venue)
        for venue in ({"debug": True}, {"workers": 2})
    )
    assert one == two
    assert one.pairings[0].adjusted_error < one.pairings[0].ppg_error


def test_compiled_games_are_those_that_the_referee_would_play():
    settings = {"matches": 30, "length": 0, "cubeless": True, "luck": False, "workers": 1}
    compiled, refereed = (
        run_tournament(["tdg21", "pubeval"], mat=mat, debug=True, **settings)
        for mat in (False, True)
    )
    assert compiled == refereed
    assert [row.agent for row in compiled.times] == ["tdg21", "pubeval"]


def test_after_a_kill_resume_gives_the_results_of_an_unbroken_run(tmp_path):
    given, out = ["random", user("Doubler"), user("First")], tmp_path / "event"
    flags = ["--matches", 30, "--length", 1, "--no-luck", "--workers", 2]
    with subprocess.Popen(installed("tdg-tournament", "run", *given, *flags, "--out", out)) as run:
        log = out / "batches.jsonl"
        while run.poll() is None and not (log.exists() and log.read_bytes().count(b"\n") > 5):
            with suppress(subprocess.TimeoutExpired):
                run.wait(0.01)
        run.kill()
    with log.open("ab") as file:
        file.write(b"[44,[[1,")
    assert not json.loads(tournament("report", out, "--json").stdout)["finished"]
    assert resume_tournament(out) == run_tournament(given, matches=30, debug=True, **QUICK)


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


def test_sprt_runs_until_it_decides_and_without_luck():
    results = run_tournament(["pubeval", "random"], length=1, sprt=(0, 10), debug=True)
    assert results.sprt.accepted == "elo1"
    assert 20 < results.played < 200
    assert results.planned == 100_000
    assert results.pairings[0].adjusted is None


def test_sprt_keeps_to_the_matches_that_are_given():
    results = run_tournament(["random", "random"], matches=4, sprt=(0, 10), **QUICK)
    assert results.played == 4
    assert results.sprt.accepted is None


def test_pr_tells_agents_apart_and_lists_errors_that_can_be_looked_up(tmp_path):
    settings = {"matches": 2, "pr": True, "debug": True, "out": tmp_path / "event"} | QUICK
    results = run_tournament(["tdg31", "random"], **settings)
    strong, weak = results.standings
    assert strong.pr < 20 < weak.pr
    errors = [error for error in results.worst_errors if error.agent == "random"]
    assert [error.loss for error in errors] == sorted((one.loss for one in errors), reverse=True)
    assert len(errors) == 10
    position = MatchView.from_id(errors[0].position).position
    roll = Roll(*map(int, errors[0].roll))
    assert position.parse_play(errors[0].made, roll) != position.parse_play(errors[0].best, roll)
    assert errors[0].position in str(results)
    assert errors[0].position in (results.folder / "report.html").read_text()
    assert resume_tournament(results.folder) == results


@pytest.mark.parametrize("format", ["swiss", "knockout"])
def test_an_event_of_rounds_resumes_exactly(tmp_path, format):
    given, out = ["random", user("First"), "random", user("First"), "random"], tmp_path / "event"
    flags = ["--format", format, "--matches=2", "--length=1", "--no-luck", "--workers=2"]
    whole = json.loads(tournament("run", *given, *flags, "--out", out, "--json").stdout)
    assert len(whole["rounds"]) == 3
    assert whole["rounds"][0].keys() == {"pairs", "bye"}
    assert whole["played"] == whole["planned"]
    for batches in (3, 1):
        stop_after(out, batches)
        assert "Swiss" in (text := tournament("report", out).stdout) or "knockout" in text
        assert resume_tournament(out, debug=True).to_json() == whole


def test_the_report_says_that_an_engine_has_no_cube():
    example = Path(__file__).parents[3] / "examples" / "ubgi_engine.py"
    engine = f"ubgi:{shlex.join([sys.executable, str(example)])}"
    results = run_tournament([engine, "random"], matches=2, **QUICK | {"length": 2})
    assert not results.forfeits
    assert f"{engine} has no cube" in str(results)
    assert "has no cube" in (results.folder / "report.html").read_text()
    assert str(example) in (results.folder / "tournament.json").read_text()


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
        (["pubeval", "random"], {"format": "swis"}, "did you mean swiss"),
        (["pubeval", "random"], {"rounds": 3}, "swiss format only"),
        (["pubeval", "random"], {"format": "swiss", "gauntlet": True}, "does not go with"),
        (["pubeval", "random"], {"debug": True, "server": "own"}, "one process"),
        (["pubeval", 3], {}, "is not an agent"),
        ([user("Nobody"), "random"], {}, "no subclass"),
    ],
)
def test_a_mistake_is_refused_before_the_first_game(tmp_path, given, settings, cause):
    with pytest.raises(InputError, match=cause):
        run_tournament(given, out=tmp_path / "event", **QUICK | settings)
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
    results = run_tournament(["random", "random"], server="own", **settings)
    assert results.played == 2
    shown = []
    results._repr_pretty_(SimpleNamespace(text=shown.append), False)  # as a notebook calls it
    assert "1. random" in shown[0]
