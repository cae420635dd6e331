"""What every experiment is given, and what it hands back."""

import threading
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

from tdg_engine.evaluate.strength import Estimate
from tdg_engine.runtime.console import progress

_Item = TypeVar("_Item")
_Result = TypeVar("_Result")
Advance = Callable[[int], None]


class Row(NamedTuple):
    label: str
    ours: Estimate | str
    published: str = ""


@dataclass(frozen=True)
class Findings:
    title: str  # says what the figures are, and the sample behind them
    rows: list[Row]
    draw: Callable[[Any], None]  # on a matplotlib figure
    data: dict[str, Any] = field(default_factory=dict)


class _AbandonedError(Exception):
    """Ends a worker's share of an experiment that has been interrupted."""


@dataclass(frozen=True)
class Lab:
    folder: Path
    is_full: bool = False  # the paper's size, not the quick one
    scale: float = 1.0
    seed: int = 1
    workers: int = 1
    matches: Path | None = None
    player: str | None = None

    def size(self, quick: int, paper: int) -> int:
        return max(round((paper if self.is_full else quick) * self.scale), 4)

    def run_all(
        self,
        label: str,
        total: int,
        work: Callable[[_Item, Advance], _Result],
        items: Sequence[_Item],
    ) -> list[_Result]:
        """`work` on each item, on all workers, under one progress bar of `total` steps."""
        abandoned = threading.Event()
        with progress(label, total) as advance, ThreadPoolExecutor(self.workers) as pool:

            def step(count: int) -> None:
                if abandoned.is_set():
                    raise _AbandonedError
                advance(count)

            try:
                return list(pool.map(lambda item: work(item, step), items))
            finally:
                abandoned.set()


def bar_chart(rows: Sequence[Row], unit: str) -> Callable[[Any], None]:
    def draw(figure: Any) -> None:
        shown = [(row.label, row.ours) for row in rows if isinstance(row.ours, Estimate)]
        axes = figure.subplots()
        means, errors = zip(*(estimate for _, estimate in shown), strict=True)
        axes.barh([label for label, _ in shown], means, xerr=errors, capsize=3)
        axes.invert_yaxis()
        axes.set_xlabel(unit)

    return draw
