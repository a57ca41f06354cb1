"""Decorators that compile kernels with Numba, even where NUMBA_DISABLE_JIT is set."""

import logging
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import event
from numba.core.compiler_lock import global_compiler_lock
from numba.extending import register_jitable

from lleap.jit.cache import is_cache_writable
from lleap.jit.machine_code import MachineCode

Function = TypeVar("Function", bound=Callable[..., Any])

_log = logging.getLogger("lleap")
_IS_JIT_DISABLED = numba.config.DISABLE_JIT
_OPTIONS = {
    "nogil": True,
    "error_model": "numpy",
    "no_cfunc_wrapper": True,
    # Kernels never allocate. Without Numba's runtime they also skip an atomic count for each array passed.
    "_nrt": False,
    # These make min and max one instruction each. Nothing here reorders arithmetic, so no result changes.
    "fastmath": {"nnan", "nsz"},
}


as_variable = cast(Callable[[int], int], numba.int64)
"""In a kernel, wrap a constant argument in this, or Numba compiles the callee anew for each value."""


def kernel(function: Function) -> Function:
    """Compile a function that other kernels call."""
    # Left unsaid, `forceinline` is inherited from the first caller, and the code takes twice as long to compile.
    return cast(Function, _dispatcher(function, no_cpython_wrapper=True, forceinline=False))


def small_kernel(function: Function) -> Function:
    """Compile a function that other kernels call in their inner loops, where a call would cost too much."""
    return cast(Function, _dispatcher(function, no_cpython_wrapper=True, forceinline=True))


def share_with_kernels(*functions: Callable[..., Any]) -> None:
    """Let kernels call these plain functions, which Python goes on calling as they are."""
    for function in functions:
        register_jitable(**_OPTIONS)(function)


def entry_kernel(function: Function) -> Function:
    """Compile a function that Python calls, and keep the machine code on disk where a folder allows it."""
    dispatcher = _dispatcher(function)
    dispatcher._cache = MachineCode(function)
    dispatcher.compile = _jit_enabled()(dispatcher.compile)
    return cast(Function, dispatcher)


def cache_file(entry: Any, *arguments: object) -> Path | None:
    """Where an entry kernel's code for such arguments is kept on this machine, once it has been compiled."""
    return cast(MachineCode, entry._cache).file([*map(entry.typeof_pyval, arguments)], entry.targetctx)


def _dispatcher(function: Callable[..., Any], **options: bool) -> Any:
    with _jit_enabled():
        return numba.njit(**options, **_OPTIONS)(function)


@contextmanager
def _jit_enabled() -> Iterator[None]:
    """Kernels cannot run as Python, so NUMBA_DISABLE_JIT is left to apply to the user's own functions alone."""
    if not _IS_JIT_DISABLED:
        yield
        return
    with global_compiler_lock:
        before, numba.config.DISABLE_JIT = numba.config.DISABLE_JIT, False
        try:
            yield
        finally:
            numba.config.DISABLE_JIT = before


class _Announcer(event.Listener):  # type: ignore[misc]
    """Warns once that kernels are compiling. Numba raises the event only on a cache miss."""

    announced = False

    def on_start(self, started: Any) -> None:
        if self.announced or not started.data["dispatcher"].py_func.__module__.startswith("lleap."):
            return
        self.announced = True
        if not is_cache_writable():
            _log.warning("Compiling. To keep the result, set LLEAP_CACHE_DIR to a folder that can be written.")
        else:
            _log.warning("Compiling for this machine. It takes some seconds, and only the first time.")

    def on_end(self, ended: Any) -> None:
        pass


event.register("numba:compile", _Announcer())
