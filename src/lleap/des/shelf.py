"""The ages of a part's units, and their expiry."""

import math
from bisect import insort
from collections.abc import Callable, Iterator

from lleap.des.setting import Setting
from lleap.model.network import Part


class Shelf:
    """The units on hand by their time of expiry. It calls `discard` with those that get there."""

    def __init__(self, part: Part, discard: Callable[[int], None], setting: Setting) -> None:
        self._life = math.inf if part.shelf_life is None else setting.time(part.shelf_life)
        self._first_out = -1 if part.issue == "newest" else 0
        self._expiries: list[float] = []  # sorted
        self._units: dict[float, int] = {}
        self._discard = discard
        self._env = setting.env

    def expiry_of(self, inherited: float) -> float:
        """That of a unit which arrives now."""
        return min(inherited, self._env.now + self._life)

    def put(self, units: int, expiry: float) -> None:
        if expiry not in self._units:
            insort(self._expiries, expiry)
            self._units[expiry] = 0
            self._env.timeout(expiry - self._env.now).callbacks.append(self._expire)
        self._units[expiry] += units

    def take(self, units: int) -> None:
        while units:
            expiry = self._expiries[self._first_out]
            share = min(units, self._units[expiry])
            self._units[expiry] -= share
            units -= share
            if not self._units[expiry]:
                del self._units[expiry], self._expiries[self._first_out]

    @property
    def issues_newest(self) -> bool:
        return self._first_out != 0

    def in_order_of_issue(self) -> Iterator[tuple[float, int]]:
        """Each time of expiry, with its units."""
        return ((expiry, self._units[expiry]) for expiry in self._expiries[:: self._first_out or 1])

    def _expire(self, _: object) -> None:
        if self._expiries and self._expiries[0] <= self._env.now:
            self._discard(self._units.pop(self._expiries.pop(0)))
