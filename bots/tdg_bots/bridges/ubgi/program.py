"""Running a UBGI engine as a child process, and reading its replies within a time limit."""

import os
import selectors
import shlex
import shutil
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from tdg_bots.bridges.guarded_child import GuardedChild
from tdg_engine import InputError
from tdg_engine.runtime.children import exit_report
from tdg_engine.runtime.errors import quoted
from tdg_protocol import ubgi

_QUIT_SECONDS = 1
_READ_BYTES = 1 << 16


def command_words(command: str, folder: Path) -> list[str]:
    """Split a command as a shell would, and find its program. No shell runs it."""
    try:
        program, *arguments = map(os.path.expanduser, shlex.split(command))
    except ValueError as error:
        cause = str(error).lower()
        raise InputError(f"cannot read the command {quoted(command)}: {cause}") from None
    # Our own folder comes last, so that `tdg-engine` is found without an activated environment.
    path = os.pathsep.join([*os.get_exec_path(), str(Path(sys.executable).parent)])
    if found := shutil.which(folder / program if "/" in program else program, path=path):
        return [found, *arguments]
    if not (folder / program).is_file():
        raise InputError(f"there is no program {quoted(program, 200)}")
    if os.access(folder / program, os.X_OK):
        raise InputError(f"{quoted(program, 200)} is not on PATH; write ./{program}")
    raise InputError(
        f"{quoted(program, 200)} is not executable; name what runs it, as in ubgi:python FILE"
    )


class EngineProcess:
    """A running engine. Once `is_in_step` is false its replies cannot be trusted, so close it."""

    def __init__(self, words: list[str], folder: Path) -> None:
        try:
            # Python holds back what it prints to a pipe, and authors forget to flush.
            self._child = GuardedChild(
                words, cwd=folder, stdout=subprocess.PIPE, env={"PYTHONUNBUFFERED": "1"}
            )
        except OSError as error:
            raise InputError(f"cannot start {words[0]}: {error.strerror}") from None
        assert self._child.stdin and self._child.stdout
        self._input, self._output = self._child.stdin, self._child.stdout
        self._selector = selectors.DefaultSelector()
        self._selector.register(self._output, selectors.EVENT_READ)
        self._unread = b""
        self.is_in_step = True

    def ask(
        self, commands: list[ubgi.Command], last: type[ubgi.Reply], seconds: float
    ) -> Iterator[ubgi.Reply]:
        """Send `commands`, and yield each reply up to and including one of the kind `last`.

        Raises `InputError` if the engine ends first, or takes more than `seconds`.
        """
        self.is_in_step = False
        deadline = time.monotonic() + seconds
        self._send(commands)
        while not self.is_in_step:
            line = self._next_line(deadline)
            if line is None:
                raise InputError(f"the engine sent no {last.__name__.lower()} in {seconds:g} s")
            if reply := ubgi.read_reply(line):
                if last is ubgi.UbgiOk and reply == ubgi.ReadyOk():
                    reply = ubgi.UbgiOk()  # Other controllers accept this too.
                self.is_in_step = isinstance(reply, last)
                yield reply

    def close(self) -> None:
        """Let an idle engine quit, and kill any other."""
        if self.is_in_step:
            self.is_in_step = False
            self._send([ubgi.Quit()])
            with suppress(BrokenPipeError, subprocess.TimeoutExpired):
                self._input.close()
                self._child.wait(_QUIT_SECONDS)
        self._child.stop(0)
        self._selector.close()

    def _send(self, commands: list[ubgi.Command]) -> None:
        with suppress(BrokenPipeError):  # Reading will show that it has ended, and why.
            self._input.write(b"".join(map(ubgi.write_line, commands)))
            self._input.flush()

    def _next_line(self, deadline: float) -> bytes | None:
        """Return the next line, or None at the deadline. An overlong line loses its middle."""
        while b"\n" not in self._unread:
            remaining = deadline - time.monotonic()
            if remaining <= 0 or not self._selector.select(remaining):
                return None
            if not (data := os.read(self._output.fileno(), _READ_BYTES)):
                raise InputError(self._end_report())
            self._unread = self._unread[: ubgi.MAX_LINE] + data
        line, _, self._unread = self._unread.partition(b"\n")
        return line

    def _end_report(self) -> str:
        try:
            report = exit_report(self._child.wait(_QUIT_SECONDS))
        except subprocess.TimeoutExpired:
            report = "closed its output"
        return f"the engine {report}: {self._child.last_error('it gave no reason')}"
