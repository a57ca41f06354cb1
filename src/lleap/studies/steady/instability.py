"""Ruling out a steady state before any run, since a run could seem steady for very long."""

from collections import Counter

import numpy as np

from lleap.analysis.formulas.formula import formula_for
from lleap.analysis.loads import Flows, ratio
from lleap.analysis.loads.capacity import share_unbroken
from lleap.analysis.loads.vehicles import room_for_a_unit_of_time, volume_of
from lleap.model.errors import listed, shown
from lleap.model.frozen import unchecked_copy
from lleap.model.graphs import find_circle
from lleap.model.model import Model
from lleap.model.network import Process
from lleap.model.reading import FrozenMap
from lleap.model.structure import all_outputs, breakdowns_of, names_in
from lleap.model.values import Distribution
from lleap.studies.steady.question import SteadyQuestion

_FULL = 1 - 1e-9


def foreseen_drift(question: SteadyQuestion) -> str | None:
    model = _without_opening(question.study.model)
    flows = Flows(model)
    makers = Counter(part for process in model.processes.values() for part in all_outputs(process))
    used = [part for each in model.processes.values() for part, units in each.inputs.items() if units]
    used += [each.part for each in model.demands.values()]
    if lacking := [part for part in used if not makers[part] and part not in question.open_ends]:
        return f"Nothing supplies {listed(dict.fromkeys(lacking))}, so the stock runs out for good. Add a process."
    if drained := _drained(question, flows):
        return f"The loop through {listed(drained)} loses material that nothing replaces, so it stops for good."
    can_shed = any(each.unmet == "lost" for each in model.demands.values()) or max(makers.values(), default=0) > 1
    for name, while_up in flows.loads().items() if model.demands and not can_shed else ():
        users = [each for process, each in model.processes.items() if name in (process, each.resource)]
        load = ratio(while_up, _most_time_up(model, flows, name, users))
        if load * _FULL > 1 or (load >= _FULL and _varies(model, users)):
            said = f"The load on {shown(name)} is {load:.0%}{', with its breakdowns' if load > while_up else ''}"
            return f"{said}, so the backlog grows without end. Keep it below 100%."
    for name, shipment in model.shipments.items() if model.demands and not can_shed else ():
        load = ratio(volume_of(flows, shipment), room_for_a_unit_of_time(flows, shipment))
        if load * _FULL > 1 or (load >= _FULL and (flows.law(shipment.every) or _varies(model, []))):
            return (
                f"The vehicles of {shown(name)} would be {load:.0%} full, so the backlog grows without end. Add some."
            )
    if (formula := formula_for(model)) and not formula.metrics:
        return "Work comes at least as fast as it is done, so a queue grows without end. Keep every load below 100%."
    return None


def _without_opening(model: Model) -> Model:
    """What waits at time 0 is worked off once, and is no part of the load in the long run."""
    demands = {name: unchecked_copy(each, {"waiting": 0.0, "from_": 0.0}) for name, each in model.demands.items()}
    parts = {name: unchecked_copy(each, {"stock": max(float(each.stock), 0.0)}) for name, each in model.parts.items()}
    return unchecked_copy(model, {"demands": FrozenMap(demands), "parts": FrozenMap(parts)})


def _drained(question: SteadyQuestion, flows: Flows) -> list[str]:
    """The processes that no lasting flow can include."""
    processes = question.study.model.processes
    graph: dict[str, list[str]] = {part: [] for part in question.study.model.parts}
    for process in processes.values():
        for part in all_outputs(process):
            graph[part] += process.inputs
    if not find_circle(graph):
        return []
    from scipy import optimize, sparse

    rows, count = {part: row for row, part in enumerate(graph)}, len(processes)
    net = sparse.lil_array((len(rows), count))
    for column, name in enumerate(processes):
        for part, units in flows.net[name].items():
            net[rows[part], column] = units * (part not in question.open_ends)
    # Each process has a rate up to 1, which is rewarded, and any further rate, which is not.
    bounds, rewards = optimize.Bounds(0, np.repeat([1, np.inf], count)), np.repeat([-1, 0], count)
    rates = optimize.milp(rewards, constraints=(sparse.hstack([net, net]), 0, np.inf), bounds=bounds).x
    return [] if rates is None else [name for name, rate in zip(processes, rates, strict=False) if rate < 0.5]


def _most_time_up(model: Model, flows: Flows, server: str, users: list[Process]) -> float:
    """The server's highest availability. Its stops may overlap, and a lot that is not interrupted runs on into one."""
    times = [flows.time_per_run(each) * flows.mean(each.lot_size or 1.0) for each in users]
    overrun, share = 2 * max(times, default=0), max((share_unbroken(flows, each) for each in users), default=1.0)
    for each in model.disruptions.values():
        if server in names_in(each.process or each.resource) and each.probability:
            up, down = flows.mean(each.every or 0.0), flows.mean(each.duration)
            share = min(share, ratio(up + (0.0 if each.interrupts else overrun), up + down))
    return share


def _varies(model: Model, users: list[Process]) -> bool:
    values: list[object] = [value for each in users for value in (each.rate, each.cycle_time, each.setup_time)]
    values += [value for each in model.demands.values() for value in (each.rate, each.every, each.quantity)]
    values += [value for each in users if (stops := breakdowns_of(model, each)) for value in (stops.up, stops.down)]
    return any(isinstance(each, Distribution) for each in values)
