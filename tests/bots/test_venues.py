"""Tournaments through a server, on a cluster, and heard over MQTT."""

import asyncio
import json
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import ExitStack

import pytest

from tdg_bots import run_tournament
from tdg_bots.tournament import cli
from tdg_engine.agents.shipped import NETS_FOLDER
from tests.bots import agents
from tests.bots.test_bot import meet, seated
from tests.commands import engine, invoke
from tests.peers import free_port
from tests.server.test_peers import mosquitto

QUICK = {"length": 1, "luck": False, "workers": 1}


def test_our_own_server_gives_the_results_of_local_workers():
    settings = {"matches": 4, "length": 3, "workers": 1}
    given = ["tdg21.npz:ply=2", "pubeval", "random"]
    assert run_tournament(given, server="own", **settings) == run_tournament(given, **settings)


@pytest.mark.parametrize(("agent", "reason"), [("Crasher", "crashed"), ("Exiter", "status 7")])
def test_a_bot_process_that_fails_forfeits(agent, reason):
    given = [f"{agents.__file__}:{agent}", "random"]
    results = run_tournament(given, server="own", matches=2, **QUICK)
    assert [(one.agent, reason in one.reason) for one in results.forfeits] == [(given[0], True)] * 2


async def test_a_remote_bot_enters_by_its_login_name(club):
    onlooker = await club.client("alice")
    async with seated(club.address, agents.First()):
        await meet(onlooker)
        results = await asyncio.to_thread(
            run_tournament, ["login:Robot", "random"], server=str(club.address), matches=2, **QUICK
        )
    assert (results.played, results.forfeits) == (2, [])


async def test_retained_standings_reach_a_late_watcher(tmp_path):
    url = f"mqtt://127.0.0.1:{(port := free_port())}"
    async with mosquitto(tmp_path, port):
        results = await asyncio.to_thread(
            run_tournament, ["random"] * 2, matches=2, mqtt=url, out=tmp_path / "a+b#", **QUICK
        )
        ran = await asyncio.to_thread(invoke, cli.app, "watch", url, "--once", "--json")
    assert json.loads(ran.stdout) == results.to_json() | {"name": "a+b#", "seconds_left": 0}


@pytest.fixture
def cluster(tmp_path_factory):
    """A scheduler's address, and its two worker processes."""
    address, folder = f"tcp://127.0.0.1:{free_port()}", tmp_path_factory.mktemp("cluster")
    common = ["--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    worker = ["worker", address, "--host", "127.0.0.1", "--nthreads", "1", "--no-nanny"]
    with ExitStack() as cleanup:
        processes = []
        for arguments in (["scheduler", "--host", address], worker, worker):
            command = [sys.executable, "-m", "dask", *arguments, *common]
            started = subprocess.Popen(command, cwd=folder, stderr=subprocess.PIPE, text=True)
            processes.append(cleanup.enter_context(started))
            cleanup.callback(started.kill)
        for started in processes[1:]:
            assert any("Registered to" in line for line in started.stderr)
        yield address, processes[1:]


def test_a_cluster_gets_the_nets_and_loses_nothing_with_a_worker(cluster, tmp_path):
    address, workers = cluster
    net = shutil.copy(NETS_FOLDER / "tdg00.npz", tmp_path / "mine.npz")
    given, settings = [str(net), f"{agents.__file__}:First"], QUICK | {"matches": 200}
    log = tmp_path / "event" / "batches.jsonl"
    with ThreadPoolExecutor(1) as thread:
        run = thread.submit(run_tournament, given, cluster=address, out=log.parent, **settings)
        while not (run.done() or (log.exists() and log.stat().st_size)):
            wait([run], timeout=0.01)
        workers[0].kill()
        assert run.result() == run_tournament(given, **settings)

    rollout = ["rollout", "4HPwATDgc/ABMA", "--agent", net, "--trials", 72, "--cubeless", "--json"]
    there, here = engine(*rollout, "--cluster", address), engine(*rollout)
    assert (there.status, there.stdout) == (0, here.stdout)
