"""Ending a study early, by the clock or by Ctrl-C, without losing what it has found."""

import math
import signal
import threading
import time
from typing import Any, Literal, Self

from lleap.exact.loading import KERNEL

_GRACE = 2.0  # seconds for the work to heed Ctrl-C


class Stopwatch:
    """Times the work inside a `with` block. While it runs, Ctrl-C only asks the work to stop.

    If the work `may_hang`, as in a user's function, Ctrl-C again after a grace has its usual effect.
    """

    def __init__(self, max_seconds: float = math.inf, *, may_hang: bool = False) -> None:
        self.seconds = 0.0
        self._max_seconds = max_seconds
        self._started = math.inf
        self._interrupted = False
        self._grace = _GRACE if may_hang else math.inf
        self._insist_after = math.inf
        self._users_handler: Any = None

    def __enter__(self) -> Self:
        if threading.current_thread() is threading.main_thread():
            self._users_handler = signal.getsignal(signal.SIGINT)
        if callable(self._users_handler):
            signal.signal(signal.SIGINT, self._interrupt)
        self._started = _now()
        return self

    def __exit__(self, *_: object) -> None:
        self.seconds = _now() - self._started
        if callable(self._users_handler):
            signal.signal(signal.SIGINT, self._users_handler)

    def should_stop(self) -> bool:
        return self._interrupted or _now() - self._started > self._max_seconds

    @property
    def reason(self) -> Literal["interrupted", "out_of_time"]:
        """Why the work stopped, if it did."""
        return "interrupted" if self._interrupted else "out_of_time"

    def _interrupt(self, *signal_and_frame: object) -> None:
        now = time.perf_counter()
        if now >= self._insist_after:
            self._users_handler(*signal_and_frame)
        self._interrupted = True
        self._insist_after = min(self._insist_after, now + self._grace)


def _now() -> float:
    """It stands still for want of the exact engine, so that a cold cache changes no answer."""
    return time.perf_counter() - KERNEL.waited()
