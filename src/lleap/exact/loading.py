"""Getting the exact engine's kernel into this process, without keeping anyone waiting for the compiler.

SimPy gives the same results, so it can stand in while another process compiles the kernel into the cache.
Nothing here imports Numba until the kernel is wanted.
"""

import os
import subprocess
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from filelock import FileLock, Timeout

from lleap.jit.cache import is_cache_writable, read_entry

_TO_LOAD, _TO_COMPILE = 0.5, 40.0  # seconds, about, with the import of Numba
_BETWEEN_LOOKS = 0.2  # seconds
_MOST_WAIT = 10 * _TO_COMPILE  # for another process, which may be suspended or on a machine that has gone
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
        with self.waiting(), ExitStack() as held:
            if not _is_cached():
                _take_turn(held, _MOST_WAIT)
            _compile()
        self.is_loaded = True

    def prepare(self) -> None:
        """For work of many runs: load it if that is quick, and otherwise have it compiled meanwhile."""
        if self.is_loaded:
            return
        with self.waiting():
            if _is_cached():
                self.load()
            elif self._compiler is None and (file := _file()) and is_cache_writable():
                with suppress(OSError):
                    self._compiler = _start_compiler(file.parents[1])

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
    with ExitStack() as held:
        if _take_turn(held, 0):
            _compile()


def _take_turn(held: ExitStack, seconds: float) -> bool:
    """False if another process is still compiling. The lock only saves work, so a broken one is passed by."""
    try:
        if file := _file():
            held.enter_context(FileLock(f"{file}.lock", timeout=seconds))
    except Timeout:
        return False
    except (OSError, NotImplementedError):  # the second where the file system has no locks
        pass
    return True


def _compile() -> None:
    from lleap.exact.replicate import compile_kernel

    compile_kernel()


def _file() -> Path | None:
    from lleap.exact.replicate import kernel_file

    return kernel_file()


def _is_cached() -> bool:
    file = _file()
    return file is not None and read_entry(file) is not None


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
