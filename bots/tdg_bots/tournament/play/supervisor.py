"""Watching over worker processes: an agent that hangs or dies in one forfeits that match."""

import os
import select
import tempfile
import threading
import time
from collections.abc import Iterator, Sequence
from multiprocessing.connection import Pipe

import msgspec

from tdg_bots.tournament.play.heartbeat import HEARTBEAT_BYTES, Heartbeat
from tdg_bots.tournament.play.jobs import INSIDE, AgentFacts, LoadJob, PlayJob
from tdg_bots.tournament.play.referee import MAX_TRACEBACK, fault_at
from tdg_bots.tournament.play.worker import DUMP_STACK, Answer
from tdg_bots.tournament.schedule.match_result import Details, Fault, MatchResult
from tdg_engine import InputError
from tdg_engine.runtime.children import Child, exit_report, python_module

LOAD_SECONDS = 300  # enough to compile the engine on a busy machine

_POLL_SECONDS = 0.1
_DUMP_SECONDS = 0.1  # for a hung worker to write its stack
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
_STANDARD_ERROR = 2
_ANSWERS: msgspec.msgpack.Decoder[Answer] = msgspec.msgpack.Decoder(Answer)


class _WorkerLostError(Exception):
    """A worker hung or died. `side` is that of the agent that was running, if one was."""

    def __init__(self, side: int | None, reason: str, fault: Fault, has_died: bool) -> None:
        self.side, self.reason, self.fault, self.has_died = side, reason, fault, has_died


class _Worker:
    def __init__(self, modules: Sequence[str]) -> None:
        self._link, far_end = Pipe()
        self._answers = select.poll()
        self._answers.register(self._link, select.POLLIN)
        self._stack = tempfile.TemporaryFile()  # noqa: SIM115
        with far_end, tempfile.TemporaryFile() as shared:
            shared.truncate(HEARTBEAT_BYTES)
            self._heartbeat = Heartbeat(shared.fileno())
            files = [far_end.fileno(), shared.fileno(), self._stack.fileno()]
            self._process = Child(
                python_module("tdg_bots.tournament.play", *files, *modules),
                env=_ONE_THREAD | os.environ | {INSIDE: "1"},
                stdout=_STANDARD_ERROR,  # What agents print must stay out of our results.
                pass_fds=files,
            )
        self._stopping = threading.Lock()

    def answers(self, job: LoadJob | PlayJob, move_seconds: float) -> Iterator[Answer]:
        """Send a job and yield its answers, or raise `InputError` or `_WorkerLostError`."""
        heartbeat, beats, waited = self._heartbeat, -1, 0.0
        try:
            self._link.send(job)
            while True:
                if self._answers.poll(1000 * _POLL_SECONDS):
                    if (answer := _ANSWERS.decode(self._link.recv_bytes())) is None:
                        return
                    if isinstance(answer, str):
                        raise InputError(answer)
                    yield answer
                    continue
                if self._process.has_ended:
                    raise EOFError
                # Time is counted in polls, so a suspended machine costs no agent its match.
                waited = waited + _POLL_SECONDS if heartbeat.beats == beats else 0.0
                beats = heartbeat.beats
                limit = LOAD_SECONDS if heartbeat.is_loading else move_seconds
                if (side := heartbeat.side) is not None and waited > limit:
                    raise self._hung(side, limit)
        except (EOFError, OSError):
            self.stop()
            reason = exit_report(self._process.returncode)
            fault = fault_at(heartbeat.match, self._stack_dump())
            raise _WorkerLostError(heartbeat.side, reason, fault, has_died=True) from None

    def stop(self) -> None:
        with self._stopping:
            self._process.stop(0)

    def _hung(self, side: int, limit: float) -> _WorkerLostError:
        match = self._heartbeat.match
        self._process.send_signal(DUMP_STACK)
        time.sleep(_DUMP_SECONDS)
        self.stop()
        fault = fault_at(match, self._stack_dump())
        return _WorkerLostError(side, f"gave no answer in {limit:.3g} s", fault, has_died=False)

    def _stack_dump(self) -> str:
        return os.pread(self._stack.fileno(), MAX_TRACEBACK, 0).decode(errors="replace")


class Workers:
    """The worker processes of one tournament. Each thread that gives a job gets a process.

    `count` of them start at once and import `modules`, so that they get ready side by side.
    """

    def __init__(self, count: int = 0, modules: Sequence[str] = ()) -> None:
        self._modules = modules
        self._idle = [_Worker(modules) for _ in range(count)]
        self._all = set(self._idle)
        self._lock, self._is_closed = threading.Lock(), False

    def load(self, job: LoadJob) -> AgentFacts:
        """Load an agent, or raise `InputError` with the reason why that failed."""
        try:
            (facts,) = self._answers(job, LOAD_SECONDS)
        except _WorkerLostError as lost:
            who = "a worker" if lost.side is None else job.entrant.spec
            raise InputError(f"{who} {lost.reason}") from None
        assert isinstance(facts, AgentFacts)
        return facts

    def play(self, job: PlayJob) -> list[MatchResult]:
        """Return the results of a batch, taking a new process whenever one is lost."""
        results: list[MatchResult] = []
        was_excused = False
        while rest := job.batch.matches[len(results) :]:
            remaining = job._replace(batch=job.batch._replace(matches=rest))
            try:
                for answer in self._answers(remaining, job.plan.move_seconds):
                    assert isinstance(answer, list)
                    results += answer
            except _WorkerLostError as lost:
                side = lost.side
                is_ours = side is None or job.entrants[side].spec.is_built_in
                if is_ours and lost.has_died and not was_excused:
                    was_excused = True  # It was killed from outside, or for lack of memory.
                elif side is None:
                    raise InputError(f"a worker {lost.reason}") from None
                elif len(results) < len(job.batch.matches):
                    details = Details(fault=lost.fault)
                    results.append(MatchResult.forfeited(job.plan, side, lost.reason, details))
        return results

    def close(self) -> None:
        """Kill every worker. A job in hand raises `InputError`."""
        with self._lock:
            self._is_closed = True
        for worker in list(self._all):
            worker.stop()

    def _answers(self, job: LoadJob | PlayJob, move_seconds: float) -> Iterator[Answer]:
        with self._lock:
            if self._is_closed:
                raise InputError("the tournament was stopped")
            worker = self._idle.pop() if self._idle else _Worker(self._modules)
            self._all.add(worker)
        try:
            yield from worker.answers(job, move_seconds)
        except BaseException:
            worker.stop()
            self._all.discard(worker)
            raise
        self._idle.append(worker)
