"""The process in which agents play, so that one that hangs or dies takes nothing else with it."""

import faulthandler
import gc
import os
import signal
import sys
from collections.abc import Iterator
from contextlib import suppress
from importlib import import_module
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


def main() -> None:
    """Do jobs until the supervisor ends.

    The arguments are three open files (the link to the supervisor, the heartbeat, and one for the
    stack of a hung or crashing agent), and then any modules to import while there is no job yet.
    """
    when_parent_exits(lambda: os.killpg(0, signal.SIGKILL))
    link_file, heartbeat_file, stack_file = map(int, sys.argv[1:4])
    faulthandler.enable(stack_file, all_threads=False)
    faulthandler.register(DUMP_STACK, stack_file)
    sys.breakpointhook = _refuse_breakpoint
    gc.disable()  # Imports make no garbage, and looking for some takes a fifth of their time.
    for module in sys.argv[4:]:
        import_module(module)
    gc.freeze()
    gc.enable()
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
