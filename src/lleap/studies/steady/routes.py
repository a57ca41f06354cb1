"""Make-to-order models, to which regeneration applies: the convergent system of Peshkova and Santalova.

Each order sets off the runs of its route, and nothing is stocked. A **stage** is a place where the runs of two orders
can meet: a pool of servers, or the end of a random lead time.
"""

from collections import Counter
from collections.abc import Sequence
from typing import cast

import numpy as np

from lleap.analysis.means import mean_of
from lleap.arrays import Floats
from lleap.model.changing import unchanging
from lleap.model.errors import shown
from lleap.model.features import CORE, unsupported
from lleap.model.metrics import WINDOW, Metric, Tally
from lleap.model.model import Model
from lleap.model.network import Demand, Part, Process
from lleap.model.settling import has_chance_within
from lleap.model.structure import pulls, resource_of, review_order
from lleap.model.value_features import MORE_LAWS
from lleap.model.values import Distribution, Value

SUPPORTED = MORE_LAWS | CORE

_MOST_PROCESSES = 500
_MOST_RUNS_IN_AN_ORDER = 10_000

RUNS, START, END, ARRIVAL = range(4)
"""The sums over the runs of one process for one order. Times count from the order."""
UNITS, WAIT, LATENESS, ON_TIME = range(4)
"""Likewise over the units of an order."""
_OF_AN_ORDER = {"on_time": ON_TIME, "waited": WAIT, "backlog_time": WAIT}
_OF_AN_ORDER |= dict.fromkeys(("delivered", "promised", "served"), UNITS)


def obstacle_to_cycles(model: Model, metrics: Sequence[Metric]) -> str | None:
    """What keeps the model from being such a system."""
    makers = Counter(part for process in model.processes.values() for part in process.outputs)
    if lacking := unsupported(SUPPORTED, model, metrics):
        return f"it has {'; '.join(lacking)}"
    if not model.demands or not has_chance_within(model) or model.disruptions:
        return "it needs demands, some chance, and no disruptions"
    if len(model.processes) > _MOST_PROCESSES:
        return f"it has over {_MOST_PROCESSES} processes"
    for name, part in model.parts.items():
        if makers[name] != 1 or not _is_made_to_order(part):
            return f"{shown(name)} is not made to order by one process, with no stock, capacity or order cost"
    for name, process in model.processes.items():
        if not (pulls(model, process) and _makes_single_units(process)):
            return f"{shown(name)} does not make one unit at a time from whole units, with no priority"
    for name, demand in model.demands.items():
        if not _is_plain(demand):
            return f"{shown(name)} does not wait for a fixed quantity, with a fixed due time and no priority"
        if len(model.demands) > 1 and not _is_poisson(demand):
            return f"{shown(name)} is one of several demands, and is not Poisson"
    if not stages_of(model):
        return "its orders never meet"
    return "an order takes too many runs" if runs_by_demand(model).sum(axis=1).max() > _MOST_RUNS_IN_AN_ORDER else None


def order_size(demand: Demand) -> int:
    return int(cast(float, demand.quantity))


def runs_by_demand(model: Model) -> Floats:
    """(demands, processes): the runs that one order sets off."""
    maker = {part: place for place, process in enumerate(model.processes.values()) for part in process.outputs}
    processes, runs = list(model.processes.values()), np.zeros((len(model.demands), len(model.processes)))
    for place, demand in enumerate(model.demands.values()):
        runs[place, maker[demand.part]] = order_size(demand)
    for part in review_order(model):
        for used, units in processes[maker[part]].inputs.items():
            runs[:, maker[used]] += runs[:, maker[part]] * float(units)
    return runs


def stages_of(model: Model) -> dict[str, list[tuple[int, int, int]]]:
    """By name: the place of each process that uses the stage, and which times of a run enter and leave it."""
    stages: dict[str, list[tuple[int, int, int]]] = {}
    for place, (name, process) in enumerate(model.processes.items()):
        if not process.unlimited:
            owner = f"resources.{process.resource}" if process.resource else f"processes.{name}"
            stages.setdefault(owner, []).append((place, START, END))
        if isinstance(process.lead_time, Distribution):
            stages[f"parts.{next(iter(process.outputs))}"] = [(place, ARRIVAL, ARRIVAL)]
    return stages


