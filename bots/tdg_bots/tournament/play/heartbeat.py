"""A worker's note of whom it waits for, in shared memory that outlives a crash."""

import mmap
import pickle
from contextlib import suppress

from tdg_engine.rules import Match

HEARTBEAT_BYTES = 4096

_BEATS, _SIDE, _IS_LOADING, _MATCH_BYTES = range(4)
_HEADER_BYTES = 32


class Heartbeat:
    """A worker writes this as it goes, and its supervisor reads it to see whom to blame.

    `descriptor` is a file of `HEARTBEAT_BYTES` that both have open; -1 shares nothing.
    """

    def __init__(self, descriptor: int = -1) -> None:
        self._memory = mmap.mmap(descriptor, HEARTBEAT_BYTES)
        self._header = memoryview(self._memory)[:_HEADER_BYTES].cast("q")

    @property
    def beats(self) -> int:
        """A number that grows whenever the worker gets on."""
        return self._header[_BEATS]

    @property
    def side(self) -> int | None:
        """The side of the pairing whose agent is running, or None if the code is our own."""
        return self._header[_SIDE] - 1 if self._header[_SIDE] else None

    @property
    def is_loading(self) -> bool:
        return bool(self._header[_IS_LOADING])

    @property
    def match(self) -> Match | None:
        """The state that the running agent was asked about, if that was noted."""
        noted = None
        with suppress(Exception):  # A worker may die in the middle of writing it.
            noted = pickle.loads(self._memory[_HEADER_BYTES:][: self._header[_MATCH_BYTES]])
        return noted

    def beat(self, side: int | None, match: Match | None = None, is_loading: bool = False) -> None:
        """Note that the agent of `side` is about to be called, or with None that none is."""
        header, noted = self._header, pickle.dumps(match) if match else b""
        if noted:
            self._memory[_HEADER_BYTES : _HEADER_BYTES + len(noted)] = noted
        header[_SIDE] = 0 if side is None else side + 1
        header[_IS_LOADING], header[_MATCH_BYTES] = is_loading, len(noted)
        header[_BEATS] += 1
