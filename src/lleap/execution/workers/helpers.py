"""The life of a helper process: Ctrl-C never reaches it, and it ends with its parent."""

import os
import signal
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def interrupts_blocked() -> Iterator[None]:
    """Helpers started in here inherit a mask that keeps Ctrl-C from them while they are still importing."""
    if not hasattr(signal, "pthread_sigmask"):
        yield
        return
    mask = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, mask)


def serve(parent: int) -> None:
    """A helper calls this first."""
    # A terminal sends Ctrl-C to the helpers too, but it is for the study to decide what follows.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if os.name == "posix":  # elsewhere an orphan keeps its parent's number
        threading.Thread(target=_end_with, args=(parent,), daemon=True).start()


def _end_with(parent: int) -> None:
    """A study that is killed cannot dismiss its helpers."""
    while os.getppid() == parent:
        time.sleep(0.5)
    os._exit(1)
