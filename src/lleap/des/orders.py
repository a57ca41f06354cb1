"""The orders that come from outside, as (time, size) in order of time: those of demands, and of schedules."""

from collections.abc import Iterable, Iterator
from functools import partial
from itertools import accumulate, repeat
from math import floor, inf
from operator import itemgetter

from lleap.des.forecasts import periodic_orders, stream_times
from lleap.des.setting import Setting, advancing
from lleap.des.stepwise import Stepwise, changing_rate, time_of_integral
from lleap.model.changing import OverTime
from lleap.model.network import Demand, Process
from lleap.model.structure import names_in, quantities_of
from lleap.model.values import Distribution, Value
from lleap.sampling.luck import mean_gap
from lleap.sampling.ticks import fixed_ticks, is_inexact, landed, numbers_in, split_for, steps, ticks


def scheduled_orders(process: Process, setting: Setting) -> list[tuple[float, int]]:
    orders = ((setting.time(time), setting.count(runs)) for time, runs in (process.schedule or {}).items())
    return sorted((time, runs) for time, runs in orders if runs)


def demand_orders(name: str, demand: Demand, setting: Setting) -> Iterator[tuple[float, int]]:
    """In whole units, whose total so far is that of the amounts asked for, rounded with halves up."""
    split = split_for(setting.values(numbers_in(quantities_of(demand))))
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
    def amounts(field: str, owner: str, value: Value) -> Iterator[float]:
        if isinstance(value, Distribution):
            return setting.luck.sequence(field, owner, value)
        return repeat(setting.real(value))

    def is_placed(time: float) -> bool:
        """Those past the horizon must get through, to end the orders."""
        setting.effort.spend()
        return time >= setting.horizon or (time >= opens and (not hours or hours.is_open(time)))

    if demand.forecast and demand.every is not None:
        return periodic_orders(name, demand, setting)
    opens, hours = setting.time(demand.from_), setting.hours(names_in(demand.calendar))
    listed = [setting.one_time(f"at {index}", name, time) for index, time in enumerate(demand.at or ())]
    if isinstance(demand.quantity, tuple):
        each = (next(amounts(f"quantity {index}", name, value)) for index, value in enumerate(demand.quantity))
        return [order for order in sorted(zip(listed, each, strict=True), key=itemgetter(0)) if is_placed(order[0])]
    if demand.forecast:
        times: Iterable[float] = stream_times(name, demand, setting)
    else:
        times = _recurring_times(name, demand, setting) if demand.at is None else sorted(listed)
        times = filter(is_placed, times) if opens or hours else times
    if not isinstance(demand.quantity, OverTime):
        return zip(times, amounts("quantity", name, demand.quantity), strict=False)
    quantities = Stepwise(demand.quantity, name, setting, partial(amounts, "quantity"))
    return ((time, next(quantities.at(min(time, setting.horizon)))) for time in times)


def _changing_stream(name: str, rate: OverTime, first: float | None, opens: float, setting: Setting) -> Iterator[float]:
    """A steady one has its first order when its rate is first above zero."""
    rates = changing_rate(rate, setting)
    totals = setting.luck.gaps("every", name, 1.0) if rate.is_poisson else repeat(1.0)
    time = time_of_integral(rates, opens, next(totals) if rate.is_poisson else 0.0, setting) if first is None else first
    for total in totals:
        yield time
        time = time_of_integral(rates, time, total, setting)


def _recurring_times(name: str, demand: Demand, setting: Setting) -> Iterable[float]:
    clock, opens = setting.clock, setting.time(demand.from_)
    first = None if demand.first is None else setting.one_time("first", name, demand.first)
    if isinstance(demand.rate, OverTime):
        return _changing_stream(name, demand.rate, first, opens, setting)
    if demand.rate is None:
        gaps = setting.times("every", name, demand.every or 0)
    elif not (rate := setting.rate(demand.rate)):
        return ()
    elif isinstance(demand.rate, Distribution):
        gaps = (ticks(clock, gap) for gap in setting.luck.gaps("every", name, rate))
    else:
        gaps = repeat(fixed_ticks(clock, mean_gap(rate)))
    gaps = advancing(gaps, f"demands.{name}.every")
    if isinstance(demand.every, Distribution) or isinstance(demand.rate, Distribution):
        return accumulate(gaps, initial=opens + next(gaps) if first is None else first)

    def after(time: float, gap: float) -> float:
        return landed(clock, time + gap, gap) if is_inexact(clock, gap) else time + gap

    return accumulate(gaps, after, initial=opens if first is None else first)
