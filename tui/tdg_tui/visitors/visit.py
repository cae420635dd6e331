"""One visit: carrying keys to a visitor's process and its screen back, within the limits."""

import asyncio
import logging
import time
from collections.abc import AsyncIterator, Awaitable, Callable
from contextlib import suppress
from dataclasses import dataclass, replace

from tdg_tui.board.terminal import Terminal
from tdg_tui.visitors.logins import Identity
from tdg_tui.visitors.messages import (
    Channel,
    Ended,
    EngineAnswer,
    EngineCancel,
    EngineRequest,
    IdleWarning,
    WindowSize,
)

log = logging.getLogger(__name__)

# Far more than fingers, a dragged mouse or a pasted key can send.
INPUT_BYTES, INPUT_SECONDS = 1 << 16, 10
_MESSAGE_BYTES = 16  # what each key or change of size counts as, beside its own bytes
STALL_SECONDS = 60  # for a connection to take a piece of the screen
_NOTICE_SECONDS = 60  # before an idle visitor is sent away
_FAULT = "The client has failed, and the host has been told. A member's match is saved."


@dataclass(frozen=True)
class Visitor:
    """Someone at the other end of an SSH or web connection."""

    identity: Identity
    entry: str  # the way that they came in, for the log
    terminal: Terminal
    size: WindowSize
    inputs: AsyncIterator[bytes | WindowSize]  # ends when they hang up
    show: Callable[[bytes], Awaitable[None]]  # waits while their connection is behind


class Visit:
    """Joins a visitor to their process. `idle_seconds` returns the limit that is now in force."""

    def __init__(
        self,
        visitor: Visitor,
        channel: Channel,
        ask_engine: Callable[[EngineRequest], Awaitable[EngineAnswer]],
        idle_seconds: Callable[[], float],
    ) -> None:
        self._visitor, self._channel = visitor, channel
        self._ask_engine, self._idle_seconds = ask_engine, idle_seconds
        self._farewell: asyncio.Future[str] = asyncio.get_running_loop().create_future()
        self._is_active = asyncio.Event()  # set by each key, click or change of size
        self._jobs: dict[int, asyncio.Task[None]] = {}  # by the number of the request

    async def run(self) -> str:
        """Carry the visit to its end. Return why it ended, or "" if the visitor chose to go."""
        async with asyncio.TaskGroup() as group:
            parts = (self._carry_input(), self._carry_output(group), self._watch_for_idleness())
            tasks = [group.create_task(part) for part in parts]
            farewell = await self._farewell
            for task in (*tasks, *self._jobs.values()):
                task.cancel()
        return farewell

    def end(self, farewell: str) -> None:
        """End the visit, with a sentence for the visitor."""
        if not self._farewell.done():
            self._farewell.set_result(farewell)

    async def _carry_input(self) -> None:
        counted_since, counted = time.monotonic(), 0
        async for received in self._visitor.inputs:
            self._is_active.set()
            if time.monotonic() - counted_since > INPUT_SECONDS:
                counted_since, counted = time.monotonic(), 0
            counted += _MESSAGE_BYTES
            if isinstance(received, bytes):
                counted += len(received)
            if counted > INPUT_BYTES:
                self.end("Your terminal sent more than anyone can type.")
                return
            self._channel.send(received)
        self.end("")

    async def _watch_for_idleness(self) -> None:
        while True:
            limit = self._idle_seconds()
            notice = min(_NOTICE_SECONDS, limit / 2)
            if not await self._is_active_within(limit - notice):
                self._channel.send(IdleWarning(notice))
                if not await self._is_active_within(notice):
                    self.end("You were idle for too long. Come in again whenever you like.")
                    return

    async def _is_active_within(self, seconds: float) -> bool:
        self._is_active.clear()
        with suppress(TimeoutError):
            async with asyncio.timeout(seconds):
                await self._is_active.wait()
        return self._is_active.is_set()

    async def _carry_output(self, group: asyncio.TaskGroup) -> None:
        while not isinstance(message := await self._channel.receive(), Ended | None):
            if isinstance(message, EngineRequest):
                self._jobs[message.number] = group.create_task(self._answer(message))
            elif isinstance(message, EngineCancel) and message.number in self._jobs:
                self._jobs.pop(message.number).cancel()
            elif isinstance(message, bytes):
                try:
                    async with asyncio.timeout(STALL_SECONDS):
                        await self._visitor.show(message)
                except TimeoutError:
                    self.end("Your connection fell too far behind.")
                    return
        fault = message.fault if message else "its process ended"
        if fault:
            log.error("the client of %s failed: %s", self._visitor.identity.address, fault)
        self.end(_FAULT if fault else "")

    async def _answer(self, request: EngineRequest) -> None:
        answer = await self._ask_engine(request)
        del self._jobs[request.number]
        self._channel.send(replace(answer, number=request.number))
