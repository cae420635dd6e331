"""How our functions are compiled, and where the compiled code is kept."""

import hashlib
import re
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import event
from numba.core.types.misc import unliteral

from tdg_engine.runtime.console import say
from tdg_engine.runtime.folders import cache_folder

Function = TypeVar("Function", bound=Callable[..., Any])

_PACKAGE = Path(__file__).parents[1]
_IMPORT = re.compile(rb"^from tdg_engine\.([\w.]+) import", re.MULTILINE)
_OPTIONS = {"nogil": True, "error_model": "numpy", "fastmath": {"contract"}}


def kernel(function: Function) -> Function:
    """Compile on first use and keep the result on disk. Callable from Python, without the GIL."""
    dispatcher = _jit(function, no_cfunc_wrapper=True)
    # numba notices edits to a kernel's own file only, so the folder is named for its imports too.
    folder = cache_folder() / "kernels" / _fingerprint(Path(function.__code__.co_filename))
    usual, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder)
    try:
        with suppress(RuntimeError):  # nowhere to write: compile in every process
            dispatcher.enable_caching()
    finally:
        numba.config.CACHE_DIR = usual
    return cast(Function, dispatcher)


def direct(compiled: Function, *arguments: object) -> Function:
    """A kernel for arguments of just these types, unchecked. It saves some microseconds a call."""
    return cast(Function, cast(Any, compiled).compile(tuple(map(numba.typeof, arguments))))


def inner(function: Function) -> Function:
    """For use by other compiled code only. It counts no references, and so cannot allocate."""
    return cast(Function, _jit(function, **_INNER))


def inline(function: Function) -> Function:
    """Like `inner`, for a function so small or so hot that a call would cost too much."""
    return cast(Function, _jit(function, forceinline=True, **_INNER))


_INNER = {"_nrt": False, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}


def _jit(function: Callable[..., Any], **options: object) -> Any:
    dispatcher = numba.njit(**_OPTIONS, **options)(function)
    # Left alone, numba compiles a function again for each constant that it is called with.
    template = dispatcher.get_call_template
    dispatcher.get_call_template = lambda arguments, keywords: template(
        tuple(map(unliteral, arguments)), keywords
    )
    return dispatcher


@cache
def _fingerprint(source: Path) -> str:
    if not source.is_file():
        return ""
    text = source.read_bytes()
    imported = [name.decode().replace(".", "/") for name in _IMPORT.findall(text)]
    compiled = [name for name in imported if name.startswith(("kernels/", "probs/"))]
    stamps = "".join(_fingerprint(_PACKAGE / f"{name}.py") for name in compiled)
    return hashlib.sha256(text + stamps.encode()).hexdigest()[:16]


class _Announcer(event.Listener):  # type: ignore[misc]
    announced = False

    def on_start(self, started: Any) -> None:
        module = started.data["dispatcher"].py_func.__module__ or ""
        if not self.announced and module.startswith("tdg_engine."):
            self.announced = True
            say("Compiling the engine for this processor. This is done once, in under a minute.")

    def on_end(self, ended: Any) -> None:
        """A listener must have this method."""


event.register("numba:compile", _Announcer())
