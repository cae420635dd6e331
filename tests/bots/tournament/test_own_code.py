"""Users' agents as files, classes and objects, and what happens when they are edited."""

import importlib
import json
import subprocess
import sys
import threading
from pathlib import Path

import pytest

from tdg_bots import resume_tournament, run_tournament
from tdg_engine import Agent, InputError, load_agent
from tests.bots.tournament.helpers import QUICK, stop_after, tournament, write_version

EXAMPLES = Path(__file__).parents[3] / "examples"


class Picker(Agent):
    owner = None

    def __init__(self, index=0):
        self.index = index

    def choose_play(self, view, roll):
        type(self).owner = type(self).owner or self
        assert type(self).owner is self, "another entrant shares this class"
        return view.position.legal_plays(roll)[self.index]


def test_two_versions_of_a_bot_keep_their_own_modules_by_name_and_as_objects(tmp_path):
    names = [write_version(tmp_path / "v1", "bad"), write_version(tmp_path / "v2", "good")]
    by_name = run_tournament(names, matches=10, **QUICK)
    as_objects = run_tournament([load_agent(name) for name in names], matches=10, **QUICK)
    assert not by_name.forfeits + as_objects.forfeits
    assert by_name.pairings[0].wins <= 2
    assert as_objects.pairings[0].ppg == by_name.pairings[0].ppg


@pytest.mark.parametrize("debug", [False, True])
def test_classes_and_objects_enter_and_share_no_state(debug):
    results = run_tournament([Picker, Picker(-1), "random"], matches=2, debug=debug, **QUICK)
    assert {row.agent for row in results.standings} == {"Picker", "Picker #2", "random"}
    assert not results.forfeits
    assert Picker.owner is None


def test_a_net_agent_enters_as_an_object():
    settings = {"matches": 4, "debug": True} | QUICK
    agent = load_agent("tdg00")
    agent.warm_up()
    as_object, by_name = (run_tournament([one, "pubeval"], **settings) for one in (agent, "tdg00"))
    assert as_object.times[0].decisions == by_name.times[0].decisions


def test_an_object_is_kept_as_it_entered_though_its_module_is_gone(tmp_path, monkeypatch):
    module = tmp_path / "fleeting.py"
    module.write_text(
        "from tdg_engine import Agent\n"
        "def pick(plays, index): return plays[index]\n"
        "class Bot(Agent):\n"
        "    def choose_play(self, view, roll):\n"
        "        return pick(view.position.legal_plays(roll), self.index)\n"
    )
    monkeypatch.syspath_prepend(tmp_path)
    agent = importlib.import_module("fleeting").Bot()
    agent.index = -1
    whole = run_tournament([agent, "random"], matches=6, out=tmp_path / "event", **QUICK)
    del sys.modules["fleeting"]
    module.unlink()
    stop_after(whole.folder, 1)
    assert not whole.forfeits
    assert resume_tournament(whole.folder.rename(tmp_path / "moved")) == whole


def test_an_object_that_cannot_be_copied_is_refused():
    with pytest.raises(InputError, match=r"Picker cannot be copied.*give its class"):
        run_tournament([Picker(threading.Lock()), "random"], **QUICK)


@pytest.mark.parametrize("file", ["bot.py", "util.py", "choice.txt"])
def test_resuming_after_an_edit_is_refused_unless_it_is_allowed(tmp_path, file):
    name, out = write_version(tmp_path / "v1", "bad"), tmp_path / "event"
    run_tournament([name, "random"], matches=4, out=out, debug=True, **QUICK)
    stop_after(out, 1)
    edited = tmp_path / "v1" / file
    edited.write_text("good" if file == "choice.txt" else edited.read_text() + "# better\n")

    refused = tournament("resume", out)
    assert refused.status == 2
    assert f"({edited})" in refused.stderr
    assert "--allow-changes" in refused.stderr
    allowed = tournament("resume", out, "--allow-changes", "--debug", "--json")
    assert json.loads(allowed.stdout)["notes"] == [f"{name} was changed after 2 matches."]


def test_a_package_is_hashed_with_the_data_that_it_reads_but_not_its_log(tmp_path, monkeypatch):
    package = tmp_path / "mypack"
    package.mkdir()
    texts = {
        "__init__.py": "",
        "unused.py": "",
        "weights1.bin": "0",
        "moves.txt": "",
        "book.py": "from pathlib import Path\nHERE = Path(__file__).parent\n",
        "bot.py": "from tdg_engine import Agent\nfrom .book import HERE\n"
        "INDEX = int((HERE / f'weights{1}.bin').read_text())\n"
        "(HERE / 'moves.txt').write_text('started')\n"
        "class Bot(Agent):\n"
        "    def choose_play(self, view, roll): return view.position.legal_plays(roll)[INDEX]\n",
    }
    for name, text in texts.items():
        (package / name).write_text(text)
    monkeypatch.chdir(tmp_path)
    results = run_tournament(["mypack.bot:Bot", "random"], matches=1, **QUICK)
    files = json.loads((results.folder / "tournament.json").read_text())["agents"][0]["files"]
    assert {Path(file).name for file in files} == texts.keys() - {"unused.py", "moves.txt"}


def test_an_edit_in_mid_tournament_stops_it_before_the_new_code_is_loaded(tmp_path):
    (tmp_path / "mine.py").write_text(
        "from tdg_engine import Agent\n"
        "class Mine(Agent):\n"
        "    def choose_play(self, view, roll):\n"
        "        with open(__file__, 'a') as file: file.write('# edited\\n')\n"
    )
    with pytest.raises(InputError, match=r"mine\.py was changed while"):
        run_tournament([f"{tmp_path / 'mine.py'}:Mine", "random"], matches=2, **QUICK)


def test_the_example_compares_two_versions_of_an_agent():
    command = [sys.executable, EXAMPLES / "compare_two_versions.py"]
    output = subprocess.check_output(command, text=True)
    assert "1. Cautious" in output
    assert output.endswith("The new version is better.\n")
