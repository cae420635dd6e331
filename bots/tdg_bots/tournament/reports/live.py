"""Showing a tournament as it runs: a live table on a terminal, and plain lines elsewhere."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from tdg_bots.tournament.scoring.tables import Json, description, standing_rows
from tdg_engine.runtime.console import PLAIN_PROGRESS_SECONDS, columns, say

Show = Callable[[Json], None]


@contextmanager
def live_table(plain_seconds: float = PLAIN_PROGRESS_SECONDS) -> Iterator[Show]:
    """Yield a function that shows results, with `seconds_left` added, on standard error."""
    if not sys.stderr.isatty():
        last_line = time.monotonic()

        def plainly(results: Json) -> None:
            nonlocal last_line
            if time.monotonic() - last_line >= plain_seconds:
                last_line, leader = time.monotonic(), results["standings"][0]["agent"]
                say(f"{description(results)}; {_time_left(results)}; {leader} leads")

        yield plainly
        return

    from rich.console import Console, Group
    from rich.live import Live
    from rich.progress_bar import ProgressBar
    from rich.text import Text

    with Live(console=Console(stderr=True), transient=True, auto_refresh=False) as live:

        def show(results: Json) -> None:
            heading, *rows = columns(standing_rows(results))
            bar = ProgressBar(results["planned"], results["played"], width=max(len(heading), 40))
            footer = Text(f"\n{description(results)}; {_time_left(results)}")
            live.update(Group(Text(heading, "bold"), *map(Text, rows), bar, footer), refresh=True)

        yield show


def _time_left(results: Json) -> str:
    if (seconds := results.get("seconds_left")) is None:
        return "starting"
    minutes, seconds = divmod(round(seconds), 60)
    return f"{minutes // 60}:{minutes % 60:02}:{seconds:02} left"
