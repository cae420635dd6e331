"""The decorators that compile our functions with numba."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from llvmlite import binding as llvm
from numba.core.compiler import Compiler
from numba.core.types.misc import unliteral

from tdg_engine.kernels.code_cache import CodeCache

Function = TypeVar("Function", bound=Callable[..., Any])

_OPTIONS = {"nogil": True, "error_model": "numpy", "fastmath": {"contract"}}


class _InnerCompiler(Compiler):  # type: ignore[misc]
    """This leaves a function's optimising and machine code to the kernels that call it.

    numba would do both again at each level of calls, which takes most of the compile time. The
    two methods that this replaces are private: if numba renames them, compiling only takes longer.
    """

    def __init__(self, typing: Any, target: Any, _library: Any, *rest: Any) -> None:
        library = target.codegen().create_library("inner")
        finish = library._finalize_final_module

        def finish_without_code() -> None:
            # numba still writes to the function's environment, so its variable must exist.
            module = library._final_module
            variables = [each for each in module.global_variables if "NumbaEnv" in each.name]
            library._final_module = llvm.parse_assembly("\n".join(map(str, variables)))
            library._final_module.data_layout = module.data_layout
            finish()
            library.placeholder, library._final_module = library._final_module, module

        library._optimize_final_module = lambda: None
        library._finalize_final_module = finish_without_code
        super().__init__(typing, target, library, *rest)


_INNER = {
    # This private option turns reference counting off. If numba drops it, the first kernel fails
    # to compile with an error that names it.
    "_nrt": False,
    "no_cpython_wrapper": True,
    "no_cfunc_wrapper": True,
    "pipeline_class": _InnerCompiler,
}


def kernel(function: Function) -> Function:
    """Compile a function that Python calls, without the GIL, and keep the result on disk."""
    dispatcher = _jit(function, no_cfunc_wrapper=True)
    dispatcher._cache = CodeCache(function)
    return cast(Function, dispatcher)


def direct(compiled: Function, *arguments: object) -> Function:
    """Return a kernel for just these types of argument, unchecked, to save microseconds a call."""
    return cast(Function, cast(Any, compiled).compile(tuple(map(numba.typeof, arguments))))


def inner(function: Function) -> Function:
    """Compile a function for other compiled code. It counts no references, so cannot allocate."""
    return cast(Function, _jit(function, **_INNER))


def inline(function: Function) -> Function:
    """Compile as `inner` does a function so small or so hot that a call would cost too much."""
    return cast(Function, _jit(function, forceinline=True, **_INNER))


def _jit(function: Callable[..., Any], **options: object) -> Any:
    dispatcher = numba.njit(**_OPTIONS, **options)(function)
    # Left alone, numba compiles a function again for each constant that it is called with.
    # `get_call_template` is private: if numba stops calling it, compiling only takes longer.
    template = dispatcher.get_call_template
    dispatcher.get_call_template = lambda arguments, keywords: template(
        tuple(map(unliteral, arguments)), keywords
    )
    return dispatcher
