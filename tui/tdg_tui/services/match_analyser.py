"""Analysing a match a few decisions at a time, so that a hint never waits long for the engine."""

import asyncio
from collections import deque
from collections.abc import Sequence

from tdg_engine.agents.shipped import BEST_NET
from tdg_engine.analysis.decisions import ERROR, Decision, Question, judge, questions
from tdg_engine.rules import Record
from tdg_tui.services.engine import ANALYSIS_PLY, Engine

ANALYST = f"{BEST_NET}:ply={ANALYSIS_PLY}"

_BATCH = 4


class MatchAnalyser:
    """One match's analysis as far as it has come. Several tasks may help it along."""

    def __init__(
        self, engine: Engine, record: Record, stored: Sequence[Decision] | None = None
    ) -> None:
        """Prepare to analyse `record`, unless its `stored` decisions are given."""
        self.record, self.decisions = record, list(stored or ())
        self._engine, self._turn = engine, asyncio.Lock()
        asked: list[Question] = []
        if stored is None:
            for number, game in enumerate(record.games(), 1):
                asked += questions(game, number)
        self._batches = deque(asked[at : at + _BATCH] for at in range(0, len(asked), _BATCH))
        self._total = len(self._batches)

    @property
    def is_complete(self) -> bool:
        return not self._batches

    @property
    def share_done(self) -> float:
        return 1 - len(self._batches) / self._total if self._total else 1.0

    async def advance(self) -> None:
        """Judge the next few decisions. Raises `InputError` if the engine cannot."""
        async with self._turn:
            if self._batches:
                self.decisions += await self._engine.run(judge, self._batches[0], ERROR)
                self._batches.popleft()
