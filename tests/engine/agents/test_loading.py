import pickle
import shutil
import sys
from pathlib import Path
from types import ModuleType

import pytest

from tdg_engine import InputError, MatchView, load_agent
from tdg_engine.agents.shipped import NETS_FOLDER
from tdg_engine.agents.specs import parse_agent

# The agent answers `choose_resignation` with an expression, so that a test can look inside it.
BOT = """
import importlib, pickle, sys
from pathlib import Path
from tdg_engine import Agent
{imports}

class Bot(Agent):
    def __init__(self, **options):
        self.options = options

    def choose_play(self, view, roll):
        return view.position.legal_plays(roll)[0]

    def choose_resignation(self, view):
        {statement}
        return {answer}
"""


@pytest.fixture(autouse=True)
def in_a_folder_of_its_own(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", sys.path.copy())


def write(name, text=""):
    Path(name).parent.mkdir(parents=True, exist_ok=True)
    Path(name).write_text(text)


def write_bot(name, answer="util.VERSION", imports="", statement="pass"):
    write(name, BOT.format(imports=imports, statement=statement, answer=answer))


def answers(*agents):
    return [agent.choose_resignation(MatchView()) for agent in agents]


@pytest.mark.parametrize(
    ("util", "code"),
    [
        ("util.py", {"imports": "import util"}),
        ("util.py", {"imports": "from . import util"}),
        ("util.py", {"statement": "import util"}),
        ("util.py", {"statement": "util = importlib.import_module('util')"}),
        ("util.py", {"statement": "import util", "answer": "pickle.loads(util.SAVED).version"}),
        ("lib/util.py", {"imports": "from lib import util"}),
        (
            "lib/util.py",
            {"imports": "sys.path.insert(0, str(Path(__file__).parent / 'lib')); import util"},
        ),
    ],
)
def test_two_versions_each_get_their_own_util(util, code):
    for version in (1, 2):
        write_bot(f"v{version}/bot.py", **code)
        saved = f"import pickle\nclass Net: version = {version}\nSAVED = pickle.dumps(Net())"
        write(f"v{version}/{util}", f"VERSION = {version}\n{saved}")
    first, second = load_agent("v1/bot.py:Bot"), load_agent("v2/bot.py:Bot")
    assert answers(first, second, first) == [1, 2, 1]
    assert "util" not in sys.modules


def test_one_file_loaded_twice_shares_no_state():
    write_bot("bot.py", "next(util.CALLS)", "import util")
    write("util.py", "import itertools; CALLS = itertools.count()")
    first, second = load_agent("bot.py:Bot"), load_agent("bot.py:Bot")
    assert answers(first, first, second) == [0, 1, 0]


def test_the_callers_module_of_the_same_name_is_neither_used_nor_lost(monkeypatch):
    monkeypatch.setitem(sys.modules, "util", mine := ModuleType("util"))
    write_bot("v1/bot.py", statement="import util")
    write("v1/util.py", "VERSION = 1")
    assert answers(load_agent("v1/bot.py:Bot")) == [1]
    assert sys.modules["util"] is mine


def test_a_module_that_only_the_other_version_has_is_not_found():
    write_bot("v1/bot.py", imports="import util")
    write("v1/util.py")
    write_bot("v2/bot.py", imports="import util")
    load_agent("v1/bot.py:Bot")
    with pytest.raises(InputError, match=r"v2/bot.py, line 5: ModuleNotFoundError"):
        load_agent("v2/bot.py:Bot")


def test_a_neighbour_shadows_nothing_that_is_installed():
    write_bot("bot.py", "colorsys.ONE_THIRD", "import colorsys")
    write("colorsys.py", "raise SystemExit")
    assert answers(load_agent("bot.py:Bot")) == [1 / 3]


@pytest.mark.parametrize("name", ["club.bots.best:Bot", "club/bots/best.py:Bot", "club:Bot"])
def test_a_package_loads_with_its_relative_imports_and_data(name):
    write("club/__init__.py", "from .bots.best import Bot")
    write("club/bots/__init__.py")
    write("club/util.py", "from importlib.resources import files; DATA = files('club') / 'w.txt'")
    write("club/w.txt", "weights")
    write_bot("club/bots/best.py", "util.DATA.read_text()", "from .. import util")
    agent = load_agent(f"{name},net=my.npz")
    assert answers(agent) == ["weights"]
    assert agent.options == {"net": "my.npz"}
    assert answers(load_agent(parse_agent(name).from_any_folder())) == ["weights"]


def test_an_agent_from_a_file_can_be_pickled():
    write_bot("bot.py", "self.options")
    assert answers(pickle.loads(pickle.dumps(load_agent("bot.py:Bot,a=1")))) == [{"a": "1"}]


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("nowhere.bot:Bot", "there is no module 'nowhere.bot'"),
        ("bot", "name the agent's class too"),
        ("bot:Other", "no subclass"),
        ("pubeval:fast", "key=value"),
        ("ubgi:", "give the engine's command"),
    ],
)
def test_a_wrong_name_is_explained(name, cause):
    write_bot("bot.py")
    with pytest.raises(InputError, match=cause):
        load_agent(name)


def test_a_ubgi_command_is_kept_whole():
    command = "python 'my engine.py' --net a.npz --at host:1,2"
    spec = parse_agent(f"ubgi:{command}")
    assert spec.options["command"] == command
    assert str(spec) == f"ubgi:{command}"


def test_a_path_is_a_file_whatever_its_name_holds():
    path = Path(shutil.copy(NETS_FOLDER / "tdg00.npz", "run:7,a"))
    assert load_agent(path).net.hidden == load_agent("tdg00").net.hidden


def test_a_file_that_shadows_a_shipped_net_is_mentioned_once(capsys):
    write("tdg21.npz")
    for name in ("tdg21", "./tdg21.npz"):
        parse_agent(name)
    assert capsys.readouterr().err == ""
    for name in ("tdg21.npz", "tdg21.npz:ply=2"):
        parse_agent(name)
    assert capsys.readouterr().err.count("not the shipped tdg21.npz") == 1
