"""Tournaments through a server, and heard over MQTT."""

import asyncio
import json
import sqlite3
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest

from tdg_bots import run_bot, run_tournament
from tdg_bots.tournament.play.server import logins
from tdg_engine import InputError
from tdg_protocol import Address, OwnServer
from tests.bots import agents
from tests.bots.tournament.helpers import QUICK, tournament, user, write_version
from tests.peers import free_port
from tests.server.test_peers import mosquitto


def test_our_own_server_gives_the_results_of_local_workers():
    settings = {"matches": 4, "length": 3, "workers": 1}
    given = ["tdg21.npz:ply=2", "pubeval", "random"]
    served = run_tournament(given, server="own", **settings)
    assert served == run_tournament(given, debug=True, **settings)
    assert all(row.decisions > 100 for row in served.times)


def test_two_versions_of_a_bot_stay_apart_on_a_server(tmp_path):
    given = [write_version(tmp_path / "v1", "bad"), write_version(tmp_path / "v2", "good")]
    settings = QUICK | {"matches": 4, "length": 0}
    assert run_tournament(given, server="own", **settings) == run_tournament(given, **settings)


@pytest.mark.parametrize(("agent", "reason"), [("Crasher", "crashed"), ("Exiter", "status 7")])
def test_an_agent_that_fails_on_a_server_forfeits(agent, reason):
    results = run_tournament([user(agent), "random"], server="own", matches=3, **QUICK)
    assert [one.agent for one in results.forfeits] == [user(agent)] * 3
    assert all(reason in one.reason and one.position for one in results.forfeits)


def test_remote_bots_enter_by_name_and_no_other_account_is_left(tmp_path):
    with OwnServer(tmp_path) as address, ThreadPoolExecutor() as threads:
        bots = [
            threads.submit(run_bot, agents.First, *address, name=name, matches=4)
            for name in ("Ann", "Bob")
        ]
        given = ["login:Ann", "login:bob", "random"]
        results = run_tournament(given, server=str(address), matches=2, **QUICK)
        assert not results.forfeits
        wins = {row.agent: row.wins for row in results.standings}
        assert [sum(match.won for match in bot.result()) for bot in bots] == [
            wins[name] for name in given[:2]
        ]
    with closing(sqlite3.connect(tmp_path / "tdgammon.db")) as database:
        assert sorted(database.execute("SELECT name FROM accounts")) == [("Ann",), ("Bob",)]


def test_a_server_that_is_not_there_is_refused_before_a_folder_is_made(tmp_path):
    with pytest.raises(InputError, match="no server answers"):
        run_tournament(["random"] * 2, server=f"127.0.0.1:{free_port()}", out=tmp_path, **QUICK)
    assert not list(tmp_path.iterdir())


def test_a_worker_that_cannot_log_in_gives_up_and_says_why(monkeypatch):
    monkeypatch.setattr(logins, "OUTAGE_SECONDS", 0.5)
    with (
        closing(logins.Logins(Address("127.0.0.1", free_port()))) as worker,
        pytest.raises(InputError, match=r"gave up logging in after 0\.5 s: .*127\.0\.0\.1"),
    ):
        worker.client(0, "Robot")


async def test_retained_standings_reach_a_late_watcher(tmp_path):
    url = f"mqtt://127.0.0.1:{(port := free_port())}"
    async with mosquitto(tmp_path, port):
        results = await asyncio.to_thread(
            run_tournament, ["random"] * 2, matches=2, mqtt=url, out=tmp_path / "a+b#", **QUICK
        )
        ran = await asyncio.to_thread(tournament, "watch", url, "--once", "--json")
    assert json.loads(ran.stdout) == results.to_json() | {"name": "a+b#", "seconds_left": 0}
