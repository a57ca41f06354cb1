"""Which features of a model the leap has."""

from collections import Counter
from collections.abc import Iterator, Sequence
from graphlib import CycleError, TopologicalSorter

from lleap.model.metrics import Metric
from lleap.model.network import Demand, Model, Process
from lleap.model.structure import pulls
from lleap.model.values import Distribution

_Lack = tuple[str, str]


def missing_features(model: Model, metrics: Sequence[Metric]) -> list[str]:
    """Each feature that a settled model uses and the leap lacks, with the first place that uses it."""
    places: dict[str, str] = {}
    for feature, place in _lacks(model, metrics):
        places.setdefault(feature, place)
    return [f"{feature} ({place})" for feature, place in places.items()]


def approximated_features(model: Model) -> list[str]:
    return []


def upstream_first(model: Model) -> list[str]:
    """The parts, each after all that go into it."""
    needs: dict[str, list[str]] = {part: [] for part in model.parts}
    for process in model.processes.values():
        for made in process.outputs:
            needs[made].extend(process.inputs)
    return list(TopologicalSorter(needs).static_order())


def _lacks(model: Model, metrics: Sequence[Metric]) -> Iterator[_Lack]:
    for name in model.disruptions:
        yield "disruptions", name
    for field in ("horizon", "warmup"):
        if isinstance(getattr(model, field), str):
            yield "an uncertain window", field
    for name, process in model.processes.items():
        yield from ((feature, name) for feature in _process_lacks(model, process))
    for name, demand in model.demands.items():
        yield from ((feature, name) for feature in _demand_lacks(demand))
    yield from _part_lacks(model)
    yield from _line_lacks(model)
    yield from (("utilisation", metric.name) for metric in metrics if metric.kind == "utilisation")
    try:
        upstream_first(model)
    except CycleError as loop:
        yield "loops", loop.args[1][0]


def _process_lacks(model: Model, process: Process) -> Iterator[str]:
    for field in ("resource", "outcomes", "under_way", "setup_time", "lead_time_per_run", "lot_cost"):
        if getattr(process, field):
            yield field
    units = [*process.inputs.values(), *process.outputs.values()]
    policies = [model.parts[made].policy for made in process.outputs]
    watched = any(policy and policy.watch == "stock" for policy in policies)
    used = {
        "schedule": process.schedule is not None,
        "transit_cost": process.transit_cost != 0,
        "several servers": process.servers not in (None, 1),
        "lot sizes": process.lot_size not in (None, None if process.unlimited else 1) or process.min_lot != 1,
        "a random cycle_time": isinstance(process.cycle_time, Distribution | str),
        "a cycle_time of zero": process.cycle_time == 0,
        "a process without exactly one output": len(process.outputs) != 1 and not process.outcomes,
        "inputs or outputs that are not whole numbers": any(
            isinstance(number, str) or number % 1 or number < 1 for number in units
        ),
        "pushing into a part with a policy": any(policies) and not pulls(model, process),
        "watch: stock on a part that is made": watched and (bool(process.inputs) or not process.unlimited),
    }
    yield from (feature for feature, present in used.items() if present)


def _demand_lacks(demand: Demand) -> Iterator[str]:
    if demand.unmet == "lost":
        yield "lost sales"
    if any(isinstance(time, Distribution) for time in (demand.first, demand.until, demand.due)):
        yield "a random first, until or due"
    listed = [*(demand.at or ()), *(demand.quantity if isinstance(demand.quantity, tuple) else ())]
    if any(isinstance(value, Distribution | str) for value in listed):
        yield "random entries in a list of orders"


def _part_lacks(model: Model) -> Iterator[_Lack]:
    suppliers = Counter(made for process in model.processes.values() for made in process.outputs)
    for name, part in model.parts.items():
        if part.capacity is not None:
            yield "part capacity", name
        if suppliers[name] > 1:
            yield "several sources for a part", name
        if part.policy and part.policy.review_every is not None:
            yield "periodic review", name
        if part.policy and part.policy.watch == "stock" and part.policy.quantity is None:
            yield "watch: stock without a quantity", name


def _line_lacks(model: Model) -> Iterator[_Lack]:
    """The leap allots stock before it starts processes, so what a process was allotted must stay its own."""
    claimants: dict[str, list[Process | Demand]] = {part: [] for part in model.parts}
    for process in model.processes.values():
        for used in process.inputs:
            claimants[used].append(process)
    for demand in model.demands.values():
        claimants[demand.part].append(demand)
    for name, line in claimants.items():
        policy = model.parts[name].policy
        processes = [claimant for claimant in line if isinstance(claimant, Process)]
        if not all(pulls(model, process) for process in processes):
            if len(line) > 1:
                yield "a pushing process that shares an input", name
            if policy and policy.watch == "position":
                yield "pushing from a part with a policy", name
        priorities = [claimant.priority for claimant in line]
        if any(isinstance(priority, str) for priority in priorities):
            yield "an uncertain priority", name
        elif processes and min(float(p.priority) for p in processes) < max(map(float, priorities)):
            yield "a process that is outranked for stock", name
