"""Looking things up by time: a calendar's open hours, and values that change."""

import numpy as np

from lleap.exact.agenda import spend
from lleap.exact.chance import clock_of
from lleap.exact.records import HoursRecord, NetworkRecord, SourceRecord, StepsRecord
from lleap.jit.compiling import kernel, small_kernel
from lleap.sampling.ticks import fixed_ticks

NO_WORK = 1e-9  # runs or orders; less is rounding


@kernel
def count_up_to(times: list[float], time: float) -> int:
    """How many of these rising times are not after it."""
    low, high = 0, len(times)
    while low < high:
        middle = (low + high) >> 1
        if times[middle] <= time:
            low = middle + 1
        else:
            high = middle
    return low


@kernel
def is_open(hours: HoursRecord, time: float) -> bool:
    """No hours at all are always open."""
    return not hours or count_up_to(hours.edges, time) & 1 == 1


@kernel
def next_edge(hours: HoursRecord, time: float) -> float:
    place = count_up_to(hours.edges, time)
    return hours.edges[place] if place < len(hours.edges) else np.inf


@kernel
def next_open(hours: HoursRecord, time: float) -> float:
    return time if is_open(hours, time) else next_edge(hours, time)


@kernel
def open_until(hours: HoursRecord, time: float) -> float:
    if not hours:
        return time
    place = count_up_to(hours.edges, time)
    return hours.before[place >> 1] + (time - hours.edges[place - 1] if place & 1 else 0.0)


@kernel
def after_open(hours: HoursRecord, start: float, span: float) -> float:
    """The first time by which it has been open for `span` since `start`."""
    if span == 0 or not hours:
        return start + span
    total = open_until(hours, start) + span
    spell = count_up_to(hours.before, total) - 1
    while hours.before[spell] == total:
        spell -= 1
    return hours.edges[2 * spell] + (total - hours.before[spell]) if 2 * spell < len(hours.edges) else np.inf


@small_kernel
def _phase(steps: StepsRecord, time: float) -> float:
    return (time - steps.origin) % steps.repeat + steps.origin if steps.repeat > 0 else time


@kernel
def value_at(steps: StepsRecord, time: float) -> SourceRecord:
    return steps.values[max(count_up_to(steps.times, _phase(steps, time)) - 1, 0)]


@kernel
def next_change(steps: StepsRecord, time: float) -> float:
    phase = _phase(steps, time)
    place = count_up_to(steps.times, phase)
    change = steps.times[place] if place < len(steps.times) else np.inf
    return time + (min(change, steps.origin + steps.repeat if steps.repeat > 0 else np.inf) - phase)


@kernel
def time_of_integral(network: NetworkRecord, rates: StepsRecord, time: float, total: float) -> float:
    """When the integral of a rate from `time` comes to `total`. Infinity if that is past the horizon."""
    while time < network.horizon:
        rate, change = value_at(rates, time).fixed, next_change(rates, time)
        if rate > 0:
            end = time + fixed_ticks(clock_of(network), total / rate)
            if end <= change:
                return end
            total -= (change - time) / (network.coarse * network.fine) * rate
            if total < NO_WORK:
                return change
        time = change
        spend(network)
    return np.inf


@kernel
def signed_ticks(network: NetworkRecord, time: float) -> float:
    size = fixed_ticks(clock_of(network), abs(time))
    return -size if time < 0 else size


@kernel
def open_timelines(network: NetworkRecord) -> None:
    """Put their times into ticks. The steps of a value may be in any order until then."""
    for hours in network.hours:
        _to_ticks(network, hours.edges)
        for spell in range(len(hours.edges) >> 1):
            hours.before[spell + 1] = hours.before[spell] + (hours.edges[2 * spell + 1] - hours.edges[2 * spell])
    for grid in network.grids:
        _to_ticks(network, grid.ends)
        _to_ticks(network, grid.order_times)
    for steps in network.steps:
        times, values = steps.times, steps.values
        _to_ticks(network, times)
        for entry in range(len(times)):
            time, value, place = times[entry], values[entry], entry
            while place > 0 and times[place - 1] > time:
                times[place], values[place] = times[place - 1], values[place - 1]
                place -= 1
            times[place], values[place] = time, value
        steps.repeat, steps.origin = signed_ticks(network, steps.repeat), min(times[0], 0.0)


@kernel
def _to_ticks(network: NetworkRecord, times: list[float]) -> None:
    for place in range(len(times)):
        times[place] = signed_ticks(network, times[place])
