"""Watching over worker processes: an agent that hangs or dies in one forfeits that match."""

import mmap
import os
import signal
import subprocess
import sys
import tempfile
import threading
from contextlib import suppress
from multiprocessing.connection import Pipe

from tdg_bots.tournament.play.referee import NOBODY
from tdg_bots.tournament.play.worker import BEATS, INSIDE, IS_LOADING, PULSE_BYTES, SIDE, Job
from tdg_bots.tournament.schedule.plan import MatchResult
from tdg_engine import InputError
from tdg_engine.runtime.children import exit_report

LOAD_SECONDS = 300  # enough to compile the engine on a busy machine
_POLL_SECONDS = 0.1
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")


class _LostError(Exception):
    def __init__(self, side: int, reason: str, has_died: bool = False) -> None:
        self.side, self.reason, self.has_died = side, reason, has_died


class _Worker:
    def __init__(self) -> None:
        self._link, far = Pipe()
        with far, tempfile.TemporaryFile() as shared:
            shared.truncate(PULSE_BYTES)
            self._pulse = memoryview(mmap.mmap(shared.fileno(), PULSE_BYTES)).cast("q")
            self._pulse[SIDE] = NOBODY
            files = [far.fileno(), shared.fileno()]
            self._process = subprocess.Popen(
                # -P: a file in the user's folder must not shadow a module.
                [sys.executable, "-P", "-m", "tdg_bots.tournament.play", *map(str, files)],
                stdin=subprocess.PIPE,
                stdout=2,  # what agents print must stay out of our results
                pass_fds=files,
                env=_ONE_THREAD | os.environ | {INSIDE: "1"},
                start_new_session=True,
            )

    def play(self, job: Job, outcomes: list[MatchResult]) -> None:
        """Add to `outcomes` as they arrive."""
        beats, waited = -1, 0.0
        try:
            self._link.send(job)
            while True:
                if self._link.poll(_POLL_SECONDS):
                    if (answer := self._link.recv()) is None:
                        return
                    if isinstance(answer, str):
                        raise InputError(answer)
                    outcomes += answer
                    continue
                if self._process.poll() is not None:
                    raise EOFError
                # Counted in polls, so that a machine that was suspended costs no agent its match.
                pulse = self._pulse
                waited = waited + _POLL_SECONDS if pulse[BEATS] == beats else 0.0
                beats = pulse[BEATS]
                limit = LOAD_SECONDS if pulse[IS_LOADING] else job.plan.move_seconds
                if pulse[SIDE] != NOBODY and waited > limit:
                    raise _LostError(pulse[SIDE], f"gave no answer in {limit:.3g} s")
        except (EOFError, OSError):
            self.kill()
            raise _LostError(
                self._pulse[SIDE], exit_report(self._process.returncode), True
            ) from None

    def kill(self) -> None:
        if self._process.returncode is None:
            with suppress(ProcessLookupError, PermissionError):
                os.killpg(self._process.pid, signal.SIGKILL)
        self._process.wait()
        assert self._process.stdin
        self._process.stdin.close()


class Workers:
    """Any number of threads may call `play`; each gets a process."""

    def __init__(self) -> None:
        self._idle: list[_Worker] = []
        self._all: set[_Worker] = set()
        self._lock, self._is_closed = threading.Lock(), False

    def play(self, job: Job) -> list[MatchResult]:
        """A job with no matches only loads its agents, and raises `InputError` if one fails."""
        outcomes: list[MatchResult] = []
        excused = False
        while True:
            worker, rest = self._take(), job.batch.matches[len(outcomes) :]
            try:
                worker.play(job._replace(batch=job.batch._replace(matches=rest)), outcomes)
            except _LostError as lost:
                worker.kill()
                self._all.discard(worker)
                is_ours = lost.side == NOBODY or not job.specs[lost.side].is_user_class
                if is_ours and lost.has_died and not excused:
                    excused = True  # killed from outside, or for lack of memory
                    continue
                if lost.side == NOBODY or not rest:
                    who = "a worker" if lost.side == NOBODY else job.specs[lost.side]
                    raise InputError(f"{who} {lost.reason}") from None
                if len(outcomes) < len(job.batch.matches):
                    outcomes.append(MatchResult.forfeited(job.plan, lost.side, lost.reason))
            else:
                self._idle.append(worker)
            if len(outcomes) == len(job.batch.matches):
                return outcomes

    def close(self) -> None:
        with self._lock:
            self._is_closed = True
        for worker in list(self._all):
            worker.kill()

    def _take(self) -> _Worker:
        with self._lock:
            if self._is_closed:
                raise InputError("the tournament was stopped")
            worker = self._idle.pop() if self._idle else _Worker()
            self._all.add(worker)
            return worker
