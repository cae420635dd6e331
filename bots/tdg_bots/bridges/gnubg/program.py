"""Finding GNU Backgammon, and running it as a child that answers on a private socket."""

import os
import shutil
import socket
import tempfile
import time
from contextlib import ExitStack
from pathlib import Path

from tdg_bots.bridges.guarded_child import GuardedChild
from tdg_engine import InputError
from tdg_engine.runtime.children import Child

START_SECONDS = 60
ANSWER_SECONDS = 600
_MAX_ANSWER = 1000
_RETRY_SECONDS = 0.02
# A socket's path has at most 103 bytes on macOS, and our own part of it takes 20.
_MAX_TMPDIR_BYTES = 80


def find_gnubg() -> Path:
    """Return the path of the gnubg program, which Debian keeps off PATH."""
    folders = os.pathsep.join([os.environ.get("PATH", ""), "/usr/games", "/usr/local/games"])
    if found := shutil.which("gnubg", path=folders):
        return Path(found)
    raise InputError("GNU Backgammon is not installed: there is no gnubg on PATH or in /usr/games")


class GnubgProcess:
    """A running gnubg that has obeyed the commands in `settings`, and answers board lines."""

    def __init__(self, settings: list[str]) -> None:
        gnubg = [str(find_gnubg()), "--tty", "--quiet", "--no-rc", "--commands", "commands"]
        # The folder goes as soon as we are connected, so that even a kill leaves nothing behind.
        with ExitStack() as cleanup, _folder_for_socket() as name:
            folder = Path(name)
            (folder / "commands").write_text("\n".join([*settings, "external ./socket", ""]))
            self._child = GuardedChild(gnubg, cwd=folder)
            cleanup.callback(self._child.stop, 0)
            self._socket = _connect(folder / "socket", self._child)
            cleanup.pop_all()
        self._answers = self._socket.makefile(errors="replace")
        self.is_thinking = False  # it stays true if a question is interrupted or fails

    def ask(self, line: str) -> str:
        """Send one line, and return the line that gnubg answers with."""
        self.is_thinking = True
        try:
            self._socket.sendall(line.encode() + b"\n")
            answer = self._answers.readline(_MAX_ANSWER)
        except OSError:
            answer = ""
        if not answer or answer.startswith("Error"):
            raise InputError(f"gnubg gave no answer {answer.strip()}".strip())
        self.is_thinking = False
        return answer.strip()

    def close(self) -> None:
        self._child.stop(0)  # first, since that wakes a thread that still waits for an answer
        self._answers.close()
        self._socket.close()


def _folder_for_socket() -> tempfile.TemporaryDirectory[str]:
    """Return a private folder, in /tmp if TMPDIR is too long to hold a socket."""
    fits = len(os.fsencode(tempfile.gettempdir())) <= _MAX_TMPDIR_BYTES
    return tempfile.TemporaryDirectory(prefix="tdg-", dir=None if fits else "/tmp")


def _connect(path: Path, gnubg: Child) -> socket.socket:
    """Wait until a starting gnubg listens at `path`, and return a connection to it."""
    deadline = time.monotonic() + START_SECONDS
    while time.monotonic() < deadline:
        if gnubg.has_ended:
            raise InputError(f"gnubg did not start: {gnubg.last_error('it ended at once')}")
        connection = socket.socket(socket.AF_UNIX)
        connection.settimeout(ANSWER_SECONDS)
        if connection.connect_ex(str(path)) == 0:
            return connection
        connection.close()
        time.sleep(_RETRY_SECONDS)
    raise InputError(f"gnubg did not start within {START_SECONDS} seconds")
