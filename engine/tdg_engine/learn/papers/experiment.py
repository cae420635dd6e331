"""What every experiment is given, and what it hands back."""

import threading
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

from tdg_engine.evaluate.strength import Estimate
from tdg_engine.learn.figures import Draw

# This net judges and teaches in the experiments. It stays the same when a better net is shipped,
# so that their figures can be compared from one release to the next.
REFERENCE_NET = "tdg40"

Advance = Callable[[int], None]  # is told how many more steps are done
# Opens a display of progress, given its label and the number of steps.
ProgressBar = Callable[[str, int], AbstractContextManager[Advance]]

_Item = TypeVar("_Item")
_Result = TypeVar("_Result")
_LEAST_SIZE = 4  # two pairs of games, which is the least that has an error bar


class Row(NamedTuple):
    """A row sets one of our results beside the published one."""

    label: str
    ours: Estimate | str
    published: str = ""
    published_value: Estimate | None = None  # if it is a number, with any error that was given


@dataclass(frozen=True)
class Findings:
    """These are the results of an experiment."""

    title: str  # says what the figures are, and the sample behind them
    rows: list[Row]
    draw: Draw = field(repr=False)
    data: dict[str, Any] = field(default_factory=dict, repr=False)  # what the plot is drawn from
    note: str = ""  # says how the run's size differed from the paper's, if it did
    warnings: list[str] = field(default_factory=list)
    files: list[Path] = field(default_factory=list)  # that were written


class _AbandonedError(Exception):
    """This ends a worker's share of an experiment that has been interrupted."""


def no_progress_bar(label: str, total: int) -> AbstractContextManager[Advance]:
    """Return a display of progress that shows nothing."""
    return nullcontext(lambda steps: None)


@dataclass(frozen=True)
class Conditions:
    """These are the size, seed and surroundings that an experiment runs with."""

    folder: Path
    is_paper_size: bool = False
    scale: float = 1.0
    seed: int = 1
    workers: int = 1
    matches: Path | None = None
    player: str | None = None
    progress: ProgressBar = no_progress_bar

    def size(self, quick: int, paper: int) -> int:
        """Return the number of games or positions to use, given the number for each size."""
        return max(round((paper if self.is_paper_size else quick) * self.scale), _LEAST_SIZE)

    def run_all(
        self,
        label: str,
        total: int,
        work: Callable[[_Item, Advance], _Result],
        items: Sequence[_Item],
    ) -> list[_Result]:
        """Call `work` on each item, on all workers, under one progress bar of `total` steps."""
        abandoned = threading.Event()
        with self.progress(label, total) as advance, ThreadPoolExecutor(self.workers) as pool:

            def step(count: int) -> None:
                if abandoned.is_set():
                    raise _AbandonedError
                advance(count)

            try:
                return list(pool.map(lambda item: work(item, step), items))
            finally:
                abandoned.set()
