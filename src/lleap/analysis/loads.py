"""Mean flows, exploded through the bill of materials, and the share of capacity that they take."""

import math
from collections import defaultdict

from lleap.analysis.means import mean_of, parameter_means
from lleap.model.features import CORE
from lleap.model.graphs import outward_from
from lleap.model.model import Model
from lleap.model.network import Demand, Process
from lleap.model.structure import all_outputs, end_parts, outcomes_of, sources
from lleap.model.values import Value

SUPPORTED = CORE
"""A model with any other feature gets a warning that its loads leave that out."""


class Flows:
    """Mean rates over the horizon, with every uncertain number at its mean and opening stock left aside.

    `needs` has the units of each part, and `runs` the runs of each process, for each unit of time. Where no
    demand or schedule `drives` the model, they are those of one unit of each end product. `net` has, by process, the
    units of each part that a run adds on average.
    """

    def __init__(self, model: Model) -> None:
        self._model = model
        self._means = parameter_means(model)
        self._horizon = self.mean(model.horizon)
        self.net = {name: self._net_outputs(process) for name, process in model.processes.items()}
        self.drives = bool(model.demands) or any(process.schedule for process in model.processes.values())
        self.needs: dict[str, float] = defaultdict(float)
        self.runs: dict[str, float] = defaultdict(float)
        if self.drives:
            self._place_orders()
        else:
            self._ask_for_end_products()
        self._explode()

    def mean(self, value: Value) -> float:
        return mean_of(value, self._means)

    def loads(self) -> dict[str, float]:
        """The server time needed over that available, for each pool and each process with its own servers.

        Where nothing drives the model, the flow is as much as the bottleneck allows, so its load is 1.
        """
        pooled: dict[str, float] = defaultdict(float)
        loads = {}
        for name, process in self._model.processes.items():
            if process.unlimited:
                continue
            work = self.runs[name] and self.runs[name] * self.time_per_run(process)
            if process.resource is None:
                loads[name] = ratio(work, self.servers(process))
            else:
                pooled[process.resource] += ratio(work, self.servers(process))
        loads |= {name: max(load, loads.get(name, 0.0)) for name, load in pooled.items()}
        most = 0.0 if self.drives else max(loads.values(), default=0.0)
        return {name: 1.0 if load == most else load / most for name, load in loads.items()} if most else loads

    def capacity(self, process: Process) -> float:
        """The most runs for each unit of time."""
        return ratio(self.servers(process), self.time_per_run(process))

    def orders(self, demand: Demand) -> float:
        """How many orders a demand places."""
        if demand.at is not None:
            return len(demand.at)
        rate = self.mean(demand.rate or 0.0) if demand.every is None else ratio(1, self.mean(demand.every))
        return rate * max(self._end(demand) - self.mean(demand.first or 0.0), 0.0)

    def _end(self, demand: Demand) -> float:
        return self._horizon if demand.until is None else min(self._horizon, self.mean(demand.until))

    def _place_orders(self) -> None:
        for demand in self._model.demands.values():
            self.needs[demand.part] += self._units_ordered(demand) / self._horizon
        for name, process in self._model.processes.items():
            plan = (process.schedule or {}).items()
            runs = sum(self.mean(count) for time, count in plan if self.mean(time) < self._horizon)
            self._run(name, runs / self._horizon)

    def _units_ordered(self, demand: Demand) -> float:
        end = self._end(demand)
        sizes = demand.quantity if isinstance(demand.quantity, tuple) else (demand.quantity,)
        if demand.at is not None:
            orders = zip(demand.at, sizes * len(demand.at) if len(sizes) == 1 else sizes, strict=True)
            return sum(self.mean(size) for time, size in orders if self.mean(time) < end)
        return self.mean(sizes[0]) * self.orders(demand)

    def _ask_for_end_products(self) -> None:
        processes = self._model.processes
        wanted = dict.fromkeys(part for process in processes.values() for part in process.expected_outputs)
        sinks = [name for name, process in processes.items() if not all_outputs(process)]
        ends = [part for part in end_parts(self._model) if part in wanted]
        for name in sinks:
            self._run(name, 1.0)
        for part in ends if ends or sinks else list(wanted)[-1:]:  # A closed loop has no end.
            self.needs[part] += 1.0

    def _explode(self) -> None:
        shares = self._suppliers()
        upstream = {
            part: [used for name in shares[part] for used, units in self.net[name].items() if units < 0]
            for part in self._model.parts
        }
        for part in outward_from(list(self.needs), upstream):
            need = self.needs[part]
            for name, share in shares[part].items():
                self._run(name, need * share / self.net[name][part])

    def _run(self, name: str, rate: float) -> None:
        """Have a process run at least so often. Runs made for one of its outputs yield the others too."""
        extra = rate - self.runs[name]
        if extra > 0:
            self.runs[name] = rate
            for part, units in self.net[name].items():
                if units < 0:
                    self.needs[part] -= extra * units

    def _suppliers(self) -> dict[str, dict[str, float]]:
        """For each part, the share of its need that falls on each process."""
        makers: dict[str, list[str]] = {part: [] for part in self._model.parts}
        for name, net in self.net.items():
            for part in (part for part, units in net.items() if units > 0):
                makers[part].append(name)
        processes = self._model.processes.values()
        wanted = {part for process in processes for part in process.expected_outputs}
        rejects = {part for process in processes for part in all_outputs(process)} - wanted
        ordered = sources(self._model)
        shares = {}
        for part, names in makers.items():
            chosen = {name: self.mean(share) for name, share in ordered.get(part, {}).items() if name in names}
            weights = chosen or self._by_capacity(part, names, rejects)
            total = sum(weights.values())
            shares[part] = {name: each / total if total else 1 / len(weights) for name, each in weights.items()}
        return shares

    def _by_capacity(self, part: str, names: list[str], rejects: set[str]) -> dict[str, float]:
        """Rework cannot be asked for more, as it gets only what goes wrong."""
        processes = self._model.processes
        names = [name for name in names if rejects.isdisjoint(processes[name].inputs)] or names
        most = {name: self.net[name][part] * self.capacity(processes[name]) for name in names}
        return {name: 1.0 for name in names if most[name] == math.inf} or most

    def mean_outputs(self, process: Process) -> dict[str, float]:
        total = sum(self.mean(outcome.probability) for outcome in process.outcomes) or 1.0
        outputs: dict[str, float] = defaultdict(float)
        for probability, amounts in outcomes_of(process):
            for part, units in amounts.items():
                outputs[part] += self.mean(probability) / total * self.mean(units)
        return dict(outputs)

    def _net_outputs(self, process: Process) -> dict[str, float]:
        net = {part: -self.mean(units) for part, units in process.inputs.items()}
        return net | {part: net.get(part, 0.0) + units for part, units in self.mean_outputs(process).items()}

    def time_per_run(self, process: Process) -> float:
        """The server time of a run in a full lot."""
        if process.unlimited:
            return 0.0
        for_lot = self.mean(process.setup_time) + self.mean(process.cycle_time or 0.0)
        for_run = 0.0 if process.rate is None else ratio(1, self.mean(process.rate))
        return for_run + for_lot / self.mean(process.lot_size or 1.0)

    def servers(self, process: Process) -> float:
        if process.resource is not None:
            return self.mean(self._model.resources[process.resource])
        return 1.0 if process.servers is None else self.mean(process.servers)


def ratio(top: float, bottom: float) -> float:
    return top and (top / bottom if bottom else math.inf)
