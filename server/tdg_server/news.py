"""What everyone is told: who-lines, logins, reports and shouts.

Publishing costs the same for any number of readers. Readers with equal wishes share one feed of
bytes, and each has only a place in it. A reader catches up whenever it is sent anything else, so
the order of lines is exact; a sweep at a fixed pace serves those who are sent nothing.
"""

import asyncio
from collections.abc import Callable, Iterable
from typing import NamedTuple

from tdg_server.style import Line, Style

_SWEEP_BATCH = 50
_SWEPT_PER_SECOND = 2000


class Wishes(NamedTuple):
    style: Style
    lobby: str  # as in `Extend`
    notify: bool
    report: bool
    shouts: bool


class _Feed:
    def __init__(self, wishes: Wishes) -> None:
        self.wishes = wishes
        self.data = bytearray()
        self.end = 0  # counts the bytes that have been trimmed away too
        self.readers: set[Reader] = set()


class Reader:
    __slots__ = ("feed", "place", "write")

    def __init__(self, write: Callable[[bytes], None]) -> None:
        self.write = write
        self.feed: _Feed | None = None
        self.place = 0

    def catch_up(self) -> None:
        feed = self.feed
        if feed and self.place != feed.end:
            self.write(bytes(feed.data[self.place - feed.end :]))
            self.place = feed.end


class News:
    def __init__(self) -> None:
        self._feeds: dict[Wishes, _Feed] = {}
        self._fresh = asyncio.Event()

    def subscribe(self, reader: Reader, wishes: Wishes) -> None:
        self.unsubscribe(reader)
        feed = reader.feed = self._feeds.get(wishes) or _Feed(wishes)
        self._feeds[wishes] = feed
        feed.readers.add(reader)
        reader.place = feed.end

    def unsubscribe(self, reader: Reader) -> None:
        reader.catch_up()
        if feed := reader.feed:
            feed.readers.discard(reader)
            if not feed.readers:
                del self._feeds[feed.wishes]
        reader.feed = None

    def publish(
        self, lines: Callable[[Wishes], Iterable[Line]], but: Iterable[Reader] = ()
    ) -> None:
        skipping = list(but)
        for reader in skipping:
            reader.catch_up()
        for wishes, feed in self._feeds.items():
            if data := wishes.style.render(lines(wishes)):
                feed.data += data
                feed.end += len(data)
                self._fresh.set()
        for reader in skipping:
            reader.place = reader.feed.end if reader.feed else 0

    def audience(self, wants: Callable[[Wishes], bool]) -> int:
        return sum(len(feed.readers) for wishes, feed in self._feeds.items() if wants(wishes))

    async def sweep(self) -> None:
        while True:
            await self._fresh.wait()
            self._fresh.clear()
            ends = [(feed, feed.end) for feed in self._feeds.values() if feed.data]
            readers = [reader for feed, _ in ends for reader in feed.readers]
            for start in range(0, len(readers), _SWEEP_BATCH):
                batch = readers[start : start + _SWEEP_BATCH]
                for reader in batch:
                    reader.catch_up()
                await asyncio.sleep(len(batch) / _SWEPT_PER_SECOND)
            for feed, end in ends:
                del feed.data[: len(feed.data) - (feed.end - end)]
