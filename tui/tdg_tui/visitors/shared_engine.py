"""The one engine that all visitors share, and the time that each of them may take of it."""

import asyncio
import math
import time
from collections.abc import Callable

from tdg_engine.runtime.errors import InputError
from tdg_tui.services.engine import Engine
from tdg_tui.visitors.messages import EngineAnswer, EngineRequest

# Others wait meanwhile. A hint takes about a second, and a long game's review some ten.
JOB_SECONDS = 60
_HOUR = 3600


class SharedEngine:
    """Runs jobs in the order of asking, and charges the time of each to a payer.

    A payer starts with an hour's allowance, and what is used comes back evenly over an hour.
    """

    def __init__(self, engine: Engine, clock: Callable[[], float] = time.monotonic) -> None:
        self._engine, self._clock = engine, clock
        self._turn = asyncio.Lock()
        self._repaid_at: dict[str, float] = {}  # when each payer has their whole allowance again

    async def answer(
        self, request: EngineRequest, payer: str, seconds_per_hour: float
    ) -> EngineAnswer:
        """Run a job if its payer has time left, and return the result or the reason for none."""
        if not seconds_per_hour:
            return EngineAnswer(complaint="this club gives visitors no hints or reviews")
        async with self._turn:
            now = self._clock()
            self._repaid_at = {name: at for name, at in self._repaid_at.items() if at > now}
            repaid_at = self._repaid_at.get(payer, now)
            if (wait := repaid_at - now - _HOUR) >= 0:
                return EngineAnswer(
                    complaint="you have used your share of the club's engine; "
                    f"try again in {math.floor(wait / 60) + 1} min"
                )
            was_warm = self._engine.is_warm  # Nobody pays for the engine's compiling.
            try:
                return await self._run(request, JOB_SECONDS if was_warm else None)
            finally:
                if was_warm:
                    used = self._clock() - now
                    self._repaid_at[payer] = repaid_at + _HOUR * used / seconds_per_hour

    async def _run(self, request: EngineRequest, seconds: float | None) -> EngineAnswer:
        try:
            async with asyncio.timeout(seconds):
                result = await self._engine.run(request.job, *request.arguments, ply=request.ply)
        except TimeoutError:
            return EngineAnswer(complaint="that is too much work for the club's engine")
        except InputError as error:
            return EngineAnswer(complaint=str(error))
        return EngineAnswer(result)
