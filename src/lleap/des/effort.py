"""Lets the caller stop a replication, wherever its work lies."""

from lleap.model.replication import ShouldStop, Stopped

_BETWEEN_CHECKS = 1000


class Effort:
    """A count of small steps of work. Any loop that may be long spends some."""

    def __init__(self, should_stop: ShouldStop | None) -> None:
        self.spent = 0
        self._check_at = 0
        self._should_stop = should_stop

    def spend(self, steps: int = 1) -> None:
        self.spent += steps
        if self.spent > self._check_at:
            self.check()

    def check(self) -> None:
        """Raise `Stopped` if the caller says so."""
        self._check_at = self.spent + _BETWEEN_CHECKS
        if self._should_stop is not None and self._should_stop():
            raise Stopped
