"""Keeping a backend busy until a tournament is over, and recording each batch as it ends."""

import time
from collections.abc import Callable
from concurrent.futures import FIRST_COMPLETED, Future, wait

from tdg_bots.tournament.schedule.batches import Batch
from tdg_bots.tournament.schedule.match_result import MatchResult
from tdg_bots.tournament.scoring.tally import Tally
from tdg_bots.tournament.storage.batch_log import BatchLog
from tdg_bots.tournament.storage.folder import Folder
from tdg_bots.tournament.venues.backend import Backend

_PROGRESS_SECONDS = 0.5


def play_remaining(
    folder: Folder,
    log: BatchLog,
    tally: Tally,
    backend: Backend,
    on_progress: Callable[[int | None], None],
) -> None:
    """Play every batch that `tally` lacks.

    Twice a second, `on_progress` is given the seconds that are left, or None if it is too early.
    """
    schedule, next_batch = tally.schedule, tally.counted
    running: dict[Future[list[MatchResult]], Batch] = {}
    started, played_before, last_progress = time.monotonic(), tally.played, 0.0
    try:
        while not tally.is_finished:
            while next_batch < schedule.batch_count and len(running) < backend.capacity():
                if not tally.has(next_batch):
                    batch = schedule.batch(next_batch)
                    running[backend.submit(batch)] = batch
                next_batch += 1
            for future in wait(running, _PROGRESS_SECONDS, FIRST_COMPLETED).done:
                batch = running.pop(future)
                results = folder.keep_texts(batch, future.result())
                log.add(batch, results)
                tally.add(batch.number, results)
            if (now := time.monotonic()) - last_progress >= _PROGRESS_SECONDS:
                last_progress = now
                done, left = tally.played - played_before, schedule.match_count - tally.played
                on_progress(round((now - started) * left / done) if done else None)
    finally:
        for future in running:
            future.cancel()
