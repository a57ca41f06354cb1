"""Decorators that compile kernels with Numba, and their cache on disk."""

import logging
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba.core import event
from numba.extending import register_jitable

from lleap.jit.cache import cache_folder

Function = TypeVar("Function", bound=Callable[..., Any])

_log = logging.getLogger("lleap")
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
    return cast(Function, numba.njit(no_cpython_wrapper=True, forceinline=False, **_OPTIONS)(function))


def small_kernel(function: Function) -> Function:
    """Compile a function that other kernels call in their inner loops, where a call would cost too much."""
    return cast(Function, numba.njit(no_cpython_wrapper=True, forceinline=True, **_OPTIONS)(function))


def share_with_kernels(*functions: Callable[..., Any]) -> None:
    """Let kernels call these plain functions, which Python goes on calling as they are."""
    for function in functions:
        register_jitable(**_OPTIONS)(function)


def entry_kernel(function: Function) -> Function:
    """Compile a function that Python calls, and keep the machine code on disk where a folder allows it."""
    folder = cache_folder()
    users_folder = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = str(folder)  # read once, as the function is decorated
    try:
        return cast(Function, numba.njit(cache=folder is not None, **_OPTIONS)(function))
    finally:
        numba.config.CACHE_DIR = users_folder


class _Announcer(event.Listener):  # type: ignore[misc]
    """Warns once that kernels are compiling. Numba raises the event only on a cache miss."""

    announced = False

    def on_start(self, started: Any) -> None:
        if self.announced or not started.data["dispatcher"].py_func.__module__.startswith("lleap."):
            return
        self.announced = True
        if cache_folder() is None:
            _log.warning("Compiling. To keep the result, set LLEAP_CACHE_DIR to a folder that can be written.")
        else:
            _log.warning("Compiling for this machine. It takes some seconds, and only the first time.")

    def on_end(self, ended: Any) -> None:
        pass


event.register("numba:compile", _Announcer())
