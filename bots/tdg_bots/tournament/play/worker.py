"""The process in which agents play, so that one that hangs or dies takes nothing else with it."""

import faulthandler
import os
import signal
import sys
from collections.abc import Iterator
from contextlib import suppress
from multiprocessing.connection import Connection
from typing import NoReturn

import msgspec

from tdg_bots.tournament.play.heartbeat import Heartbeat
from tdg_bots.tournament.play.job_runner import JobRunner
from tdg_bots.tournament.play.jobs import AgentFacts, LoadJob, PlayJob
from tdg_bots.tournament.schedule.match_result import MatchResult
from tdg_engine import InputError
from tdg_engine.runtime.children import when_parent_exits
from tdg_engine.runtime.console import printable

# Text is an error that stops the tournament, and None ends the answers to a job.
Answer = list[MatchResult] | AgentFacts | str | None
DUMP_STACK = signal.SIGUSR1


def work(link_file: int, heartbeat_file: int, stack_file: int) -> None:
    """Do jobs until the supervisor ends.

    The three open files are the link to the supervisor, the heartbeat, and one for the stack of an
    agent that hangs or crashes.
    """
    when_parent_exits(lambda: os.killpg(0, signal.SIGKILL))
    faulthandler.enable(stack_file, all_threads=False)
    faulthandler.register(DUMP_STACK, stack_file)
    sys.breakpointhook = _refuse_breakpoint
    link, runner = Connection(link_file), JobRunner(Heartbeat(heartbeat_file))
    with suppress(EOFError, ConnectionError):
        while True:
            for answer in _answers(runner, link.recv()):
                link.send_bytes(msgspec.msgpack.encode(answer))


def _answers(runner: JobRunner, job: LoadJob | PlayJob) -> Iterator[Answer]:
    try:
        if isinstance(job, LoadJob):
            yield runner.load(job)
        else:
            yield from runner.play(job)
    except InputError as error:
        yield printable(str(error))
    else:
        yield None


def _refuse_breakpoint(*_: object, **__: object) -> NoReturn:
    raise InputError("breakpoint() works only with --debug")
