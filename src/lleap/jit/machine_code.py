"""Saving and loading a kernel's machine code, in place of Numba's cache.

Numba's has no checksum, and fails on a damaged file or a full disk. It also numbers its files through an index that
it does not lock, so two unlike processors that compile at once can be handed each other's code.
"""

import hashlib
import logging
import pickle
import sys
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import llvmlite
import numba
import numpy as np
from numba.core.caching import NullCache
from numba.core.compiler import CompileResult
from numba.core.serialize import dumps

from lleap.jit.cache import cache_folder, is_cache_writable, read_entry, write_entry

_log = logging.getLogger("lleap")


class MachineCode(NullCache):  # type: ignore[misc]
    """The cache of one function, with a file for each signature and machine. Numba calls the two `overload` methods."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self._name = f"{function.__module__}.{function.__qualname__}"
        self._copy = function.__code__.co_filename  # two copies of lleap may differ in a constant from elsewhere

    def file(self, signature: Sequence[Any], context: Any) -> Path | None:
        versions = sys.implementation.cache_tag, numba.__version__, llvmlite.__version__, np.__version__
        processor = context.codegen().magic_tuple()  # the system, the processor's name and its features
        settings = numba.config.OPT, numba.config.BOUNDSCHECK
        key = ascii((self._copy, [*map(str, signature)], versions, processor, settings))
        folder = cache_folder()
        return folder and folder / f"{self._name}-{hashlib.sha256(key.encode()).hexdigest()[:24]}"

    def load_overload(self, signature: Sequence[Any], context: Any) -> Any:
        """None has the function compiled, and then saved over whatever was wrong."""
        context.refresh()
        file = self.file(signature, context)
        if file is None or (contents := read_entry(file)) is None:
            return None
        return CompileResult._rebuild(context, *pickle.loads(contents))

    def save_overload(self, signature: Sequence[Any], compiled: Any) -> None:
        assert not compiled.library.has_dynamic_globals, f"{self._name} holds an address, so it cannot be saved"
        if (file := self.file(signature, compiled.target_context)) is None:
            return
        try:
            write_entry(file, dumps(compiled._reduce()))
        except OSError as error:
            if is_cache_writable():  # or else that was said as compiling began
                _log.warning(
                    "The compiled code cannot be kept in %s: %s. Make room, or set LLEAP_CACHE_DIR to another folder.",
                    file.parent,
                    error.strerror,
                )
