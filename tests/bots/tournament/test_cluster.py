"""Tournaments and rollouts on a Dask cluster whose scheduler has no tdgammon."""

import os
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import ExitStack

import pytest

from tdg_bots import run_tournament
from tdg_engine import InputError
from tdg_engine.agents.shipped import NETS_FOLDER
from tdg_engine.runtime import cluster as cluster_module
from tdg_engine.runtime.cluster import ClusterExecutor
from tests.bots import agents
from tests.bots.tournament.helpers import QUICK, write_version
from tests.commands import engine
from tests.peers import free_port


class Cluster:
    def __init__(self, folder, cleanup):
        self.address = f"tcp://127.0.0.1:{free_port()}"
        self._folder, self._cleanup = folder, cleanup
        for package in ("tdg_bots", "tdg_engine"):
            (folder / f"{package}.py").write_text("raise ImportError('not on the scheduler')")
        self.scheduler = self._start("scheduler", "--host", self.address, PYTHONPATH=str(folder))

    def add_worker(self):
        flags = ["--host", "127.0.0.1", "--nthreads", "1", "--no-nanny"]
        worker = self._start("worker", self.address, *flags)
        assert any("Registered to" in line for line in worker.stderr)
        return worker

    def _start(self, *arguments, **environment):
        flags = ["--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
        (home := self._folder / "home").mkdir(exist_ok=True)
        started = subprocess.Popen(
            [sys.executable, "-m", "dask", *arguments, *flags],
            cwd=home,
            env=os.environ | environment | {"TMPDIR": str(home)},
            stdin=subprocess.PIPE,
            stderr=subprocess.PIPE,
            text=True,
        )
        self._cleanup.enter_context(started)
        self._cleanup.callback(started.kill)
        return started


@pytest.fixture
def cluster(tmp_path_factory):
    with ExitStack() as cleanup:
        yield Cluster(tmp_path_factory.mktemp("cluster"), cleanup)


def test_a_cluster_gets_each_agents_files_and_loses_nothing_with_a_worker(cluster, tmp_path):
    doomed, _ = cluster.add_worker(), cluster.add_worker()
    net = shutil.copy(NETS_FOLDER / "tdg00.npz", tmp_path / "mine.npz")
    versions = [write_version(tmp_path / "v1", "bad"), write_version(tmp_path / "v2", "good")]
    given, settings = [*versions, net, agents.First()], QUICK | {"matches": 8}
    expected = run_tournament(given, debug=True, **settings)
    log = tmp_path / "event" / "batches.jsonl"
    with ThreadPoolExecutor(1) as thread:
        run = thread.submit(
            run_tournament, given, cluster=cluster.address, out=log.parent, **settings
        )
        while not (run.done() or (log.exists() and log.stat().st_size)):
            wait([run], timeout=0.01)
        doomed.kill()
        shutil.rmtree(tmp_path / "v1")  # The workers must be playing their own copies.
        assert run.result() == expected

    rollout = ["rollout", "4HPwATDgc/ABMA", "--agent", net, "--trials", 72, "--cubeless", "--json"]
    there, here = engine(*rollout, "--cluster", cluster.address), engine(*rollout)
    assert there.status == 0
    assert there.stdout == here.stdout


def test_each_failure_of_a_cluster_is_one_line(cluster, monkeypatch, capfd):
    worker = cluster.add_worker()
    with monkeypatch.context() as patch:
        patch.setattr(cluster_module, "__version__", "9.9")
        with pytest.raises(InputError, match=r"has tdgammon 0\..*install version 9\.9"):
            ClusterExecutor(cluster.address)

    monkeypatch.setattr(cluster_module, "NO_WORKER_SECONDS", 0)
    with ClusterExecutor(cluster.address) as abandoned:
        with pytest.raises(ZeroDivisionError):
            abandoned.submit(divmod, 1, 0).result()
        worker.kill()
        worker.wait()
        with pytest.raises(InputError, match="has no workers"):
            abandoned.submit(int).result()
    assert "for a worker to join" in capfd.readouterr().err

    cluster.add_worker()
    with ClusterExecutor(cluster.address) as orphaned:
        endless = orphaned.submit(os.read, 0, 1)
        cluster.scheduler.kill()
        with pytest.raises(InputError, match="was lost"):
            endless.result()
    assert "Traceback" not in capfd.readouterr().err
