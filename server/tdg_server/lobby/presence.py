"""What everyone is told: who-lines, logins, reports and shouts.

Publishing costs the same for any number of subscribers. Those with equal subscriptions share one
buffer of bytes, and each has only a place in it. A subscriber catches up whenever it is sent
anything else, so the order of lines is exact. A sweep at a fixed pace serves the others.
"""

import asyncio
from collections.abc import Callable, Iterable
from typing import NamedTuple

from tdg_server.net.style import Line, Style

_SWEEP_BATCH = 50
_SWEPT_PER_SECOND = 2000


class Subscription(NamedTuple):
    """A subscription says which news a user wants, and in which style."""

    style: Style
    lobby: str  # as in `Extend`
    notify: bool
    report: bool
    shouts: bool


class _Buffer:
    def __init__(self, subscription: Subscription) -> None:
        self.subscription = subscription
        self.data = bytearray()
        self.end = 0  # counts the bytes that have been trimmed away too
        self.subscribers: set[Subscriber] = set()


class Subscriber:
    """One user's place in the news."""

    __slots__ = ("buffer", "place", "write")

    def __init__(self, write: Callable[[bytes], None]) -> None:
        self.write = write
        self.buffer: _Buffer | None = None
        self.place = 0

    def catch_up(self) -> None:
        """Write whatever has been published since the last time."""
        buffer = self.buffer
        if buffer and self.place != buffer.end:
            self.write(bytes(buffer.data[self.place - buffer.end :]))
            self.place = buffer.end


class PresenceFeed:
    """The feed carries the lobby's news to all who are online."""

    def __init__(self) -> None:
        self._buffers: dict[Subscription, _Buffer] = {}
        self._fresh = asyncio.Event()

    def subscribe(self, subscriber: Subscriber, subscription: Subscription) -> None:
        self.unsubscribe(subscriber)
        buffer = subscriber.buffer = self._buffers.get(subscription) or _Buffer(subscription)
        self._buffers[subscription] = buffer
        buffer.subscribers.add(subscriber)
        subscriber.place = buffer.end

    def unsubscribe(self, subscriber: Subscriber) -> None:
        subscriber.catch_up()
        if buffer := subscriber.buffer:
            buffer.subscribers.discard(subscriber)
            if not buffer.subscribers:
                del self._buffers[buffer.subscription]
        subscriber.buffer = None

    def publish(
        self, lines: Callable[[Subscription], Iterable[Line]], but: Iterable[Subscriber] = ()
    ) -> None:
        """Send each subscriber the `lines` for its subscription, apart from those in `but`."""
        skipping = list(but)
        for subscriber in skipping:
            subscriber.catch_up()
        for subscription, buffer in self._buffers.items():
            if data := subscription.style.render(lines(subscription)):
                buffer.data += data
                buffer.end += len(data)
                self._fresh.set()
        for subscriber in skipping:
            subscriber.place = subscriber.buffer.end if subscriber.buffer else 0

    def audience(self, wants: Callable[[Subscription], bool]) -> int:
        """Return how many subscribers have a subscription that `wants` accepts."""
        return sum(
            len(buffer.subscribers)
            for subscription, buffer in self._buffers.items()
            if wants(subscription)
        )

    async def sweep(self) -> None:
        """Keep bringing all subscribers up to date, and dropping what they have all read."""
        while True:
            await self._fresh.wait()
            self._fresh.clear()
            ends = [(buffer, buffer.end) for buffer in self._buffers.values() if buffer.data]
            subscribers = [subscriber for buffer, _ in ends for subscriber in buffer.subscribers]
            for start in range(0, len(subscribers), _SWEEP_BATCH):
                batch = subscribers[start : start + _SWEEP_BATCH]
                for subscriber in batch:
                    subscriber.catch_up()
                await asyncio.sleep(len(batch) / _SWEPT_PER_SECOND)
            for buffer, end in ends:
                del buffer.data[: len(buffer.data) - (buffer.end - end)]
