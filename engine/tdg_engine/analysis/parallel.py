"""Analysing matches on several threads, a game at a time."""

import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Executor, Future

from tdg_engine.agents.loading import load_analyst
from tdg_engine.analysis.decisions import Decision, analyse_game
from tdg_engine.rules import Record
from tdg_engine.rules.record import Game

_MATCHES_AHEAD = 32  # keeps every thread busy, and a large folder out of memory


class ParallelAnalyser:
    """Each thread of `pool` gets an analyst of its own."""

    def __init__(self, agent: str, pool: Executor) -> None:
        self._agent, self._pool, self._local = agent, pool, threading.local()
        load_analyst(agent).close()  # a bad name should fail now

    def analyse(
        self, records: Iterable[Record], advance: Callable[[int], None] = lambda games: None
    ) -> Iterator[list[Decision]]:
        """Each record's decisions, in order."""
        waiting: deque[list[Future[list[Decision]]]] = deque()

        def oldest() -> list[Decision]:
            decisions = []
            for game in waiting.popleft():
                decisions += game.result()
                advance(1)
            return decisions

        for record in records:
            games = enumerate(record.games(), 1)
            waiting.append([self._pool.submit(self._game, game, number) for number, game in games])
            if len(waiting) > _MATCHES_AHEAD:
                yield oldest()
        while waiting:
            yield oldest()

    def _game(self, game: Game, number: int) -> list[Decision]:
        if not hasattr(self._local, "analyst"):
            self._local.analyst = load_analyst(self._agent)
        return analyse_game(self._local.analyst, game, number)
