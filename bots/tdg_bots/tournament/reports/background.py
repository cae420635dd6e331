"""Running an asynchronous service for a caller with no event loop, or with a busy one."""

import asyncio
import threading
from collections.abc import Iterator
from concurrent.futures import Future
from contextlib import AbstractAsyncContextManager, contextmanager
from typing import TypeVar

Service = TypeVar("Service")


@contextmanager
def in_background(
    service: AbstractAsyncContextManager[Service],
) -> Iterator[tuple[Service, asyncio.AbstractEventLoop]]:
    """Enter `service` on an event loop and a thread of its own, and yield it with that loop."""
    started: Future[tuple[Service, asyncio.AbstractEventLoop]] = Future()
    stop: Future[None] = Future()

    async def serve() -> None:
        async with service as entered:
            started.set_result((entered, asyncio.get_running_loop()))
            await asyncio.Event().wait()

    async def until_stopped() -> None:
        serving = asyncio.create_task(serve())
        await asyncio.wait(
            [serving, asyncio.wrap_future(stop)], return_when=asyncio.FIRST_COMPLETED
        )
        serving.cancel()
        (outcome,) = await asyncio.gather(serving, return_exceptions=True)
        if isinstance(outcome, Exception) and not started.done():
            started.set_exception(outcome)

    thread = threading.Thread(target=lambda: asyncio.run(until_stopped()), daemon=True)
    thread.start()
    try:
        yield started.result()
    finally:
        if stop.set_running_or_notify_cancel():
            stop.set_result(None)
        thread.join()
