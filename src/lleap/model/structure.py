"""Facts that follow from a network's structure, such as push or pull, sources and review order."""

import math
from collections import Counter
from collections.abc import Mapping

from lleap.model.changing import Cover, OverTime
from lleap.model.graphs import by_depth, outward_from
from lleap.model.laws import Number
from lleap.model.network import Breakdowns, Demand, Network, Part, Policy, Process, Resource
from lleap.model.values import Value


def pulls(model: Network, process: Process) -> bool:
    """Whether the process starts only runs that were ordered."""
    if process.mode is not None:
        return process.mode == "pull"
    return process.schedule is not None or any(model.parts[part].policy for part in all_outputs(process))


def all_outputs(process: Process) -> list[str]:
    """The parts that a run may yield, whatever its outcome."""
    by_chance = (part for outcome in process.outcomes for part in outcome.outputs)
    return list(dict.fromkeys([*process.outputs, *by_chance]))


def outcomes_of(process: Process) -> list[tuple[Number, Mapping[str, Number]]]:
    """The probability and outputs of each outcome. Plain `outputs` are one sure outcome."""
    return [(each.probability, each.outputs) for each in process.outcomes] or [(1.0, process.outputs)]


def end_parts(model: Network) -> list[str]:
    """The parts that some process makes and none uses."""
    made = {part for process in model.processes.values() for part in all_outputs(process)}
    used = {part for process in model.processes.values() for part in process.inputs}
    return [part for part in model.parts if part in made and part not in used]


def sources(model: Network) -> dict[str, Mapping[str, Number]]:
    """For each part with a policy, the processes that it orders from and their shares."""
    makers: dict[str, dict[str, Number]] = {}
    for name, process in model.processes.items():
        for made, units in process.expected_outputs.items():
            if units != 0:
                makers.setdefault(made, {})[name] = 1.0
    found: dict[str, Mapping[str, Number]] = {}
    for name, part in model.parts.items():
        if part.policy is not None:
            source = part.policy.source
            found[name] = {source: 1.0} if isinstance(source, str) else source or makers.get(name, {})
            if not source and (others := other_sources(part.policy)):
                found[name] = {each: 1.0 for each in found[name] if each not in others}
    return found


def other_sources(policy: Policy) -> list[str]:
    """The processes that a policy borrows through, and then the one that it expedites from."""
    lenders = names_in(policy.borrow.sources) if policy.borrow else ()
    return [*lenders, policy.expedite.source] if policy.expedite else list(lenders)


def levels_of(policy: Policy) -> list[Number | OverTime | Cover]:
    levels = policy.base_stock, policy.reorder_point, policy.quantity, policy.order_up_to
    return [each for each in (*levels, policy.expedite.up_to if policy.expedite else None) if each is not None]


def quantities_of(demand: Demand) -> tuple[Value, ...]:
    quantity = demand.quantity
    if isinstance(quantity, OverTime):
        return tuple(quantity.over_time.values())
    return quantity if isinstance(quantity, tuple) else (quantity,)


def names_in(held: str | tuple[str, ...] | None) -> tuple[str, ...]:
    """Those of a field that takes one name or several."""
    return (held,) if isinstance(held, str) else held or ()


def resource_of(model: Network, name: str) -> Resource:
    held = model.resources[name]
    return held if isinstance(held, Resource) else Resource.model_construct(servers=held)


def calendars_of(model: Network, process: Process) -> tuple[str, ...]:
    """All must be open for it to work."""
    of_pool = resource_of(model, process.resource).calendar if process.resource else None
    return tuple(sorted({*names_in(process.calendar), *names_in(of_pool)}))


def breakdowns_of(model: Network, process: Process) -> Breakdowns | None:
    if process.unlimited:
        return None
    return resource_of(model, process.resource).breakdowns if process.resource else process.breakdowns


def stopped_by(model: Network) -> dict[str, list[str]]:
    """For each disruption, the processes that it stops."""
    users: dict[str | None, list[str]] = {}
    for name, process in model.processes.items() if model.disruptions else ():
        users.setdefault(process.resource, []).append(name)
    return {
        name: [*names_in(each.process), *(user for pool in names_in(each.resource) for user in users.get(pool, ()))]
        for name, each in model.disruptions.items()
    }


def waiting_orders(model: Network) -> list[tuple[float, str, Number]]:
    """Those at time 0, oldest first, each with the time that it was placed, its demand and its units."""
    orders = [
        (float(time), name, units)
        for name, demand in model.demands.items()
        if demand.waiting
        for time, units in (demand.waiting if isinstance(demand.waiting, Mapping) else {0.0: demand.waiting}).items()
    ]
    return sorted(orders, key=lambda order: order[0])


def units_owed(part: Part) -> int:
    """Only a constant stock below zero is a claim. One that is drawn so counts as zero."""
    return math.floor(0.5 - part.stock) if isinstance(part.stock, float) and part.stock < 0 else 0


def perishable_parts(model: Network) -> set[str]:
    """Those with a shelf life, and those made of them by processes that keep the age."""
    heirs: dict[str, list[str]] = {part: [] for part in model.parts}
    for process in model.processes.values():
        for used in process.inputs if process.keeps_age else ():
            heirs[used] += all_outputs(process)
    return set(outward_from([name for name, part in model.parts.items() if part.shelf_life is not None], heirs))


def ordering_parts(model: Network) -> dict[str, list[str]]:
    """For each part with a policy, the parts whose policies claim it when they order."""
    shares = sources(model)
    customers: dict[str, list[str]] = {part: [] for part in shares}
    for part, processes in shares.items():
        policy = model.parts[part].policy
        for process in [*processes, policy.expedite.source] if policy and policy.expedite else processes:
            for used in model.processes[process].inputs:
                if used in customers:
                    customers[used].append(part)
    return customers


def review_order(model: Network) -> list[str]:
    """The parts with a policy, downstream first: by longest chain of policies to the end, then file order."""
    return by_depth(ordering_parts(model))


def shared_resources(model: Network) -> set[str]:
    """The pools whose servers several processes use."""
    users = Counter(each.resource for each in model.processes.values() if each.resource and not each.unlimited)
    return {resource for resource, count in users.items() if count > 1}


def with_rivals(model: Network) -> set[str]:
    """The processes whose start can take from another, or give it, stock, room, a server or the older units."""
    pushers = {name for name, process in model.processes.items() if not pulls(model, process)}
    takers = Counter(part for name in pushers for part in model.processes[name].inputs)
    limited = {name for name, part in model.parts.items() if part.capacity is not None}
    shared = shared_resources(model)
    aged = {part for process in model.processes.values() if process.keeps_age for part in process.inputs}
    aged &= perishable_parts(model) if aged else set()
    return {
        name
        for name, process in model.processes.items()
        if process.resource in shared
        or not limited.isdisjoint([*process.inputs, *all_outputs(process)])
        or not aged.isdisjoint(process.inputs)
        or (name in pushers and any(takers[part] > 1 for part in process.inputs))
    }
