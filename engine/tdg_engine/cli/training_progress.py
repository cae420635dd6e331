"""Showing a training run's progress on the terminal."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager

from tdg_engine.learn.history import Point, TrainingProgress
from tdg_engine.runtime.console import progress, say


@contextmanager
def shown_progress(
    label: str, score_line: Callable[[Point], str]
) -> Iterator[Callable[[TrainingProgress[Point]], None]]:
    """Yield an `on_progress` function that draws a bar, and prints a line for each new score."""
    advance: Callable[[int], None] | None = None
    shown = 0

    def show(now: TrainingProgress[Point]) -> None:
        nonlocal advance, shown
        games = min(now.games, now.total)  # A deep trainer's last step goes a little beyond.
        if advance is None:
            if now.games:
                say(f"Resuming {label} at {now.games:,} games.")
            advance = bar.enter_context(progress(label, now.total, games))
        else:
            advance(games - shown)
        shown = games
        if now.score:
            say(score_line(now.score))

    with ExitStack() as bar:
        yield show
