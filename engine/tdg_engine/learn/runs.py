"""The loop that drives every trainer: it steps, measures, writes checkpoints and stops cleanly."""

import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from types import FrameType
from typing import Any, Generic, Protocol

from threadpoolctl import threadpool_limits

from tdg_engine.learn.checkpoints import Checkpoint, RunFiles
from tdg_engine.learn.history import Point, TrainingProgress, TrainingRecord
from tdg_engine.runtime.archive import Arrays
from tdg_engine.runtime.errors import StoppedError

CHECKPOINT_SECONDS = 120
_MEASUREMENTS = 20  # in a run, besides the one after its first games
_SAME_SIGNAL_SECONDS = 2  # a wrapper such as `timeout` may pass one Ctrl-C on twice


class Trainer(Protocol):
    """A trainer is a way of learning that a `Run` can drive, save and resume."""

    games: int  # played so far

    def advance(self) -> None:
        """Train for one short step. The result never depends on where a run was resumed."""

    def state(self) -> Arrays:
        """Return the live arrays that, with `games`, are the trainer's whole state."""


@dataclass(frozen=True)
class Run(Generic[Point]):
    """A run takes one trainer to `total` games, measuring and saving its net along the way."""

    trainer: Trainer
    total: int
    record: TrainingRecord[Point]
    files: RunFiles
    measure: Callable[[], Point]
    save_net: Callable[[Path, dict[str, Any]], None]  # is given the file and the net's `about`

    def finish(
        self,
        checkpoint: Checkpoint[Point] | None = None,
        on_progress: Callable[[TrainingProgress[Point]], None] | None = None,
    ) -> None:
        """Train to the end, from `checkpoint` if there is one, and write the net.

        Ctrl-C or SIGTERM writes a checkpoint and the net as it stands, and raises `StoppedError`.
        """
        if checkpoint:
            checkpoint.restore(self.trainer.state())
            self.trainer.games = checkpoint.record.games
        with _stop_requests() as stop, threadpool_limits(1):
            self._save()  # A folder that cannot be written should fail now, and not at the end.
            self._train(stop, on_progress or (lambda progress: None))
            is_finished = self.trainer.games >= self.total
            if not is_finished:
                self.files.write_checkpoint(self.record, self.trainer.state())
            if self.trainer.games:
                self.save_net(self.files.out, self.record.as_about())
            self.files.partial_net.unlink(missing_ok=True)
        if not is_finished:
            kept = f", and wrote {self.files.out}" if self.trainer.games else ""
            raise StoppedError(
                f"Stopped at {self.trainer.games:,} of {self.total:,} games{kept}. "
                "The same command resumes from there."
            )
        self.files.checkpoint.unlink(missing_ok=True)

    def _train(
        self, stop: threading.Event, report: Callable[[TrainingProgress[Point]], None]
    ) -> None:
        trainer, record, saved_at = self.trainer, self.record, time.monotonic()
        report(TrainingProgress(trainer.games, self.total))
        while trainer.games < self.total and not stop.is_set():
            started = time.process_time()
            trainer.advance()
            record.seconds += time.process_time() - started
            score = None
            if self._is_measurement_due(record.games, trainer.games):
                score = self.measure()
                record.curve.append(score)
            record.games = trainer.games
            if time.monotonic() - saved_at >= CHECKPOINT_SECONDS:
                self._save()
                saved_at = time.monotonic()
            report(TrainingProgress(trainer.games, self.total, score))

    def _is_measurement_due(self, before: int, after: int) -> bool:
        if before == 0:
            return after > 0
        return after * _MEASUREMENTS // self.total > before * _MEASUREMENTS // self.total

    def _save(self) -> None:
        self.files.write_checkpoint(self.record, self.trainer.state())
        self.save_net(self.files.partial_net, self.record.as_about())


@contextmanager
def _stop_requests() -> Iterator[threading.Event]:
    """Turn Ctrl-C and SIGTERM into an event, so that the step in hand can end first.

    A second signal does not wait. Only Python's main thread can receive signals.
    """
    stop, first_at = threading.Event(), 0.0

    def request_stop(number: int, frame: FrameType | None) -> None:
        nonlocal first_at
        if not stop.is_set():
            first_at = time.monotonic()
            stop.set()
        elif time.monotonic() - first_at > _SAME_SIGNAL_SECONDS:
            raise KeyboardInterrupt

    in_main = threading.current_thread() is threading.main_thread()
    numbers = (signal.SIGINT, signal.SIGTERM) if in_main else ()
    usual = {number: signal.signal(number, request_stop) for number in numbers}
    try:
        yield stop
    except KeyboardInterrupt:
        raise StoppedError("Stopped. The same command resumes from the last checkpoint.") from None
    finally:
        for number, handler in usual.items():
            signal.signal(number, handler)
