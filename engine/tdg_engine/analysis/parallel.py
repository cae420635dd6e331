"""Analysing matches on several threads, a few decisions at a time."""

import threading
from collections import deque
from collections.abc import Iterable, Iterator
from concurrent.futures import Executor, Future

from tdg_engine.agents.loading import AgentName, load_analyst
from tdg_engine.agents.ranking import Analyst
from tdg_engine.analysis.decisions import ERROR, Decision, Question, judge, questions
from tdg_engine.analysis.progress import OnProgress, counting
from tdg_engine.rules import Record

_MATCHES_AHEAD = 4  # keeps every thread busy, and a large folder out of memory
_BATCH = 8  # questions; few enough that one game fills every core, and that Ctrl-C is prompt

_Batches = list[Future[list[Decision]]]


class ParallelAnalyser:
    """This analyses matches on the threads of `pool`, each of which loads `agent` for itself.

    An analyst that is given as an object is shared, so its pool must have only one thread.
    """

    def __init__(
        self, agent: Analyst | AgentName, pool: Executor, recheck_from: float | None = ERROR
    ) -> None:
        self._agent, self._pool, self._recheck_from = agent, pool, recheck_from
        self._local = threading.local()
        if not isinstance(agent, Analyst):
            load_analyst(agent).close()  # a bad name should fail now

    def analyse(
        self, records: Iterable[Record], on_progress: OnProgress | None = None
    ) -> Iterator[list[Decision]]:
        """Yield each record's decisions, in order. `on_progress` counts the games of each."""
        waiting: deque[list[_Batches]] = deque()

        def oldest() -> list[Decision]:
            decisions, games = [], waiting.popleft()
            advance = counting(on_progress, len(games))
            for game in games:
                for batch in game:
                    decisions += batch.result()
                advance(1)
            return decisions

        for record in records:
            games = enumerate(record.games(), 1)
            waiting.append([self._submit(list(questions(game, number))) for number, game in games])
            if len(waiting) > _MATCHES_AHEAD:
                yield oldest()
        while waiting:
            yield oldest()

    def _submit(self, asked: list[Question]) -> _Batches:
        starts = range(0, len(asked), _BATCH)
        return [self._pool.submit(self._judge, asked[start : start + _BATCH]) for start in starts]

    def _judge(self, asked: list[Question]) -> list[Decision]:
        if not hasattr(self._local, "analyst"):
            agent = self._agent
            self._local.analyst = agent if isinstance(agent, Analyst) else load_analyst(agent)
        return judge(self._local.analyst, asked, self._recheck_from)
