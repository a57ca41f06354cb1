"""External events: the orders of demands and schedules, and disruptions."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import accumulate, chain, repeat, takewhile, tee
from operator import add, itemgetter

from lleap.des.agenda import Agenda
from lleap.des.process import ProcessState
from lleap.des.timing import Timing, advancing
from lleap.model.network import Demand, Disruption, Process
from lleap.model.values import Distribution, Value
from lleap.sampling.ticks import Scale, any_continuous, numbers_in


class OrderStream:
    """Places orders, given as (time, size) in order of time, in step 2 of their instants."""

    def __init__(
        self, orders: Iterable[tuple[int, int]], place: Callable[[int], None], rank: int, agenda: Agenda
    ) -> None:
        self._orders = iter(orders)
        self._place = place
        self._order = rank, self._place_due
        self._agenda = agenda
        time, self._size = next(self._orders, (agenda.horizon, 0))
        agenda.order_at(time, self._order)

    def _place_due(self) -> None:
        agenda = self._agenda
        self._place(self._size)
        for time, size in self._orders:
            if time > agenda.now:
                self._size = size
                agenda.order_at(time, self._order)
                return
            agenda.spend()
            self._place(size)


def scheduled_orders(process: Process, timing: Timing) -> list[tuple[int, int]]:
    """The time and the runs of each order in a schedule."""
    orders = ((timing.fixed(t), timing.numbers.whole(runs)) for t, runs in (process.schedule or {}).items())
    return sorted(order for order in orders if order[1])


def demand_orders(name: str, demand: Demand, timing: Timing) -> Iterator[tuple[int, int]]:
    """The time and the units of each order of a demand."""
    listed = demand.quantity if isinstance(demand.quantity, tuple) else (demand.quantity,)
    scale = Scale(map(timing.numbers.real, numbers_in(listed)), continuous=any_continuous(listed))

    def amounts(field: str, value: Value) -> Iterator[int]:
        if isinstance(value, Distribution):
            return map(scale.steps, timing.luck.sequence(field, name, value))
        return repeat(scale.steps(timing.numbers.real(value)))

    orders: Iterable[tuple[int, int]]
    if isinstance(demand.quantity, tuple):
        each = (next(amounts(f"quantity {index}", value)) for index, value in enumerate(demand.quantity))
        orders = sorted(zip(_listed_times(name, demand, timing), each, strict=True), key=itemgetter(0))
    else:
        orders = zip(_order_times(name, demand, timing), amounts("quantity", demand.quantity), strict=False)
    if demand.until is not None:
        until = timing.once("until", name, demand.until)
        orders = takewhile(lambda order: order[0] < until, orders)
    return iter(orders) if scale.unit == 1 else _rounded(orders, scale.unit)


def _listed_times(name: str, demand: Demand, timing: Timing) -> list[int]:
    return [timing.once(f"at {index}", name, time) for index, time in enumerate(demand.at or ())]


def _order_times(name: str, demand: Demand, timing: Timing) -> Iterable[int]:
    if demand.at is not None:
        return sorted(_listed_times(name, demand, timing))
    if demand.rate is None:
        gaps = timing.sequence("every", name, demand.every or 0)
    elif not (rate := timing.rate(demand.rate)):
        return ()
    elif isinstance(demand.rate, Distribution):
        gaps = map(timing.scale.steps, timing.luck.gaps("every", name, rate))
    else:
        gaps = repeat(timing.scale.gap(rate))
    gaps = advancing(gaps, f"demands.{name}.every")
    if demand.first is not None:
        return accumulate(gaps, initial=timing.once("first", name, demand.first))
    random = isinstance(demand.every, Distribution) or isinstance(demand.rate, Distribution)
    return accumulate(gaps, initial=None if random else 0)


def _rounded(orders: Iterable[tuple[int, int]], unit: int) -> Iterator[tuple[int, int]]:
    """Whole units whose running total is that of the amounts, rounded with halves up."""
    carry, whole = unit, 2 * unit
    for time, amount in orders:
        units, carry = divmod(carry + 2 * amount, whole)
        yield time, units


class DisruptionState:
    """Holds processes down through each of its outages, given as (start, duration) in order of time."""

    def __init__(self, outages: Iterator[tuple[int, int]], processes: Sequence[ProcessState], agenda: Agenda) -> None:
        self._outages = outages
        self._processes = processes
        self._agenda = agenda
        self._await_next()

    def _await_next(self) -> None:
        agenda = self._agenda
        for start, duration in self._outages:
            agenda.spend()
            if start >= agenda.horizon:
                return
            if duration:
                # One that follows the last without a break must not wait for another pass.
                if start == agenda.now:
                    self._begin(duration)
                else:
                    agenda.at(start, self._begin, duration)
                return

    def _begin(self, duration: int) -> None:
        self._change(+1)
        self._agenda.at(self._agenda.now + duration, self._end)

    def _end(self, _: None) -> None:
        self._change(-1)
        self._await_next()

    def _change(self, step: int) -> None:
        for process in self._processes:
            process.down += step
            self._agenda.wake(process)


def outages(name: str, disruption: Disruption, timing: Timing) -> Iterator[tuple[int, int]]:
    """The start and the duration of each time that a disruption comes."""
    if not _happens(name, disruption, timing):
        return iter(())
    start = timing.once("start", name, disruption.start)
    if disruption.every is None:
        return iter([(start, timing.once("duration", name, disruption.duration))])
    durations, same = tee(timing.sequence("duration", name, disruption.duration))
    periods = map(add, same, timing.sequence("up time", name, disruption.every))
    starts = accumulate(chain([start], advancing(periods, f"disruptions.{name}.every")))
    return zip(starts, durations, strict=False)


def _happens(name: str, disruption: Disruption, timing: Timing) -> bool:
    if not isinstance(disruption.duration, Distribution) and not timing.fixed(disruption.duration):
        return False
    chance = timing.numbers.real(disruption.probability)
    return chance >= 1 or (chance > 0 and next(timing.luck.uniforms("probability", name)) < chance)
