"""Getting the exact engine's kernel into this process, without keeping anyone waiting for the compiler.

SimPy gives the same results, so it can stand in while another process compiles the kernel into the cache.
Nothing here imports Numba until the kernel is loaded.
"""

import hashlib
import os
import subprocess
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext, suppress
from functools import cache
from pathlib import Path

from filelock import FileLock, Timeout

from lleap.jit.cache import cache_folder

_TO_LOAD, _TO_COMPILE = 0.5, 25.0  # seconds, about, with the import of Numba
_BETWEEN_LOOKS = 0.2  # seconds
_PACKAGE = Path(__file__).parents[1]
_IN_THE_BACKGROUND = "import sys; sys.path.insert(0, sys.argv[1]); from lleap.exact.loading import fill; fill()"


class _Kernel:
    """What this process knows of the kernel, and how long it has done without it."""

    def __init__(self) -> None:
        self.is_loaded = False
        self._compiler: subprocess.Popen[bytes] | None = None
        self._next_look = 0.0
        self._lock = threading.Lock()
        self._waiters, self._waited, self._since = 0, 0.0, 0.0

    def waited(self) -> float:
        """The seconds that went to loading, compiling and standing in. No study is charged for them."""
        with self._lock:
            return self._waited + (time.perf_counter() - self._since if self._waiters else 0)

    @contextmanager
    def waiting(self) -> Iterator[None]:
        self._count_waiter(+1)
        try:
            yield
        finally:
            self._count_waiter(-1)

    def load(self) -> None:
        """From the cache, once any other process has finished compiling it; or else by compiling it here."""
        if self.is_loaded:
            return
        marker = _marker()
        with self.waiting(), FileLock(f"{marker}.lock") if marker and not marker.exists() else nullcontext():
            _compile()
        self.is_loaded = True

    def prepare(self) -> None:
        """For work of many runs: load it if that is quick, and otherwise have it compiled meanwhile."""
        if self.is_loaded:
            return
        if (marker := _marker()) and marker.exists():
            self.load()
        elif marker and self._compiler is None:
            with suppress(OSError):
                self._compiler = _start_compiler(marker.parents[1])

    def is_due(self) -> bool:
        """Whether a stand-in should give way: the kernel is at hand, or SimPy has taken as long as getting it would."""
        if self.is_loaded or time.perf_counter() < self._next_look:
            return self.is_loaded
        self._next_look = time.perf_counter() + _BETWEEN_LOOKS
        if self.waited() > _TO_LOAD or "numba" in sys.modules:
            self.prepare()
        is_compiling = self._compiler is not None and self._compiler.poll() is None
        return self.is_loaded or (self.waited() > _TO_COMPILE and not is_compiling)

    def _count_waiter(self, step: int) -> None:
        with self._lock:
            now = time.perf_counter()
            self._waited += now - self._since if self._waiters else 0
            self._waiters, self._since = self._waiters + step, now


KERNEL = _Kernel()


def fill() -> None:
    """Compile the kernel into the cache, unless another process is doing so."""
    with suppress(Timeout), FileLock(f"{_marker()}.lock", timeout=0):
        _compile()


def _compile() -> None:
    from lleap.exact.replicate import compile_kernel

    compile_kernel()
    if (marker := _marker()) and not marker.exists():
        with suppress(OSError):
            marker.touch()


@cache
def _marker() -> Path | None:
    """The file that says that the cache has the kernel. Numba keeps one for each copy of lleap and each Python."""
    folder, copy = cache_folder(), hashlib.sha256(os.fsencode(_PACKAGE)).hexdigest()[:8]
    return folder and folder / f"exact-{copy}-{sys.implementation.cache_tag}"


def _start_compiler(cache: Path) -> subprocess.Popen[bytes]:
    """It may outlive this process, so that the next start finds the kernel."""
    return subprocess.Popen(
        [sys.executable, "-P", "-c", _IN_THE_BACKGROUND, str(_PACKAGE.parent)],
        stdin=subprocess.DEVNULL,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        cwd=cache,
        env=os.environ | {"LLEAP_CACHE_DIR": str(cache)},
        start_new_session=True,
    )
