"""Keeping compiled code on disk, in a way that no damaged file or full disk can break.

numba's own cache notices edits to a kernel's file but not to the files that it imports, fails on
a truncated file, and moves elsewhere when its folder cannot be written. So this takes its place,
through numba's private API: `CompileResult._reduce` and `_rebuild`, `rtsys`, and a dispatcher's
`_cache`. If a numba release changes those, nothing is cached and every process compiles.
"""

import hashlib
import pickle
import re
import sys
import zlib
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

import numba
from numba.core import caching, compiler, serialize
from numba.core.runtime import rtsys

from tdg_engine.runtime.atomic import write_atomically
from tdg_engine.runtime.console import say
from tdg_engine.runtime.folders import cache_folder

_PACKAGE = Path(__file__).parents[1]
_IMPORT = re.compile(rb"^from tdg_engine\.((?:kernels|probs)\.[\w.]+) import", re.MULTILINE)
_CHECKSUM_BYTES = 4
# What to call the modules that take more than a moment to compile.
_PARTS = {
    "bearoff": "bearoff tables",
    "bearoff_cube": "bearoff tables",
    "choose": "1-ply play",
    "search": "search",
    "rollout": "rollouts",
    "td": "TD trainer",
    "backups": "minibatch trainer",
    "sparse": "minibatch trainer",
    "tiles": "minibatch trainer",
    "beam": "PROBS search",
    "dice_search": "PROBS search",
}
_said: set[str] = set()


class CodeCache(caching.NullCache):  # type: ignore[misc]
    """This keeps one kernel's compiled code, in a file for each signature and processor."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self._function = function

    def load_overload(self, signature: Any, context: Any) -> Any:
        """Return the compiled function, or None if it has to be compiled."""
        try:
            # numba's own cache loads the whole compiler here, which takes 0.4 s. Compiled code
            # needs only its runtime.
            rtsys.initialize(context)
            stored = self._path(signature, context.codegen()).read_bytes()
            payload = stored[_CHECKSUM_BYTES:]
            if stored[:_CHECKSUM_BYTES] == _checksum(payload):
                return compiler.CompileResult._rebuild(context, *pickle.loads(payload))
        except Exception:  # Whatever is wrong with the file, compiling again cures it.
            pass
        self._announce()
        return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        """Keep a compiled function if that is possible, and say so once if it is not."""
        try:
            if not compiled.library.has_dynamic_globals:
                path = self._path(signature, compiled.codegen)
                payload = serialize.dumps(compiled._reduce())
                path.parent.mkdir(parents=True, exist_ok=True)
                write_atomically(path, _checksum(payload) + payload)
        except Exception as error:
            cause = getattr(error, "strerror", None) or error
            _say_once("not kept", f"Compiled code cannot be kept in {cache_folder()}: {cause}.")

    def _path(self, signature: Any, codegen: Any) -> Path:
        source = _fingerprint(Path(self._function.__code__.co_filename))
        key = repr((signature, codegen.magic_tuple(), numba.__version__, sys.version))
        name = f"{self._function.__name__}-{hashlib.sha256(key.encode()).hexdigest()[:16]}"
        return cache_folder() / "kernels" / source / name

    def _announce(self) -> None:
        if part := _PARTS.get(self._function.__module__.rpartition(".")[2]):
            message = f"Compiling the engine's {part} for this processor, to keep for next time."
            if not _said:
                message += " Other parts may follow, each when it is first used."
            _say_once(part, message)


def _say_once(topic: str, message: str) -> None:
    if topic not in _said:
        _said.add(topic)
        say(message)


def _checksum(payload: bytes) -> bytes:
    return zlib.crc32(payload).to_bytes(_CHECKSUM_BYTES)


@cache
def _fingerprint(source: Path) -> str:
    """Return a hash of a source file and of all the compiled modules that it imports."""
    text = source.read_bytes()
    imported = [name.decode().replace(".", "/") for name in _IMPORT.findall(text)]
    stamps = "".join(_fingerprint(_PACKAGE / f"{name}.py") for name in imported)
    return hashlib.sha256(text + stamps.encode()).hexdigest()[:16]
