"""What the visitor host and one visitor's process tell each other, over a socket of their own.

Messages travel by pickle, which is safe here since a visitor's keys are only ever data in one.
"""

import asyncio
import pickle
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from tdg_tui.board.terminal import Terminal
from tdg_tui.services.access import Club

# Wider than a 4K screen of small type. The cost of drawing grows with the area.
MOST_COLUMNS, MOST_ROWS = 400, 150
_LENGTH_BYTES = 4


@dataclass(frozen=True)
class WindowSize:
    """The size of the visitor's window, sent whenever it changes."""

    columns: int
    rows: int

    @classmethod
    def limited(cls, columns: int, rows: int) -> "WindowSize":
        """Return a size that can be drawn. A terminal that does not know its size reports 0."""
        return cls(
            min(columns, MOST_COLUMNS) if columns > 0 else 80,
            min(rows, MOST_ROWS) if rows > 0 else 24,
        )


@dataclass(frozen=True)
class Start:
    """The first message to a visitor's process."""

    club: Club
    terminal: Terminal
    size: WindowSize


@dataclass(frozen=True)
class EngineRequest:
    """A call of `Engine.run`, under a number that the visitor's process has not used before."""

    number: int
    job: Callable[..., Any]
    arguments: tuple[object, ...]
    ply: int


@dataclass(frozen=True)
class EngineCancel:
    """The answer to the request with this number is no longer wanted."""

    number: int


@dataclass(frozen=True)
class EngineAnswer:
    """A job's result, or else why there is none."""

    result: Any = None
    complaint: str = ""
    number: int = 0  # of the request


@dataclass(frozen=True)
class IdleWarning:
    """The visit will end in so many seconds, unless the visitor presses a key."""

    seconds: float


@dataclass(frozen=True)
class Ended:
    """The last message of a visitor's process. `fault` is a traceback if the client crashed."""

    fault: str = ""


# Plain bytes are the visitor's keys in one direction, and the screen in the other.
Message = (
    bytes | WindowSize | Start | EngineRequest | EngineCancel | EngineAnswer | IdleWarning | Ended
)


class Channel:
    """One end of the socket between the visitor host and a visitor's process."""

    def __init__(self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        self._reader, self._writer = reader, writer

    def send(self, message: Message) -> None:
        """Send a message without waiting, or drop it if the other end has gone."""
        if not self._writer.is_closing():
            data = pickle.dumps(message)
            self._writer.write(len(data).to_bytes(_LENGTH_BYTES) + data)

    async def receive(self) -> Message | None:
        """Return the next message, or None once the other end has gone."""
        try:
            length = int.from_bytes(await self._reader.readexactly(_LENGTH_BYTES))
            message: Message = pickle.loads(await self._reader.readexactly(length))
        except (EOFError, OSError):
            return None
        return message

    def abort(self) -> None:
        """Close the socket at once, dropping whatever is not yet sent."""
        self._writer.transport.abort()
