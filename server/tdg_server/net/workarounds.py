"""Changes to the output that some other people's bots need in order to finish a match."""

import asyncio
import time
from collections import deque
from collections.abc import Callable

REPEAT_SECONDS = 1.5
PAUSE_SECONDS = 0.1
# A client that asks for boards faster than the pauses allow is no longer paused beyond this.
_MAX_HELD_LINES = 1000
_BOARD = b"board:"
_TURN_FIELD, _COLOUR_FIELD = 32, 41

Write = Callable[[bytes], None]


class RepeatedBoardFilter:
    """This filter drops a board that was sent a moment ago, on which GammonBot would move twice."""

    def __init__(self, write: Write) -> None:
        self._write = write
        self._sent: dict[bytes, float] = {}  # recent boards and their times, oldest first

    def write(self, data: bytes) -> None:
        if _BOARD in data:
            data = b"".join(
                line for line in data.splitlines(keepends=True) if self._is_wanted(line)
            )
        self._write(data)

    def _is_wanted(self, line: bytes) -> bool:
        if not line.startswith(_BOARD):
            return True
        now = time.monotonic()
        while self._sent and now - next(iter(self._sent.values())) > REPEAT_SECONDS:
            del self._sent[next(iter(self._sent))]
        if line in self._sent:
            return False
        self._sent[line] = now
        return True


class BoardPacer:
    """The pacer waits after a board with the client on turn, since two at once hang BaldLies."""

    def __init__(self, write: Write) -> None:
        self._write = write
        self._held: deque[bytes] = deque()
        self._pause: asyncio.TimerHandle | None = None

    def write(self, data: bytes) -> None:
        self._held.extend(data.splitlines(keepends=True))
        if len(self._held) > _MAX_HELD_LINES:
            self.flush()
        elif not self._pause:
            self._go_on()

    def flush(self) -> None:
        """Send at once all that is held back."""
        self._write(b"".join(self._held))
        self._held.clear()

    def _go_on(self) -> None:
        self._pause = None
        while self._held and not self._pause:
            self._write(line := self._held.popleft())
            if _is_on_turn(line):
                self._pause = asyncio.get_running_loop().call_later(PAUSE_SECONDS, self._go_on)


def _is_on_turn(line: bytes) -> bool:
    fields = line.split(b":") if line.startswith(_BOARD + b"You:") else []
    return len(fields) > _COLOUR_FIELD and fields[_TURN_FIELD] == fields[_COLOUR_FIELD]
