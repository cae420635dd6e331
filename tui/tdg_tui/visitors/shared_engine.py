"""The one engine that all visitors share, and the time that each of them may take of it."""

import asyncio
import math
import time
from collections.abc import Callable, Hashable
from dataclasses import dataclass

from tdg_engine.runtime.errors import InputError
from tdg_tui.services.engine import Engine
from tdg_tui.visitors.messages import EngineAnswer, EngineRequest

# Others wait meanwhile. A hint takes well under a second, and a long game's review several.
JOB_SECONDS = 60
_HOUR = 3600


@dataclass(frozen=True, eq=False)
class _Job:
    request: EngineRequest
    payer: str
    seconds_per_hour: float
    answer: asyncio.Future[EngineAnswer]  # cancelled once nobody waits for it

    @property
    def kind(self) -> Hashable:
        return self.request.job, self.request.ply


class SharedEngine:
    """Runs one job at a time, and charges the time of each to a payer.

    The kind of job that was quickest last time goes first, so hints overtake reviews.
    A payer starts with an hour's allowance, and what is used comes back evenly over an hour.
    """

    def __init__(self, engine: Engine, clock: Callable[[], float] = time.monotonic) -> None:
        self._engine, self._clock = engine, clock
        self._waiting: list[_Job] = []
        self._worker: asyncio.Task[None] | None = None
        self._last_seconds: dict[Hashable, float] = {}  # by the kind of job
        self._repaid_at: dict[str, float] = {}  # when each payer has their whole allowance again

    async def answer(
        self, request: EngineRequest, payer: str, seconds_per_hour: float
    ) -> EngineAnswer:
        """Run a job if its payer has time left, and return the result or the reason for none.

        Cancelling drops a job that is waiting. One that has begun is finished and paid for.
        """
        job = _Job(request, payer, seconds_per_hour, asyncio.get_running_loop().create_future())
        if refusal := self._refusal(job):
            return refusal
        self._waiting.append(job)
        if not self._worker or self._worker.done():
            self._worker = asyncio.create_task(self._work())
        return await job.answer

    async def _work(self) -> None:
        while self._waiting:
            job = min(self._waiting, key=lambda job: self._last_seconds.get(job.kind, 0))
            self._waiting.remove(job)
            if not job.answer.cancelled():
                answer = self._refusal(job) or await self._run_and_charge(job)
                if not job.answer.cancelled():
                    job.answer.set_result(answer)

    def _refusal(self, job: _Job) -> EngineAnswer | None:
        if not job.seconds_per_hour:
            return EngineAnswer(complaint="this club gives visitors no hints or reviews")
        now = self._clock()
        if (wait := self._repaid_at.get(job.payer, now) - now - _HOUR) < 0:
            return None
        return EngineAnswer(
            complaint="you have used your share of the club's engine; "
            f"try again in {math.floor(wait / 60) + 1} min"
        )

    async def _run_and_charge(self, job: _Job) -> EngineAnswer:
        if not self._engine.is_warm:  # Nobody pays for the engine's compiling.
            return await self._run(job.request, None)
        start = self._clock()
        answer = await self._run(job.request, JOB_SECONDS)
        used = self._last_seconds[job.kind] = self._clock() - start
        self._repaid_at = {payer: at for payer, at in self._repaid_at.items() if at > start}
        owed = _HOUR * used / job.seconds_per_hour
        self._repaid_at[job.payer] = self._repaid_at.get(job.payer, start) + owed
        return answer

    async def _run(self, request: EngineRequest, seconds: float | None) -> EngineAnswer:
        try:
            async with asyncio.timeout(seconds):
                result = await self._engine.run(request.job, *request.arguments, ply=request.ply)
        except TimeoutError:
            return EngineAnswer(complaint="that is too much work for the club's engine")
        except InputError as error:
            return EngineAnswer(complaint=str(error))
        return EngineAnswer(result)
