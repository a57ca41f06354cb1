"""Reads the metrics of one replication off its state."""

import math
from collections.abc import Callable, Iterator, Sequence

from lleap.des.demand import DemandState
from lleap.des.network import NetworkState
from lleap.des.process import PricedProcessState
from lleap.model.metrics import Metric
from lleap.model.values import Number

Total = Callable[[], float]
Reading = Callable[[], float]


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
    """Create it while the agenda is empty, so that it opens the window before the events of that instant."""

    def __init__(self, network: NetworkState, metrics: Sequence[Metric], *, may_end_early: bool) -> None:
        self._network = network
        self._window = network.agenda.horizon - network.warmup
        self._at_warmup: dict[Total, float] = {}
        self._milestones: dict[Metric, Milestone] = {}
        self._times: dict[Milestone, int] = {}
        self._metrics = metrics
        self.ends_early = may_end_early and all(metric.count is not None for metric in metrics)
        self._readings = {metric: self._reading(metric) for metric in dict.fromkeys(metrics)}
        if network.warmup:
            network.agenda.at(network.warmup, self._open_window)

    def values(self) -> tuple[float, ...]:
        return tuple(float(self._readings[metric]()) for metric in self._metrics)

    def unreached(self) -> tuple[bool, ...]:
        milestones = map(self._milestones.get, self._metrics)
        return tuple(milestone is not None and milestone.missing > 0 for milestone in milestones)

    def _open_window(self, _: None) -> None:
        self._at_warmup = {total: total() for total in self._at_warmup}

    def _in_window(self, total: Total, per: int = 1) -> Reading:
        """How much a total that runs from time 0 grows in the window, divided by `per`."""
        self._at_warmup[total] = 0
        return lambda: (total() - self._at_warmup[total]) / per if per else 0.0

    def _reading(self, metric: Metric) -> Reading:
        if metric.count is not None:
            return self._time_to(metric, metric.count)
        if metric.kind in ("total_cost", "cost_rate"):
            costs = list(self._costs())
            length = 1 if metric.kind == "total_cost" else self._window / self._network.unit
            return lambda: math.fsum(price * amount() for price, amount in costs) / length
        if metric.subject is None:
            return self._of_demands(metric.kind, [self._network.demands[name] for name in metric.demands])
        if metric.kind == "utilisation":
            process = self._network.processes[metric.subject]
            process.observed = True
            return self._in_window(process.busy_time, self._window * process.servers.count)
        part = self._network.parts[metric.subject]
        if metric.kind == "stock":
            return lambda: part.stock
        if metric.kind == "mean_stock":
            part.timed = True
            return self._in_window(part.stock_time, self._window)
        return self._in_window(lambda: part.produced)

    def _of_demands(self, kind: str, demands: Sequence[DemandState]) -> Reading:
        def total(field: str) -> int:
            return sum(getattr(demand, field) for demand in demands)

        if kind == "fill_rate":
            return lambda: total("on_time") / promised if (promised := total("promised")) else 1.0
        if kind == "mean_wait":
            return lambda: total("wait") / (served * self._network.unit) if (served := total("served")) else 0.0
        if kind == "mean_backlog":
            for demand in demands:
                demand.observed = True
            return self._in_window(lambda: sum(demand.backlog_time() for demand in demands), self._window)
        return self._in_window(lambda: total(kind))

    def _time_to(self, metric: Metric, units: int) -> Reading:
        network = self._network
        milestone = self._milestones[metric] = Milestone(units, self._note_reached)
        if units <= 0:
            self._times[milestone] = 0
        if metric.subject is not None:
            network.parts[metric.subject].milestones.append(milestone)
            network.parts[metric.subject].observed = True
        for name in metric.demands:
            network.demands[name].milestones.append(milestone)
        return lambda: self._times.get(milestone, network.agenda.horizon) / network.unit

    def _note_reached(self, milestone: Milestone) -> None:
        self._times[milestone] = self._network.agenda.now
        if self.ends_early and len(self._times) == len(self._milestones):
            raise AllReached

    def _costs(self) -> Iterator[tuple[float, Reading]]:
        """Each price that is not zero, and the amount that it is charged on."""
        network = self._network
        for number, total, per in priced_totals(network):
            if price := network.numbers.real(number):
                yield price, self._in_window(total, per)


def priced_totals(network: NetworkState) -> Iterator[tuple[Number, Total, int]]:
    """Each price, the total that it is charged on, and the steps of that total to a unit."""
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
