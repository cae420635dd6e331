"""Starting a child process again whenever it ends."""

import asyncio
import logging
import time
from collections.abc import Awaitable, Callable

from tdg_engine.runtime.backoff import backoff

# A child that has run for so long had nothing wrong with its settings.
_HEALTHY_SECONDS = 60

log = logging.getLogger(__name__)


async def keep_running(name: str, run_once: Callable[[], Awaitable[str]]) -> None:
    """Call `run_once` for ever, waiting longer after each quick end. It says how it ended."""
    waits = backoff(first=2, longest=600)
    while True:
        started = time.monotonic()
        ending = await run_once()
        if time.monotonic() - started > _HEALTHY_SECONDS:
            waits = backoff(first=2, longest=600)
        wait = next(waits)
        log.warning("%s %s; restarting it in %.0f s", name, ending, wait)
        await asyncio.sleep(wait)
