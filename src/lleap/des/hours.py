"""The hours in which a calendar is open, in ticks."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Iterable
from itertools import accumulate


class OpenHours:
    """`edges` are an opening, a closing, the next opening and so on. A spell is closed at its end."""

    def __init__(self, edges: Iterable[float]) -> None:
        self.edges = list(edges)
        lengths = (closes - opens for opens, closes in zip(self.edges[::2], self.edges[1::2], strict=True))
        self._before = list(accumulate(lengths, initial=0.0))  # the open time before each spell

    def is_open(self, time: float) -> bool:
        return bisect_right(self.edges, time) % 2 == 1

    def next_edge(self, time: float) -> float:
        place = bisect_right(self.edges, time)
        return self.edges[place] if place < len(self.edges) else math.inf

    def next_open(self, time: float) -> float:
        """This time if it is open, or else the next opening."""
        return time if self.is_open(time) else self.next_edge(time)

    def open_until(self, time: float) -> float:
        """The open time from 0."""
        spell, is_open = divmod(bisect_right(self.edges, time), 2)
        return self._before[spell] + (time - self.edges[2 * spell] if is_open else 0.0)

    def after(self, start: float, span: float) -> float:
        """The first time by which it has been open for `span` since `start`."""
        if not span:
            return start
        total = self.open_until(start) + span
        spell = bisect_left(self._before, total) - 1
        return self.edges[2 * spell] + (total - self._before[spell]) if 2 * spell < len(self.edges) else math.inf
