"""A second line of defence round a visitor's process, in case the restricted mode has a gap.

It stops a screen that reaches for a file or a server by mistake. It is no sandbox for hostile code.
"""

import os
import resource
import sys
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

from tdg_protocol import Address

# Many times what a long visit in the largest window takes.
VISITOR_MEMORY_BYTES = 512 << 20

# These are names from Python's table of audit events.
_READING = ("open", "os.listdir", "os.scandir")
_FORBIDDEN = frozenset(
    {
        *("subprocess.Popen", "os.system", "os.exec", "os.fork", "os.forkpty", "os.posix_spawn"),
        *("os.mkdir", "os.remove", "os.rename", "os.rmdir", "os.link", "os.symlink"),
        *("os.chmod", "os.chown", "os.truncate", "os.kill", "os.killpg"),
        *("sqlite3.connect", "socket.bind", "socket.sendto"),
    }
)
_WRITING_FLAGS = os.O_WRONLY | os.O_RDWR | os.O_CREAT | os.O_TRUNC


def confine(server: Address) -> None:
    """For good, let this process read only Python's own modules, and connect only to `server`."""
    nowhere = os.open(os.devnull, os.O_RDWR)
    for descriptor in (0, 1, 2):
        os.dup2(nowhere, descriptor)
    os.chdir("/")
    resource.setrlimit(resource.RLIMIT_FSIZE, (0, 0))
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    with suppress(ValueError):  # The host's own limit is lower, or the system has no such limit.
        resource.setrlimit(resource.RLIMIT_DATA, (VISITOR_MEMORY_BYTES, VISITOR_MEMORY_BYTES))
    sys.addaudithook(_guard(server))


def _guard(server: Address) -> Callable[[str, tuple[Any, ...]], None]:
    """Return an audit hook that raises `PermissionError` for whatever a visitor may not do."""
    # An editable install may keep our packages outside the module path.
    ours = [sys.modules[name].__path__[0] for name in ("tdg_engine", "tdg_protocol", "tdg_tui")]
    folders = [Path(folder).absolute() for folder in (*sys.path, *ours) if folder]

    def is_module_file(name: Any) -> bool:
        if isinstance(name, int):  # It is open already.
            return True
        path = Path(os.path.normpath(os.fsdecode(name or ".")))
        return any(path.is_relative_to(folder) for folder in folders)

    def guard(event: str, arguments: tuple[Any, ...]) -> None:
        if event in _READING:
            is_writing = event == "open" and arguments[2] & _WRITING_FLAGS
            is_allowed = not is_writing and is_module_file(arguments[0])
        elif event == "socket.connect":
            is_allowed = arguments[1][:2] == server
        else:
            is_allowed = event not in _FORBIDDEN
        if not is_allowed:
            raise PermissionError(f"a visitor's client may not use {event}")

    return guard
