"""The orders that come from outside, as (time, size) in order of time: those of demands, and of schedules."""

from collections.abc import Iterable, Iterator
from itertools import accumulate, repeat
from math import floor, inf
from operator import itemgetter

from lleap.des.setting import Setting, advancing
from lleap.model.network import Demand, Process
from lleap.model.values import Distribution, Value
from lleap.sampling.luck import mean_gap
from lleap.sampling.ticks import fixed_ticks, is_inexact, landed, numbers_in, split_for, steps, ticks


def scheduled_orders(process: Process, setting: Setting) -> list[tuple[float, int]]:
    orders = ((setting.time(time), setting.count(runs)) for time, runs in (process.schedule or {}).items())
    return sorted((time, runs) for time, runs in orders if runs)


def demand_orders(name: str, demand: Demand, setting: Setting) -> Iterator[tuple[float, int]]:
    """In whole units, whose total so far is that of the amounts asked for, rounded with halves up."""
    quantities = demand.quantity if isinstance(demand.quantity, tuple) else [demand.quantity]
    split = split_for(setting.values(numbers_in(quantities)))
    until = inf if demand.until is None else setting.one_time("until", name, demand.until)
    asked = 0.0
    for time, amount in _amounts_asked(name, demand, setting):
        if time >= until:
            return
        asked += steps(amount, split)
        units = floor(asked / split + 0.5)
        asked -= units * split
        yield time, units


def _amounts_asked(name: str, demand: Demand, setting: Setting) -> Iterable[tuple[float, float]]:
    def amounts(field: str, value: Value) -> Iterator[float]:
        if isinstance(value, Distribution):
            return setting.luck.sequence(field, name, value)
        return repeat(setting.real(value))

    listed = [setting.one_time(f"at {index}", name, time) for index, time in enumerate(demand.at or ())]
    if isinstance(demand.quantity, tuple):
        each = (next(amounts(f"quantity {index}", value)) for index, value in enumerate(demand.quantity))
        return sorted(zip(listed, each, strict=True), key=itemgetter(0))
    times = _recurring_times(name, demand, setting) if demand.at is None else sorted(listed)
    return zip(times, amounts("quantity", demand.quantity), strict=False)


def _recurring_times(name: str, demand: Demand, setting: Setting) -> Iterable[float]:
    clock = setting.clock
    if demand.rate is None:
        gaps = setting.times("every", name, demand.every or 0)
    elif not (rate := setting.rate(demand.rate)):
        return ()
    elif isinstance(demand.rate, Distribution):
        gaps = (ticks(clock, gap) for gap in setting.luck.gaps("every", name, rate))
    else:
        gaps = repeat(fixed_ticks(clock, mean_gap(rate)))
    gaps = advancing(gaps, f"demands.{name}.every")
    first = None if demand.first is None else setting.one_time("first", name, demand.first)
    if isinstance(demand.every, Distribution) or isinstance(demand.rate, Distribution):
        return accumulate(gaps, initial=first)

    def after(time: float, gap: float) -> float:
        return landed(clock, time + gap, gap) if is_inexact(clock, gap) else time + gap

    return accumulate(gaps, after, initial=first or 0.0)
