"""Ending a study early, by the clock or by Ctrl-C, without losing what it has found."""

import math
import signal
import threading
import time
from typing import Any, Literal, Self


class Stopwatch:
    """Times the work inside a `with` block. While it runs, Ctrl-C only asks the work to stop."""

    def __init__(self, max_seconds: float = math.inf) -> None:
        self.seconds = 0.0
        self._max_seconds = max_seconds
        self._started = 0.0
        self._interrupted = False
        self._users_handler: Any = None

    def __enter__(self) -> Self:
        if threading.current_thread() is threading.main_thread():
            self._users_handler = signal.getsignal(signal.SIGINT)
        if callable(self._users_handler):
            signal.signal(signal.SIGINT, self._interrupt)
        self._started = time.perf_counter()
        return self

    def __exit__(self, *_: object) -> None:
        self.seconds = time.perf_counter() - self._started
        if callable(self._users_handler):
            signal.signal(signal.SIGINT, self._users_handler)

    def should_stop(self) -> bool:
        return self._interrupted or time.perf_counter() - self._started > self._max_seconds

    @property
    def reason(self) -> Literal["interrupted", "out_of_time"]:
        """Why the work stopped, if it did."""
        return "interrupted" if self._interrupted else "out_of_time"

    def _interrupt(self, *_: object) -> None:
        self._interrupted = True
