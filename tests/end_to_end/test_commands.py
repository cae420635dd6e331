"""The real commands as processes, from a folder that is not the checkout."""

import asyncio
import doctest
import re
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

from tdg_bots import run_tournament
from tdg_engine.agents.shipped import NETS_FOLDER
from tdg_protocol import Address, Login, Terms, connect
from tests.bots.bot.test_bot import challenge, wait_until_ready
from tests.commands import installed, process
from tests.server.harness import PASSWORD, PATIENCE, play_out

ROOT = Path(__file__).parents[2]


async def test_house_bots_play_and_end_with_their_server(tmp_path):
    (tmp_path / "club.toml").write_text(
        '[[house_bots]]\nname = "Robot"\nagent = "random"\nseats = 1\n'
    )
    command = installed("tdg-server", "--port", 0, "--bots", "--config", "club.toml")
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    server = await asyncio.create_subprocess_exec(*command, cwd=tmp_path, **pipes)
    try:
        line = await asyncio.wait_for(server.stdout.readline(), PATIENCE)
        login = Login(Address.parse(line.decode().split()[-1]), "alice", PASSWORD)
        async with await connect(login, create=True) as alice:
            assert (await wait_until_ready(alice)).bot
            finished = await play_out(alice, await challenge(alice, Terms(3)))
            assert alice.verify(finished).fair
    finally:
        server.terminate()
        # The bots share this pipe, so it closes only when they have ended too.
        _, log = await asyncio.wait_for(server.communicate(), PATIENCE)
    assert server.returncode == 0
    assert b"Traceback" not in log


@pytest.mark.parametrize(
    "command", ["tdg-bench", "tdg-bot", "tdg-engine", "tdg-server", "tdg-tournament", "tdg-tui"]
)
def test_each_command_refuses_an_unknown_flag_in_one_line(command, tmp_path):
    ran = process(command, "--nonsense", cwd=tmp_path)
    assert ran.status == 2
    assert ran.stderr.count("\n") == 1


def test_the_wheel_holds_the_nets_and_every_other_data_file(tmp_path):
    build = [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path]
    subprocess.run(build, cwd=ROOT, check=True, capture_output=True)
    names = set(zipfile.ZipFile(next(tmp_path.glob("*.whl"))).namelist())
    files = [path for path in ROOT.glob("*/tdg_*/**/*.*") if "__pycache__" not in path.parts]
    assert {"/".join(path.relative_to(ROOT).parts[1:]) for path in files} <= names
    assert 0 < sum(net.stat().st_size for net in NETS_FOLDER.iterdir()) < 10_000_000


def test_the_readmes_python_runs():
    failed, tried = doctest.testfile(str(ROOT / "README.md"), module_relative=False)
    assert failed == 0
    assert tried > 0


def test_the_manuals_bot_beats_random(tmp_path):
    page = (ROOT / "docs" / "bots.md").read_text(encoding="utf-8")
    example = re.search(r"```python\n(.*?)```", page, re.DOTALL)[1]
    assert example.count("\n") <= 15
    (tmp_path / "my_bot.py").write_text(example)
    given = [f"{tmp_path / 'my_bot.py'}:MyAgent", "random"]
    results = run_tournament(given, matches=10, length=1, luck=False, workers=1)
    assert results.pairings[0].wins >= 8
    assert results.forfeits == []
