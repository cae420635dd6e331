"""Where batches are played: this machine, or a Dask cluster. `director` adds a server."""

import atexit
import shutil
import tempfile
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import closing, contextmanager
from dataclasses import replace
from functools import cache
from hashlib import sha256
from pathlib import Path
from typing import NamedTuple

from tdg_bots.tournament.play.supervisor import Workers
from tdg_bots.tournament.play.worker import Job
from tdg_bots.tournament.schedule.plan import Batch, MatchResult, Plan
from tdg_engine import InputError
from tdg_engine.agents.specs import AgentSpec
from tdg_engine.runtime.workers import open_cluster

_unpacking = threading.Lock()


class Backend(NamedTuple):
    submit: Callable[[Batch], Future[list[MatchResult]]]
    capacity: int  # batches at once


def check_agents(plan: Plan, specs: Sequence[AgentSpec], workers: Workers) -> None:
    """Load each agent once, which also compiles the engine before any clock runs."""
    for agent, spec in enumerate(specs):
        alone = replace(plan, agents=("", ""))
        if spec.name != "login":
            workers.play(Job(alone, Batch(agent, 0, range(0)), (spec, spec)))


@contextmanager
def local_backend(
    plan: Plan, specs: Sequence[AgentSpec], workers: Workers, count: int
) -> Iterator[Backend]:
    with ThreadPoolExecutor(count) as threads, closing(workers):
        yield Backend(lambda batch: threads.submit(workers.play, _job(plan, specs, batch)), count)


@contextmanager
def cluster_backend(plan: Plan, specs: Sequence[AgentSpec], address: str) -> Iterator[Backend]:
    with open_cluster(address) as client:
        # As tasks and not scattered data, so that the scheduler can make up for a lost worker.
        files = [
            client.submit(bytes, spec.path.read_bytes() if spec.path else b"") for spec in specs
        ]
        executor = client.get_executor(pure=False)

        def submit(batch: Batch) -> Future[list[MatchResult]]:
            first, second = (files[agent] for agent in plan.pairings[batch.pairing])
            job = _OpaqueJob(_job(plan, specs, batch))
            future: Future[list[MatchResult]] = executor.submit(
                _play_on_cluster, job, first, second
            )
            return future

        yield Backend(submit, max(sum(client.nthreads().values()), 8))


def _job(plan: Plan, specs: Sequence[AgentSpec], batch: Batch) -> Job:
    return Job(plan, batch, tuple(specs[agent] for agent in plan.pairings[batch.pairing]))


class _OpaqueJob:
    """Dask would take a tuple apart in search of its own futures."""

    def __init__(self, job: Job) -> None:
        self.job = job


def _play_on_cluster(parcel: _OpaqueJob, *contents: bytes) -> list[MatchResult]:
    specs = []
    with _unpacking:
        workers, folder = _cluster_home()
        for spec, data in zip(parcel.job.specs, contents, strict=True):
            path = spec.path and folder / sha256(data).hexdigest()[:16] / spec.path.name
            if path and not path.exists():
                path.parent.mkdir(exist_ok=True)
                path.write_bytes(data)
            specs.append(replace(spec, path=path))
    job = parcel.job._replace(specs=tuple(specs))
    # A machine that lacks gnubg or a user's module is no fault of the agent's.
    try:
        workers.play(job._replace(batch=job.batch._replace(matches=range(0))))
    except InputError as error:
        raise InputError(f"on the cluster: {error}") from None
    return workers.play(job)


@cache
def _cluster_home() -> tuple[Workers, Path]:
    workers, folder = Workers(), Path(tempfile.mkdtemp(prefix="tdg-"))
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return workers, folder
