"""The tallies of one replication: the totals and times from which metrics are computed."""

import math
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from functools import partial

from lleap.des.network import NetworkState
from lleap.des.process import PricedProcessState
from lleap.model.laws import Number
from lleap.model.metrics import Tally

Total = Callable[[], float]
"""Reads a total from time 0 to now."""


class AllReached(Exception):  # noqa: N818
    """Every metric is known, so the rest of the replication would be wasted."""


class Milestone:
    """Notes when the count of units gets to `units`."""

    def __init__(self, units: int, reached: Callable[["Milestone"], None]) -> None:
        self.missing = units
        self._reached = reached

    def count(self, units: int) -> None:
        if self.missing > 0:
            self.missing -= units
            if self.missing <= 0:
                self._reached(self)


class Meter:
    """Keeps tallies over the window. They are fractions where they can be, so that a ratio is rounded only once.

    Create it while the agenda is empty, so that it opens the window before the events of that instant.
    """

    def __init__(self, network: NetworkState, tallies: Sequence[Tally], *, may_end_early: bool) -> None:
        self._network = network
        self._at_warmup: dict[Total, float] = {}
        self._times: dict[Milestone, int] = {}
        self.ends_early = may_end_early and all(tally.count is not None for tally in tallies)
        self._readers = [self._reader(tally) for tally in tallies]
        if network.warmup:
            network.agenda.at(network.warmup, self._open_window)

    def tallies(self) -> list[float | Fraction]:
        return [read() for read in self._readers]

    def _open_window(self, _: None) -> None:
        self._at_warmup = {total: total() for total in self._at_warmup}

    def _in_window(self, total: Total) -> Total:
        self._at_warmup[total] = 0
        return lambda: total() - self._at_warmup[total]

    def _reader(self, tally: Tally) -> Callable[[], float | Fraction]:
        network = self._network
        if tally.count is not None:
            return self._time_to(tally, tally.count)
        if tally.name == "stock":
            return lambda: network.parts[str(tally.part)].stock
        if tally.name == "cost":
            return partial(_cost, [(price, self._in_window(total), per) for price, total, per in _charges(network)])
        total, per = _steps_of(network, tally)
        in_window = self._in_window(total)
        return lambda: Fraction(int(in_window()), per)

    def _time_to(self, tally: Tally, units: int) -> Total:
        network, milestone = self._network, Milestone(units, self._note_reached)
        if units <= 0:
            self._times[milestone] = 0
        if tally.part is not None:
            network.parts[tally.part].milestones.append(milestone)
            network.parts[tally.part].observed = True
        for name in tally.demands:
            network.demands[name].milestones.append(milestone)
        return lambda: self._times[milestone] / network.unit if milestone in self._times else math.inf

    def _note_reached(self, milestone: Milestone) -> None:
        self._times[milestone] = self._network.agenda.now
        if self.ends_early and len(self._times) == len(self._readers):
            raise AllReached


def running_total(network: NetworkState, tally: Tally) -> Total:
    """The reader of a tally that adds up over time."""
    if tally.name == "cost":
        return partial(_cost, _charges(network))
    total, per = _steps_of(network, tally)
    return lambda: total() / per


def _steps_of(network: NetworkState, tally: Tally) -> tuple[Total, int]:
    """The total in whole steps, and how many of those make 1. It marks what the network must keep track of."""
    unit, agenda = network.unit, network.agenda
    demands = [network.demands[name] for name in tally.demands]
    match tally.name:
        case "window":
            return lambda: agenda.now, unit
        case "produced":
            return _field(network.parts[str(tally.part)], "produced"), 1
        case "stock_time":
            network.parts[str(tally.part)].timed = True
            return network.parts[str(tally.part)].stock_time, unit
        case "busy_time":
            network.processes[str(tally.process)].observed = True
            return network.processes[str(tally.process)].busy_time, unit
        case "server_time":
            return lambda: agenda.now * network.processes[str(tally.process)].servers.count, unit
        case "backlog_time":
            for demand in demands:
                demand.observed = True
            return lambda: sum(demand.backlog_time() for demand in demands), unit
        case "delivered" | "lost" | "on_time" | "promised" | "served" | "waited":
            return lambda: sum(getattr(each, tally.name) for each in demands), unit if tally.name == "waited" else 1
    raise NotImplementedError(tally.name)


def _cost(charges: Sequence[tuple[float, Total, int]]) -> float:
    return math.fsum(price * (total() / per) for price, total, per in charges)


def _charges(network: NetworkState) -> list[tuple[float, Total, int]]:
    """Each price that is not zero, the total that it is charged on, and the steps of that total to a unit."""
    prices = ((network.numbers.real(number), total, per) for number, total, per in _priced_totals(network))
    return [charge for charge in prices if charge[0]]


def _priced_totals(network: NetworkState) -> Iterator[tuple[Number, Total, int]]:
    model, unit = network.model, network.unit
    for name, part in network.parts.items():
        part.timed |= bool(model.parts[name].holding_cost)
        yield model.parts[name].holding_cost, part.stock_time, unit
        if part.policy is not None and (policy := model.parts[name].policy) is not None:
            yield policy.order_cost, _field(part.policy, "orders"), 1
    for name, process in network.processes.items():
        given = model.processes[name]
        process.observed |= bool(given.transit_cost or (network.warmup and (given.cost or given.lot_cost)))
        if isinstance(process, PricedProcessState):
            yield 1.0, _field(process, "spent"), 1
        else:
            yield given.cost, _field(process, "started"), 1
        yield given.lot_cost, _field(process, "lots"), 1
        yield given.transit_cost, process.transit_time, unit
    for name, demand in network.demands.items():
        yield model.demands[name].backlog_cost, demand.late_time, unit
        yield model.demands[name].lost_cost, _field(demand, "lost"), 1


def _field(state: object, name: str) -> Total:
    return lambda: getattr(state, name)
