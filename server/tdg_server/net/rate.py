"""Rates, as token buckets."""

import time
from collections.abc import Hashable


class Bucket:
    """A bucket allows `count` tokens in any `seconds`, all at once or spread out."""

    __slots__ = ("_filled", "_rate", "_size", "_tokens")

    def __init__(self, count: float, seconds: float) -> None:
        self._size = self._tokens = count
        self._rate = count / seconds
        self._filled = time.monotonic()

    def take(self, cost: float = 1) -> float:
        """Take tokens and return 0, or else return how many seconds until they could be taken."""
        now = time.monotonic()
        tokens, self._filled = self._tokens + (now - self._filled) * self._rate, now
        if tokens > self._size:
            tokens = self._size
        if cost > self._size:
            cost = self._size
        if tokens < cost:
            self._tokens = tokens
            return (cost - tokens) / self._rate
        self._tokens = tokens - cost
        return 0

    def adjust(self, tokens: float) -> None:
        """Give tokens back, or with a negative number charge for work already done."""
        self._tokens += tokens


class Throttle:
    """A throttle has a bucket for each key, such as an address."""

    # The keys longest unused are forgotten beyond this.
    _MAX_KEYS = 50_000

    def __init__(self, count: float, seconds: float) -> None:
        self._shape = count, seconds
        self._buckets: dict[Hashable, Bucket] = {}

    def __getitem__(self, key: Hashable) -> Bucket:
        bucket = self._buckets.pop(key) if key in self._buckets else Bucket(*self._shape)
        self._buckets[key] = bucket
        if len(self._buckets) > self._MAX_KEYS:
            del self._buckets[next(iter(self._buckets))]
        return bucket