class Weights:
    """What each of an order's sums adds to each numerator and denominator."""

    def __init__(self, model: Model, metrics: Sequence[Metric]) -> None:
        self._model = model
        self.of_processes = {name: np.zeros((4, 2 * len(metrics))) for name in model.processes}
        self.of_demands = {name: np.zeros((4, 2 * len(metrics))) for name in model.demands}
        self.of_time = np.zeros(2 * len(metrics))
        for column, metric in enumerate(metrics):
            above, below, *_ = *metric.tallies, WINDOW
            self._add_tally(above, column)
            self._add_tally(below, len(metrics) + column)

    def _add_tally(self, tally: Tally, column: int) -> None:
        model = self._model
        match tally.name:
            case "window":
                self.of_time[column] = 1
            case "server_time":
                process = model.processes[str(tally.process)]
                self.of_time[column] = (
                    resource_of(model, process.resource).servers if process.resource else process.servers
                ) or 1
            case "busy_time":
                self.of_processes[str(tally.process)][[START, END], column] = -1, 1
            case "produced":
                for name, process in model.processes.items():
                    self.of_processes[name][RUNS, column] = tally.part in process.outputs
            case "stock_time":
                self._add_stock({str(tally.part): 1.0}, column)
            case "cost":
                self._add_costs(column)
            case name if name != "lost":  # which is zero, as every order waits
                for demand in tally.demands:
                    self.of_demands[demand][_OF_AN_ORDER[name], column] = 1

    def _add_costs(self, column: int) -> None:
        for name, process in self._model.processes.items():
            own = self.of_processes[name][:, column]
            own[RUNS] = float(unchanging(process.cost)) + float(process.lot_cost)
            own[[START, ARRIVAL]] = -float(process.transit_cost), float(process.transit_cost)
        self._add_stock({name: float(part.holding_cost) for name, part in self._model.parts.items()}, column)
        for name, demand in self._model.demands.items():
            self.of_demands[name][LATENESS, column] = demand.backlog_cost

    def _add_stock(self, prices: dict[str, float], column: int) -> None:
        """A unit is in stock from the arrival of one run to the start of another, or to its delivery."""
        for name, process in self._model.processes.items():
            own = self.of_processes[name][:, column]
            own[START] += sum(prices.get(part, 0) * float(units) for part, units in process.inputs.items())
            own[ARRIVAL] -= sum(prices.get(part, 0) for part in process.outputs)
        for name, demand in self._model.demands.items():
            self.of_demands[name][WAIT, column] += prices.get(demand.part, 0)


def _is_made_to_order(part: Part) -> bool:
    policy = part.policy
    if policy is None or part.stock or part.capacity is not None:
        return False
    return policy.base_stock == 0 and policy.review_every is None and not policy.order_cost


def _makes_single_units(process: Process) -> bool:
    return (
        list(process.outputs.values()) == [1]
        and all(map(_is_whole, process.inputs.values()))
        and (process.lot_size in (None, 1) and process.min_lot == 1)
        and not (process.priority or process.under_way or process.lead_time_per_run)
        and not (process.unlimited and (process.setup_time or process.lot_cost))
    )


def _is_plain(demand: Demand) -> bool:
    size = unchanging(demand.quantity)
    is_fixed = not isinstance(size, tuple) and _is_whole(size) and isinstance(demand.due, float)
    return is_fixed and demand.unmet == "backlog" and not demand.priority


def _is_poisson(demand: Demand) -> bool:
    gaps = demand.every if demand.rate is None else demand.rate
    return isinstance(gaps, Distribution) and (demand.rate is not None or gaps.kind == "exponential")


def _is_whole(value: Value) -> bool:
    return not isinstance(value, Distribution) and mean_of(value, {}) >= 1 and mean_of(value, {}).is_integer()
