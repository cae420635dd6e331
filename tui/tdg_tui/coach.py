"""Hints, the tutor and reviews, worked out in another process so that the screen never waits."""

import asyncio
import pickle
import struct
import sys
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

from tdg_engine import InputError, MatchView, Play, Roll
from tdg_engine.agents.ranking import CubeDecision, RankedPlay
from tdg_engine.analysis.decisions import DEFAULT_ANALYST, Decision
from tdg_engine.rules.record import Game

ANSWER_SECONDS = 600  # the first answer may have to wait for the engine to compile
LENGTH = struct.Struct("<I")


class Coach:
    """Each method raises `InputError` if the engine fails."""

    def __init__(self, agent: str = DEFAULT_ANALYST) -> None:
        self._agent = agent
        self._process: asyncio.subprocess.Process | None = None
        self._turn = asyncio.Lock()
        self.is_warm = False

    async def rank_plays(
        self, view: MatchView, roll: Roll, include: Sequence[Play] = ()
    ) -> list[RankedPlay]:
        ranked: list[RankedPlay] = await self._ask("rank_plays", view, roll, include)
        return ranked

    async def judge_cube(self, view: MatchView) -> CubeDecision:
        decision: CubeDecision = await self._ask("judge_cube", view)
        return decision

    async def analyse(self, game: Game, number: int) -> list[Decision]:
        decisions: list[Decision] = await self._ask("analyse", game, number)
        return decisions

    async def close(self) -> None:
        process, self._process = self._process, None
        if process:
            with suppress(ProcessLookupError):
                process.kill()
            await process.communicate()

    async def _ask(self, *question: object) -> Any:
        # Shielded: an answer that nobody wants any more must still be read.
        asking = asyncio.ensure_future(self._exchange(pickle.dumps(question)))
        asking.add_done_callback(lambda done: done.cancelled() or done.exception())
        return await asyncio.shield(asking)

    async def _exchange(self, question: bytes) -> Any:
        async with self._turn:
            process = self._process = self._process or await asyncio.create_subprocess_exec(
                *(sys.executable, "-P", "-m", "tdg_tui.coach_process", self._agent),
                stdin=asyncio.subprocess.PIPE,
                stdout=asyncio.subprocess.PIPE,
                stderr=asyncio.subprocess.DEVNULL,
                start_new_session=True,
            )
            assert process.stdin and process.stdout
            try:
                async with asyncio.timeout(ANSWER_SECONDS):
                    process.stdin.write(LENGTH.pack(len(question)) + question)
                    (size,) = LENGTH.unpack(await process.stdout.readexactly(LENGTH.size))
                    answer = pickle.loads(await process.stdout.readexactly(size))
            except (asyncio.IncompleteReadError, TimeoutError):
                await self.close()
                raise InputError("the engine stopped without an answer; try again") from None
        if isinstance(answer, str):
            raise InputError(answer)
        self.is_warm = True
        return answer
