"""The engine, as screens see it: hints and analysis that never hold up the keyboard."""

import asyncio
import pickle
import subprocess
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from typing import Any, TypeVar

from tdg_engine import InputError, MatchView, Play, Roll
from tdg_engine.agents.ranking import Analyst, CubeDecision, RankedPlay
from tdg_engine.analysis.decisions import Decision, analyse_game
from tdg_engine.rules.record import Game
from tdg_engine.runtime.children import Child, python_module

Result = TypeVar("Result")

ANALYSIS_PLY = 3
ANSWER_SECONDS = 600  # The first answer may have to wait for the engine to compile.
# A job that nobody waits for may run this much longer, which is about what a restart costs.
_ABANDONED_SECONDS = 3


class Engine(ABC):
    """Runs jobs on our best net, somewhere else than on the event loop.

    A subclass provides `run`. Every method raises `InputError` if it can give no answer.
    """

    is_warm = False  # It has answered before, and so has nothing left to compile.

    @abstractmethod
    async def run(
        self, job: Callable[..., Result], *arguments: object, ply: int = ANALYSIS_PLY
    ) -> Result:
        """Return `job(analyst, *arguments)`, where the analyst searches `ply` deep.

        The job must be a module's own function, since it travels to another process by pickle.
        """

    async def close(self) -> None:  # noqa: B027
        """End whatever the engine has started."""

    async def rank_plays(
        self, view: MatchView, roll: Roll, include: Sequence[Play] = (), ply: int = ANALYSIS_PLY
    ) -> list[RankedPlay]:
        """Return every legal play, best first. Those in `include` are searched to full depth."""
        return await self.run(_rank_plays, view, roll, include, ply=ply)

    async def judge_cube(self, view: MatchView, ply: int = ANALYSIS_PLY) -> CubeDecision:
        """Return the cube decision of the player on roll, whose `view` it is."""
        return await self.run(_judge_cube, view, ply=ply)

    async def analyse_game(self, game: Game, number: int) -> list[Decision]:
        """Return both players' decisions in a match's game `number`, counting from 1."""
        return await self.run(analyse_game, game, number)


class EngineProcess(Engine):
    """An engine in a child process, which starts with the first job and runs one at a time."""

    def __init__(self) -> None:
        self._child: Child | None = None
        self._turn = asyncio.Lock()

    async def run(
        self, job: Callable[..., Result], *arguments: object, ply: int = ANALYSIS_PLY
    ) -> Result:
        await self._turn.acquire()
        exchange = asyncio.create_task(self._exchange((job, arguments, ply)))
        exchange.add_done_callback(self._end_turn)
        try:
            # An answer that nobody wants any more must still be read, or else never be written.
            result: Result = await asyncio.shield(exchange)
        except asyncio.CancelledError:
            if self.is_warm:
                asyncio.get_running_loop().call_later(_ABANDONED_SECONDS, exchange.cancel)
            raise
        return result

    async def close(self) -> None:
        self._kill()

    def _kill(self) -> None:
        child, self._child = self._child, None
        if child:
            child.stop(0)

    def _end_turn(self, exchange: asyncio.Task[Any]) -> None:
        self._turn.release()
        if not exchange.cancelled():
            exchange.exception()  # Otherwise asyncio logs the error of an abandoned job.

    async def _exchange(self, request: object) -> Any:
        if self._child is None:
            command = python_module("tdg_tui.services.engine_worker")
            self._child = Child(command, stdout=subprocess.PIPE, keep_errors=True)
        child = self._child
        try:
            async with asyncio.timeout(ANSWER_SECONDS):
                result, complaint = await asyncio.to_thread(_send_and_receive, child, request)
        except asyncio.CancelledError:
            self._kill()
            raise
        except (EOFError, OSError, ValueError, pickle.UnpicklingError):
            self._kill()
            cause = child.last_error("it gave no answer")
            raise InputError(f"the engine stopped ({cause}); try again") from None
        if complaint:
            raise InputError(complaint)
        self.is_warm = True
        return result


def _send_and_receive(child: Child, request: object) -> Any:
    assert child.stdin and child.stdout
    child.stdin.write(pickle.dumps(request))
    child.stdin.flush()
    return pickle.load(child.stdout)


def _rank_plays(
    analyst: Analyst, view: MatchView, roll: Roll, include: Sequence[Play]
) -> list[RankedPlay]:
    return analyst.rank_plays(view, roll, include)


def _judge_cube(analyst: Analyst, view: MatchView) -> CubeDecision:
    return analyst.judge_cube(view)
