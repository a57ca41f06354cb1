"""Estimates the number of events in a replication, without simulating."""

import math
from collections.abc import Mapping

from lleap.analysis.loads import Flows, ratio
from lleap.analysis.loads.demand import order_count
from lleap.analysis.loads.recipes import is_poisson
from lleap.analysis.loads.vehicles import departures, room_for_a_unit_of_time
from lleap.analysis.means import mean_of, parameter_means
from lleap.model.graphs import loops_of
from lleap.model.model import Model
from lleap.model.network import Process
from lleap.model.structure import all_outputs, breakdowns_of, calendars_of, pulls


def expected_events(model: Model) -> tuple[float, str]:
    """Orders, reviews, breakdowns and cycles, with every number at its mean; and the place that has most of them."""
    flows = Flows(model)
    events = events_by_place(flows, most_runs(flows))
    return sum(events.values()), max(events, key=events.__getitem__, default="")


def events_by_place(flows: Flows, runs_by_process: Mapping[str, float]) -> dict[str, float]:
    model, horizon = flows.model, flows.horizon
    events = {f"demands.{name}": order_count(flows, demand) for name, demand in model.demands.items()}
    for name, part in model.parts.items():
        if part.policy is not None and part.policy.review_every is not None:
            events[f"parts.{name}.policy"] = ratio(horizon, flows.mean(part.policy.review_every))
    for name, each in model.disruptions.items():
        if each.every is not None:
            events[f"disruptions.{name}"] = ratio(horizon, flows.mean(each.every) + flows.mean(each.duration))
    for name, shipment in model.shipments.items():
        events[f"shipments.{name}"] = departures(flows, shipment)
    for name, runs in runs_by_process.items():
        process = model.processes[name]
        if runs < math.inf and (process.lot_size is not None or not process.unlimited):
            events[f"processes.{name}"] = ratio(runs, flows.mean(process.lot_size or 1.0))
            if breakdowns := breakdowns_of(model, process):
                events[f"processes.{name}"] += ratio(working_time(flows, process, runs), flows.mean(breakdowns.up))
    return events


def working_time(flows: Flows, process: Process, runs: float) -> float:
    """That of all its servers together."""
    return min(runs and runs * flows.time_per_run(process), flows.servers(process) * flows.horizon)


def poisson_completions(model: Model) -> float:
    """Those that one server of each process with a Poisson rate could make by the horizon."""
    means = parameter_means(model)
    rates = (each.rate for each in model.processes.values() if each.rate and is_poisson(each.rate))
    return mean_of(model.horizon, means) * sum(mean_of(rate, means) for rate in rates)


def most_runs(flows: Flows) -> dict[str, float]:
    """The most runs of each process that servers, orders, material and room allow."""
    model, horizon = flows.model, flows.horizon
    makers: dict[str, list[str]] = {part: [] for part in model.parts}
    users: dict[str, list[str]] = {part: [] for part in model.parts}
    runs = {}
    for name, process in model.processes.items():
        runs[name] = flows.capacity(process) * horizon
        if model.calendars and not process.unlimited:
            runs[name] *= flows.opening.mean_share(calendars_of(model, process)) or 1.0
        if name in flows.carriers and (volume := flows.mean(process.volume)):
            runs[name] = room_for_a_unit_of_time(flows, flows.carriers[name]) * horizon / volume
        if pulls(model, process):
            runs[name] = min(runs[name], flows.runs[name] * horizon if flows.drives else 0.0)
        for part in all_outputs(process):
            makers[part].append(name)
        for part in process.inputs:
            users[part].append(name)

    def moved(part: str, names: list[str]) -> float:
        return sum(runs[name] * units for name in names if (units := abs(flows.net[name].get(part, 0.0))))

    upstream = {part: [used for name in makers[part] for used in model.processes[name].inputs] for part in makers}
    parts = [part for loop in loops_of(upstream) for part in loop]
    for part in [*parts, *reversed(parts), *parts]:
        stock, room = model.parts[part].stock, model.parts[part].capacity
        supply = flows.mean(stock) + moved(part, makers[part])
        for name in users[part]:
            if flows.net[name][part] < 0:
                runs[name] = min(runs[name], supply / -flows.net[name][part])
        outlet = math.inf if room is None else flows.mean(room) + moved(part, users[part]) + flows.needs[part] * horizon
        for name in makers[part]:
            if flows.net[name][part] > 0:
                runs[name] = min(runs[name], outlet / flows.net[name][part])
    return runs
