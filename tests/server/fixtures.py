"""A server in the test's own event loop, for the tests of every package."""

import asyncio
import random
import sys
from contextlib import asynccontextmanager

import pytest

from tdg_engine import Roll
from tdg_protocol import Colour, FairDice
from tdg_server import cli
from tdg_server.config.settings import Config, Limits, Play
from tdg_server.play import headers, table
from tdg_server.service import server
from tests.server.harness import Club, LoadedDice, start_match


@pytest.fixture
def open_club(tmp_path, monkeypatch, caplog):
    """`async with open_club(...) as club`. Opening it again is a restart on the same data."""
    # Tests do the chores themselves, and nothing else may happen merely because time passes.
    monkeypatch.setattr(server, "CHORE_SECONDS", 3600)
    monkeypatch.setattr(table, "_NUDGE_SECONDS", 3600)

    @asynccontextmanager
    async def opened(limits=None, play=None, read_again=None, **settings):
        config = Config(
            **{"port": 0, "data": tmp_path / "data", "password_cost": 1, "fsync": False} | settings,
            limits=Limits(**limits or {}),
            play=Play(**{"nonce_seconds": 3600} | (play or {})),
        )
        async with server.serving(config, read_again) as running:
            club = Club(running)
            yield club
        for close in club.closers:
            close()

    yield opened
    assert [record for record in caplog.get_records("call") if record.exc_info] == []


@pytest.fixture
async def club(open_club):
    async with open_club() as club:
        yield club


@pytest.fixture
def dice(monkeypatch):
    """The inviter is O in the first game, and opens with 3-1 unless a test sets other rolls."""
    monkeypatch.setattr(headers.secrets, "choice", lambda colours: Colour.O)
    return LoadedDice(monkeypatch)


@pytest.fixture
async def match(club, dice):
    """alice and bob in a 5 point match, and carol watching alice, who has 3-1 to play."""
    alice, bob, carol = await club.users("alice", "bob", "carol")
    await carol.do("watch alice")
    await start_match(alice, bob)
    await carol.do()
    return alice, bob, carol


@pytest.fixture
def seeded_dice(monkeypatch):
    def roll(_, game, index):
        return Roll(*random.Random(f"{game}/{index}").choices(range(1, 7), k=2))

    monkeypatch.setattr(FairDice, "roll", roll)


@pytest.fixture
def server_command(monkeypatch, capsys):
    """Run `tdg-server` in this process, and return its status, its output and its messages."""

    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["tdg-server", *map(str, arguments)])
        with pytest.raises(SystemExit) as ended:
            cli.main()
        return ended.value.code, *capsys.readouterr()

    return run


@pytest.fixture
def host_command(server_command):
    """Run `tdg-server` on a club's folder, while the club does its chores and so can answer."""

    async def run(club, *arguments):
        arguments = (*arguments, "--data", club.services.config.data)
        running = asyncio.create_task(asyncio.to_thread(server_command, *arguments))
        while not running.done():
            await club.server.do_chores(0)
            await asyncio.wait([running], timeout=0.01)
        await club.server.do_chores(0)
        return running.result()

    return run
