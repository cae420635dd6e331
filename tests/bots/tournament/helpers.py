"""What the tests of tournaments share."""

import json

from tdg_bots.tournament import cli
from tests.bots import agents
from tests.commands import invoke

# Settings under which no worker needs to load numba.
QUICK = {"length": 1, "luck": False, "workers": 1}
QUICK_FLAGS = ["--length=1", "--no-luck", "--workers=1"]


def user(name):
    return f"{agents.__file__}:{name}"


def tournament(*arguments):
    return invoke(cli.app, *arguments)


def stop_after(folder, batches):
    """Make a finished tournament look as if it had been killed after so many batches."""
    log = folder / "batches.jsonl"
    lines = sorted(log.read_text().split("\n")[:-1], key=lambda line: json.loads(line)[0])
    log.write_text("".join(f"{line}\n" for line in lines[:batches]))


def write_version(folder, choice):
    """Write a bot whose `util` reads in a data file whether to play well, and return its name."""
    folder.mkdir()
    (folder / "choice.txt").write_text(choice)
    (folder / "util.py").write_text(
        "from pathlib import Path\n"
        "def pick(plays):\n"
        "    best = {'good': min, 'bad': max}[Path(__file__).with_name('choice.txt').read_text()]\n"
        "    return best(plays, key=lambda play: play.result.mine.count(1))\n"
    )
    (folder / "bot.py").write_text(
        "from tdg_engine import Agent\n"
        "class Bot(Agent):\n"
        "    def choose_play(self, view, roll):\n"
        "        import util\n"
        "        return util.pick(view.position.legal_plays(roll))\n"
    )
    return f"{folder / 'bot.py'}:Bot"
