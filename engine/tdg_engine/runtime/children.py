"""The one way to start, watch and end a child process."""

import asyncio
import os
import signal
import subprocess
import sys
import tempfile
import threading
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import IO

from tdg_engine.runtime.console import printable

# Given this flag, `tdg-server` and `tdg-bot` call `when_parent_exits`.
EXIT_WITH_PARENT = "--exit-with-parent"
STOP_SECONDS = 10
_POLL_SECONDS = 0.1
_ERROR_TAIL_BYTES = 1 << 16


def python_module(name: str, *arguments: object) -> list[str]:
    """Return the command that runs a module with this process's Python."""
    # With -P, a file in the user's folder cannot shadow a module.
    return [sys.executable, "-P", "-m", name, *map(str, arguments)]


class Child(subprocess.Popen[bytes]):
    """A child is a process in a group of its own, out of reach of the terminal's Ctrl-C.

    Its standard input is a pipe that closes when we end, even if we are killed, which tells it to
    end too. `env` adds to our environment. With `keep_errors`, its standard error is kept for
    `last_error`; otherwise it shares ours. Leaving a `with` block stops it.
    """

    def __init__(
        self,
        command: Sequence[str | Path],
        *,
        env: Mapping[str, str] | None = None,
        cwd: Path | None = None,
        stdout: int | IO[bytes] | None = subprocess.DEVNULL,
        keep_errors: bool = False,
        pass_fds: Sequence[int] = (),
    ) -> None:
        self._errors = tempfile.TemporaryFile() if keep_errors else None  # noqa: SIM115
        self._last_errors = b""
        super().__init__(
            command,
            stdin=subprocess.PIPE,
            stdout=stdout,
            stderr=self._errors,
            env={**os.environ, **(env or {})},
            cwd=cwd,
            pass_fds=pass_fds,
            # In a session of its own, Linux would not rank its priority against ours.
            process_group=0,
        )

    def __exit__(self, *_: object) -> None:
        self.stop()

    @property
    def has_ended(self) -> bool:
        return self.poll() is not None

    async def ended(self) -> int:
        """Wait, without holding up the event loop, and return the exit status."""
        while (status := self.poll()) is None:  # noqa: ASYNC110
            await asyncio.sleep(_POLL_SECONDS)
        return status

    def stop(self, seconds: float = STOP_SECONDS) -> None:
        """Ask the process to end, and kill its whole group after `seconds`. Zero kills at once."""
        if seconds:
            self.terminate()
            self._close_pipes()
            with suppress(subprocess.TimeoutExpired):
                self.wait(seconds)
        # Once the process has been waited for, its number may belong to another.
        if self.returncode is None:
            with suppress(ProcessLookupError, PermissionError):
                os.killpg(self.pid, signal.SIGKILL)
        self.wait()
        self._close_pipes()
        if self._errors:
            self._last_errors, errors, self._errors = self._error_tail(), self._errors, None
            errors.close()

    def error_text(self) -> str:
        """Return the end of what the process has written to standard error."""
        return self._error_tail().decode(errors="replace")

    def last_error(self, if_silent: str) -> str:
        """Return the last line of its standard error, which usually says why it failed."""
        lines = self.error_text().strip().splitlines() or [if_silent]
        return printable(lines[-1]).removeprefix("error: ")

    def _error_tail(self) -> bytes:
        if not self._errors:
            return self._last_errors
        descriptor = self._errors.fileno()
        start = max(os.fstat(descriptor).st_size - _ERROR_TAIL_BYTES, 0)
        return os.pread(descriptor, _ERROR_TAIL_BYTES, start)

    def _close_pipes(self) -> None:
        for pipe in (self.stdin, self.stdout):
            if pipe:
                with suppress(BrokenPipeError):
                    pipe.close()


def exit_report(status: int) -> str:
    """Say how a process ended, in words that follow its name."""
    if status >= 0:
        return f"ended its process with status {status}"
    return f"died of signal {-status} ({signal.strsignal(-status)})"


def when_parent_exits(callback: Callable[[], object]) -> None:
    """In a `Child`, call `callback` on another thread when standard input closes."""

    def watch() -> None:
        with suppress(OSError):
            while os.read(0, 4096):
                pass
        # The event loop to be told may have finished already.
        with suppress(RuntimeError):
            callback()

    threading.Thread(target=watch, name="parent watch", daemon=True).start()
