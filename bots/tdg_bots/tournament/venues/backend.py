"""Where batches are played: in this machine's workers, directly or through a server."""

import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import ExitStack, closing, contextmanager
from typing import NamedTuple

from tdg_bots.tournament.entrants.entrant import Entrant
from tdg_bots.tournament.play.jobs import Players, PlayJob, Server
from tdg_bots.tournament.schedule.batches import Batch
from tdg_bots.tournament.schedule.match_result import MatchResult
from tdg_bots.tournament.schedule.plan import Plan


class Backend(NamedTuple):
    """A way to have a batch played, and the number of batches that it should be given at once."""

    submit: Callable[[Batch], Future[list[MatchResult]]]
    capacity: Callable[[], int]


def job_for(
    plan: Plan, entrants: Sequence[Entrant], batch: Batch, server: Server | None = None
) -> PlayJob:
    first, second = batch.agents
    return PlayJob(plan, batch, (entrants[first], entrants[second]), server)


@contextmanager
def worker_backend(
    plan: Plan, entrants: Sequence[Entrant], workers: Players, count: int, server: Server | None
) -> Iterator[Backend]:
    """Play `count` batches at once. Leaving the block ends the workers."""
    # A remote bot has one login, and so plays one match at a time.
    locks = {at: threading.Lock() for at, entrant in enumerate(entrants) if entrant.remote_name}

    def play(batch: Batch) -> list[MatchResult]:
        with ExitStack() as held:
            for agent in sorted(locks.keys() & batch.agents):
                held.enter_context(locks[agent])
            return workers.play(job_for(plan, entrants, batch, server))

    with ThreadPoolExecutor(count) as threads, closing(workers):
        yield Backend(lambda batch: threads.submit(play, batch), lambda: 2 * count)


def debugging_backend(plan: Plan, entrants: Sequence[Entrant], players: Players) -> Backend:
    """Play each batch on the calling thread, which is the one that has the terminal."""

    def play(batch: Batch) -> Future[list[MatchResult]]:
        future: Future[list[MatchResult]] = Future()
        future.set_result(players.play(job_for(plan, entrants, batch)))
        return future

    return Backend(play, lambda: 1)
