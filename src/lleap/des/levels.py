"""A policy's levels, which may change over time or follow the demand that is expected."""

import math
from bisect import bisect_right

from lleap.des.setting import Setting
from lleap.des.stepwise import Stepwise
from lleap.model.changing import Cover, OverTime
from lleap.model.laws import Number
from lleap.sampling.ticks import numbers_in

_ROUNDING = 1e-9


class PolicyLevel:
    """One level of the policy of a `part`, in whole units and not below `least`."""

    def __init__(self, level: Number | OverTime | Cover, least: float, part: str, setting: Setting) -> None:
        self._setting, self._least = setting, least
        self._cover = setting.real(level.cover) if isinstance(level, Cover) else None
        if self._cover is not None:
            self._units, self._shape = setting.layout.shapes[part]
        steps = level.plus if isinstance(level, Cover) else level
        self._steps = Stepwise(steps, part, setting, lambda _, each: setting.values(numbers_in([each]))[0])

    def now(self) -> int:
        now = self._setting.env.now
        level = self._steps.at(now)
        if self._cover is not None:
            time = now / self._setting.clock.unit
            level += self._units * (self._share_by(time + self._cover) - self._share_by(time)) + _ROUNDING
        return math.floor(max(level, self._least) + 0.5)

    def next_change(self) -> float:
        """A cover changes all the time, and is looked at in each whole unit."""
        now, unit = self._setting.env.now, self._setting.clock.unit
        return self._steps.next_change(now) if self._cover is None else now - now % unit + unit

    def _share_by(self, time: float) -> float:
        times, totals = self._shape
        place = min(bisect_right(times, time + _ROUNDING), len(times) - 1) - 1
        share = (time - times[place]) / (times[place + 1] - times[place])
        return totals[place] + (totals[place + 1] - totals[place]) * share
