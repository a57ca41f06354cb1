"""Values that change over time, as they came out in one replication."""

import math
from bisect import bisect_right
from collections.abc import Callable
from typing import Generic, TypeVar

from lleap.des.setting import Setting
from lleap.model.changing import OverTime
from lleap.model.values import Value
from lleap.sampling.ticks import fixed_ticks
from lleap.sampling.timetables import step_owner

Held = TypeVar("Held")

NO_WORK = 1e-9  # runs or orders; less is rounding


class Stepwise(Generic[Held]):
    """What `make` gives for each step's value and the owner of its draws. A value that does not change is one step."""

    def __init__(
        self, value: Value | OverTime, owner: str, setting: Setting, make: Callable[[str, Value], Held]
    ) -> None:
        if isinstance(value, OverTime):
            written = enumerate(value.over_time.items())
            steps = sorted((setting.signed_time(time), place, each) for place, (time, each) in written)
            self._times = [time for time, _, _ in steps]
            self._held = [make(step_owner(owner, place), each) for _, place, each in steps]
            self._repeat = setting.time(value.repeat or 0)
        else:
            self._times, self._held, self._repeat = [0.0], [make(owner, value)], 0.0
        self._origin = min(self._times[0], 0.0)

    def at(self, time: float) -> Held:
        return self._held[max(bisect_right(self._times, self._phase(time)) - 1, 0)]

    def next_change(self, time: float) -> float:
        phase = self._phase(time)
        place = bisect_right(self._times, phase)
        change = self._times[place] if place < len(self._times) else math.inf
        return time + (min(change, self._origin + self._repeat if self._repeat else math.inf) - phase)

    def _phase(self, time: float) -> float:
        return (time - self._origin) % self._repeat + self._origin if self._repeat else time


def changing_rate(rate: OverTime, setting: Setting) -> Stepwise[float]:
    return Stepwise(rate, "", setting, lambda _, each: setting.rate(each))


def time_of_integral(rates: Stepwise[float], start: float, total: float, setting: Setting) -> float:
    """When the integral of a rate from `start` comes to `total`. Infinity if that is past the horizon."""
    time = start
    while time < setting.horizon:
        rate, change = rates.at(time), rates.next_change(time)
        if rate:
            if (end := time + fixed_ticks(setting.clock, total / rate)) <= change:
                return end
            total -= (change - time) / setting.clock.unit * rate
            if total < NO_WORK:
                return change
        time = change
        setting.effort.spend()
    return math.inf
