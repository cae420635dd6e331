"""Finding GNU Backgammon, and running it as a service on a private socket."""

import os
import shutil
import socket
import subprocess
import tempfile
import time
from contextlib import ExitStack
from pathlib import Path

from tdg_engine import InputError

START_SECONDS = 60
ANSWER_SECONDS = 600
# Left alone, gnubg would wait for another connection for ever after we were killed.
_UNTIL_INPUT_ENDS = '"$@" </dev/null & read _; kill -9 $!; wait'


def find_gnubg() -> Path:
    folders = os.pathsep.join([os.environ.get("PATH", ""), "/usr/games", "/usr/local/games"])
    if found := shutil.which("gnubg", path=folders):
        return Path(found)
    raise InputError("GNU Backgammon is not installed: there is no gnubg on PATH or in /usr/games")


class Service:
    """One line in, one line out."""

    def __init__(self, settings: list[str]) -> None:
        with ExitStack() as cleanup:
            folder = Path(cleanup.enter_context(tempfile.TemporaryDirectory(prefix="tdg-")))
            (folder / "commands").write_text("\n".join([*settings, "external ./socket", ""]))
            gnubg = [find_gnubg(), "--tty", "--quiet", "--no-rc", "--commands", "commands"]
            cleanup.enter_context(
                subprocess.Popen(
                    ["sh", "-c", _UNTIL_INPUT_ENDS, "sh", *map(str, gnubg)],
                    stdin=subprocess.PIPE,
                    stdout=subprocess.DEVNULL,
                    stderr=subprocess.DEVNULL,
                    cwd=folder,
                    start_new_session=True,
                )
            )
            self._socket = cleanup.enter_context(_connected(folder / "socket"))
            self._lines = cleanup.enter_context(self._socket.makefile(errors="replace"))
            shutil.rmtree(folder)  # now, so that even a kill leaves nothing behind
            self._cleanup = cleanup.pop_all()

    def ask(self, line: str) -> str:
        try:
            self._socket.sendall(line.encode() + b"\n")
            answer = self._lines.readline(1000)
        except OSError:
            answer = ""
        if not answer or answer.startswith("Error"):
            raise InputError(f"gnubg gave no answer {answer.strip()}".strip())
        return answer.strip()

    def close(self) -> None:
        self._cleanup.close()


def _connected(path: Path) -> socket.socket:
    deadline = time.monotonic() + START_SECONDS
    while time.monotonic() < deadline:
        link = socket.socket(socket.AF_UNIX)
        link.settimeout(ANSWER_SECONDS)
        if link.connect_ex(str(path)) == 0:
            return link
        link.close()
        time.sleep(0.02)
    raise InputError(f"gnubg did not start within {START_SECONDS} seconds")
