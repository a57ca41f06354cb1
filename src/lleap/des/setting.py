"""What everything in one replication has in common: the clock, the parameters' values and the random draws."""

import math
from collections.abc import Callable, Iterable, Iterator
from itertools import repeat
from typing import Any

import simpy

from lleap.des.effort import Effort
from lleap.des.hours import OpenHours
from lleap.des.layout import Layout
from lleap.model.errors import ModelError
from lleap.model.fields import rounding_of
from lleap.model.frozen import Frozen
from lleap.model.laws import Number, resolve
from lleap.model.replication import ShouldStop, no_window
from lleap.model.values import Distribution, Value
from lleap.sampling.luck import Luck
from lleap.sampling.ticks import clock_for, fixed_ticks, ticks

_LEAST_AMOUNT = 1e-30
MOST_ZEROS = 100_000


class Setting:
    """One replication's SimPy environment, and the model's values as they came out in it. Times are in ticks."""

    def __init__(self, layout: Layout, luck: Luck, should_stop: ShouldStop | None) -> None:
        self.env = simpy.Environment(0.0)
        self.effort = Effort(should_stop)
        self.luck = luck
        model, fixed = layout.model, layout.fixed_times
        warmup, horizon = self.real(model.warmup), self.real(model.horizon)
        if horizon <= warmup:
            raise ModelError(no_window(warmup, horizon))
        times, rates = self.values(fixed.times), self.values(fixed.rates)
        self.clock = clock_for(fixed.denominators, times, rates, min(horizon, layout.most_span or fixed.most_span))
        self.warmup, self.horizon = self.time(warmup), self.time(horizon)
        self._slot_width = max(ticks(self.clock, layout.slot_width), 1)
        self.layout = layout
        self._hours: dict[tuple[tuple[str, ...], bool], OpenHours | None] = {}

    def values(self, numbers: Iterable[Number]) -> list[float]:
        """These constants and parameters, with their signs."""
        return [resolve(number, self.luck.parameters) for number in numbers]

    def real(self, number: Number) -> float:
        """A constant or a parameter. Below zero counts as zero."""
        return max(float(resolve(number, self.luck.parameters)), 0.0)

    def amount(self, number: Number) -> float:
        """The units of a part in one run. Unless it is zero, one can divide by it."""
        units = self.real(number)
        return units and max(units, _LEAST_AMOUNT)

    def count(self, number: Number) -> int:
        """Rounded to the nearest, halves up."""
        return math.floor(self.real(number) + 0.5)

    def field(self, owner: Frozen, name: str) -> Any:
        """A field's number, rounded and cut at zero as its declaration says. None if it has none."""
        if (number := getattr(owner, name)) is None:
            return None
        is_whole, signed = rounding_of(owner, name)
        value = resolve(number, self.luck.parameters) if signed else self.real(number)
        return math.floor(value + 0.5) if is_whole else value

    def rate(self, rate: Value) -> float:
        """The mean of a fixed or a Poisson rate."""
        return self.real(rate.arguments[0] if isinstance(rate, Distribution) else rate)

    def time(self, number: Number) -> float:
        return fixed_ticks(self.clock, self.real(number))

    def signed_time(self, number: Number) -> float:
        (time,) = self.values([number])
        return math.copysign(fixed_ticks(self.clock, abs(time)), time)

    def hours(self, calendars: tuple[str, ...], *, whole_days: bool = False) -> OpenHours | None:
        """When these calendars are all open. None if they always are."""
        if calendars and (calendars, whole_days) not in self._hours:
            edges = self.layout.timetables.edges(calendars, whole_days=whole_days)
            self._hours[calendars, whole_days] = None if edges is None else OpenHours(map(self.time, edges))
        return self._hours.get((calendars, whole_days))

    def times(self, field: str, owner: str, value: Value) -> Iterator[float]:
        """A time for each use of a field, without end."""
        if isinstance(value, Distribution):
            return (ticks(self.clock, draw) for draw in self.luck.sequence(field, owner, value))
        return repeat(self.time(value))

    def one_time(self, field: str, owner: str, value: Value) -> float:
        return next(self.times(field, owner, value))

    def lot_time(self, field: str, owner: str, value: Value) -> Callable[[], float]:
        """A function that gives a time for each lot.

        Draws are keyed by the slot of time and the rank within it, so that the leap can make the same ones.
        """
        if not isinstance(value, Distribution):
            return repeat(self.time(value)).__next__
        draw_at = self.luck.keyed(field, owner, value)
        last_slot = rank = -1

        def draw() -> float:
            nonlocal last_slot, rank
            slot = int(self.env.now / self._slot_width)
            rank = rank + 1 if slot == last_slot else 0
            last_slot = slot
            return ticks(self.clock, draw_at(slot, rank))

        return draw

    def server_time(self, field: str, owner: str, value: Value) -> Callable[[int, int], float]:
        """A function that gives a time for each server and each use by it."""
        if not isinstance(value, Distribution):
            return lambda _, __: self.time(value)
        draw_at = self.luck.keyed(field, owner, value)
        return lambda server, use: ticks(self.clock, draw_at(server, use))


def advancing(gaps: Iterator[float], place: str) -> Iterator[float]:
    """Yield the gaps, but raise if so many in a row are 0 that time would stand still."""
    zeros = 0
    for gap in gaps:
        zeros = 0 if gap else zeros + 1
        if zeros > MOST_ZEROS:
            raise ModelError(
                f"{place} came out as 0 more than {MOST_ZEROS:,} times in a row, so one instant would never "
                "end. Keep it, and any parameter in it, above zero."
            )
        yield gap
