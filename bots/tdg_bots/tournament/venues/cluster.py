"""Playing on a Dask cluster, whose workers get a copy of each agent's files."""

import atexit
import io
import os
import secrets
import shutil
import tempfile
import threading
import zipfile
from collections.abc import Iterator, Sequence
from concurrent.futures import Future
from contextlib import contextmanager, suppress
from dataclasses import replace
from functools import partial
from pathlib import Path

from tdg_bots.tournament.entrants.entrant import Entrant
from tdg_bots.tournament.play.jobs import LoadJob, PlayJob
from tdg_bots.tournament.play.supervisor import Workers
from tdg_bots.tournament.schedule.batches import Batch
from tdg_bots.tournament.schedule.match_result import MatchResult
from tdg_bots.tournament.schedule.plan import Plan
from tdg_bots.tournament.venues.backend import Backend, job_for
from tdg_engine import InputError
from tdg_engine.agents.specs import UBGI
from tdg_engine.runtime.cluster import ClusterExecutor

MAX_AGENT_BYTES = 1 << 30  # of all the files of one agent
# A tournament that is killed cannot tidy up, so a Dask worker keeps only the latest few.
MAX_TOURNAMENTS = 8

_LEAST_BATCHES_AHEAD = 16


@contextmanager
def cluster_backend(
    plan: Plan, entrants: Sequence[Entrant], cluster: ClusterExecutor
) -> Iterator[Backend]:
    """Play on `cluster`. Leaving the block ends the agents there, and removes their files."""
    run = secrets.token_hex(8)
    archives = [cluster.share(_archive(entrant)) for entrant in entrants]

    def submit(batch: Batch) -> Future[list[MatchResult]]:
        play = partial(_play, run, job_for(plan, entrants, batch))
        return cluster.submit_with(tuple(archives[agent] for agent in batch.agents), play)

    try:
        yield Backend(submit, lambda: max(2 * cluster.thread_count, _LEAST_BATCHES_AHEAD))
    finally:
        with suppress(InputError):
            cluster.call_everywhere(partial(_end, run))


def _archive(entrant: Entrant) -> bytes:
    """Return a zip file of an agent's files, under their absolute paths."""
    files = {*map(Path, entrant.files), *filter(None, [entrant.spec.path])}
    if sum(file.stat().st_size for file in files) > MAX_AGENT_BYTES:
        raise InputError(f"the files of {entrant.spec} exceed 1 GB, too much to send to a cluster")
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", strict_timestamps=False) as archive:
        for file in {Path(os.path.normpath(file)) for file in files}:
            archive.write(file)
    return content.getvalue()


class _Site:
    """One tournament's agents on one Dask worker: their files, and the processes that play."""

    def __init__(self) -> None:
        self.workers = Workers()
        self._folder = Path(tempfile.mkdtemp(prefix="tdg-"))
        self._entrants: dict[int, Entrant] = {}
        self._lock = threading.Lock()
        atexit.register(self.close)

    def install(self, number: int, entrant: Entrant, archive: bytes) -> Entrant:
        """Unpack an agent and check that it loads, once, and return its entrant here."""
        with self._lock:
            if number not in self._entrants:
                root = self._folder / str(number)
                with zipfile.ZipFile(io.BytesIO(archive)) as files:
                    for member in files.infolist():  # An engine must stay executable.
                        Path(files.extract(member, root)).chmod(member.external_attr >> 16 & 0o777)
                moved = _moved(entrant, root)
                # A machine that lacks gnubg or a library is no fault of the agent's.
                try:
                    self.workers.load(LoadJob(number, moved))
                except InputError as error:
                    raise InputError(f"on the cluster: {error}") from None
                self._entrants[number] = moved
            return self._entrants[number]

    def close(self) -> None:
        self.workers.close()
        shutil.rmtree(self._folder, ignore_errors=True)
        atexit.unregister(self.close)


_sites: dict[str, _Site] = {}
_sites_lock = threading.Lock()


def _play(run: str, job: PlayJob, *archives: bytes) -> list[MatchResult]:
    """Play a batch. This runs on a Dask worker."""
    with _sites_lock:
        site = _sites[run] = _sites.pop(run) if run in _sites else _Site()
        if len(_sites) > MAX_TOURNAMENTS:
            _sites.pop(next(iter(_sites))).close()
    first, second = map(site.install, job.batch.agents, job.entrants, archives)
    return site.workers.play(job._replace(entrants=(first, second)))


def _end(run: str) -> None:
    with _sites_lock:
        if site := _sites.get(run):
            site.close()  # It stays listed, so that a late batch starts no new process.


def _moved(entrant: Entrant, root: Path) -> Entrant:
    """Return the entrant whose files lie under `root`, as `_archive` names them."""

    def moved(path: str | Path) -> str:
        return str(root / os.path.normpath(path).lstrip(os.sep))

    spec = entrant.spec
    options = dict(spec.options)
    if spec.name == UBGI:
        options["folder"] = moved(options["folder"])
        Path(options["folder"]).mkdir(parents=True, exist_ok=True)
    elif spec.is_pickled:
        folders = options["folders"].split(os.pathsep)
        options["folders"] = os.pathsep.join([*map(moved, folders), *folders])
    elif spec.is_user_class:
        for key, value in options.items():
            ending = os.sep + os.path.normpath(value).lstrip("./")
            if key != "class" and (named := [one for one in entrant.files if one.endswith(ending)]):
                options[key] = moved(named[0])
    path = Path(moved(spec.path)) if spec.path else None
    return replace(entrant, spec=replace(spec, options=options, path=path), files={})
