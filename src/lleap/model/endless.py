"""Finding processes that could start runs without end in one instant.

That takes a mix of processes which hold no server for any time, give back at once all that they use, and
fill no part that has a capacity. Most models have no such process that pushes, and are cleared at a glance.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass

from lleap.model.changing import Cover, OverTime
from lleap.model.errors import Fault, listed
from lleap.model.laws import Number
from lleap.model.network import Network, Policy, Process, Shipment
from lleap.model.spans import Spans, can_stay_zero, span_of
from lleap.model.structure import all_outputs, names_in, outcomes_of, pulls, sources
from lleap.model.values import Value

_Service = tuple[str, str]
"""What one process does for another, and to which part."""


@dataclass(frozen=True)
class _Suspect:
    """A process that can start any number of runs at once, and the units that its mean run moves."""

    takes: dict[str, float]
    gives_at_once: dict[str, float]
    fills: dict[str, float]
    """What it adds to each part with a capacity, now or later. Negative where it makes room."""
    ordered_by: list[_Service] | None
    """What can make a policy order it again and again. None if it needs no new reason to start."""
    pushes: bool


def endless_faults(model: Network, spans: Spans) -> Iterator[Fault]:
    suspects = _suspects(model, spans)
    if not any(each.ordered_by is None for each in suspects.values()):
        return
    suspects = _sustained(model, _able_to_start(model, suspects, spans), spans)
    if not (culprits := _endless_mix(suspects)):
        return
    first = next(name for name in culprits if suspects[name].ordered_by is None)
    if not suspects[first].pushes:
        problem = "would be ordered again without end in one instant, as its first outcome never comes."
        remedy = "Give that outcome a probability above 0."
    elif any(first in names_in(each.carries) for each in model.shipments.values()):
        problem = "pushes and runs out of nothing, so a departure of its shipment would never be fully loaded."
        remedy = "Give the shipment a capacity, or give its output a policy or a capacity."
    elif len(culprits) == 1:
        problem = "pushes, takes no time to start a run and runs out of nothing, so one instant would never end."
        remedy = "Give it a rate or a cycle_time, or give its output a policy or a capacity."
    else:
        problem = f"is in a loop or chain that could run without end in one instant: {listed(culprits)}."
        remedy = "Give one of them a rate or a cycle_time, or put a lead_time where one feeds the next."
    yield Fault(("processes", first), f"{problem} {remedy}")


def _suspects(model: Network, spans: Spans) -> dict[str, _Suspect]:
    orderers = defaultdict(list)
    for part, processes in sources(model).items():
        for name in processes:
            orderers[name].append(("order", part))
        if (policy := model.parts[part].policy) and policy.expedite:
            orderers[policy.expedite.source].append(("order", part))
        for name in names_in(policy.borrow.sources) if policy and policy.borrow else ():
            orderers[name].append(("claim", part))
    carriers = {name: each for each in model.shipments.values() for name in names_in(each.carries)}
    instant = {
        name: each
        for name, each in model.processes.items()
        if _starts_freely(each, spans) and (name not in carriers or _loads_for_ever(model, each, carriers[name], spans))
    }
    if all(pulls(model, each) and not each.outcomes for each in instant.values()):
        return {}
    return {name: _suspect(model, each, orderers[name], spans) for name, each in instant.items()}


def _starts_freely(process: Process, spans: Spans) -> bool:
    if process.cycle_time is None:
        return process.rate is None
    return can_stay_zero(process.cycle_time, spans) and can_stay_zero(process.setup_time, spans)


def _loads_for_ever(model: Network, process: Process, shipment: Shipment, spans: Spans) -> bool:
    """An instant has one departure, which takes what is ready. So only runs that are ready without end can do it."""
    has_room = shipment.capacity is None or can_stay_zero(process.volume, spans)
    is_free = all(can_stay_zero(units, spans) for units in process.inputs.values())
    is_held_back = pulls(model, process) or any(model.parts[each].capacity is not None for each in all_outputs(process))
    return has_room and is_free and not is_held_back


def _steps(value: Value | OverTime) -> Iterable[Value]:
    return value.over_time.values() if isinstance(value, OverTime) else [value]


def _suspect(model: Network, process: Process, orderers: list[_Service], spans: Spans) -> _Suspect:
    least_in = {part: span_of(units, spans).floor for part, units in process.inputs.items()}
    delays = (process.setup_time, process.lead_time, process.lead_time_per_run)
    at_once = all(any(can_stay_zero(step, spans) for step in _steps(delay)) for delay in delays)
    most_out, fills = _yields(process, spans, most=True), _yields(process, spans, most=False)
    for part, units in process.inputs.items():
        fills[part] = fills.get(part, 0.0) - span_of(units, spans).high
    pushes = not pulls(model, process)
    never_satisfies = at_once and any(most_out.get(part, 0) == 0 for _, part in orderers)
    return _Suspect(
        takes={part: units for part, units in least_in.items() if units > 0},
        gives_at_once={part: units for part, units in most_out.items() if at_once and units > 0},
        fills={part: units for part, units in fills.items() if model.parts[part].capacity is not None},
        ordered_by=None if pushes or never_satisfies else orderers,
        pushes=pushes,
    )


def _yields(process: Process, spans: Spans, *, most: bool) -> dict[str, float]:
    """The mean outputs of a run, with uncertain numbers at their highest or their lowest."""
    yields: dict[str, float] = defaultdict(float)
    for probability, outputs in outcomes_of(process):
        chance = span_of(probability, spans)
        for part, written in outputs.items():
            units = span_of(written, spans)
            yields[part] += chance.high * units.high if most else chance.floor * units.floor
    return dict(yields)


def _able_to_start(model: Network, suspects: Mapping[str, _Suspect], spans: Spans) -> dict[str, _Suspect]:
    """The suspects whose inputs can ever be there. A loop that nothing enters stands still."""
    stock = {name: max(math.ceil(span_of(part.stock, spans).high), 0) for name, part in model.parts.items()}
    lacking = {
        name: {part for part, units in process.inputs.items() if span_of(units, spans).low > stock[part]}
        for name, process in model.processes.items()
    }
    users = defaultdict(list)
    for name, parts in lacking.items():
        for part in parts:
            users[part].append(name)
    found: list[str] = []
    for name, process in model.processes.items():
        if process.under_way or not lacking[name]:
            found += all_outputs(process)
    while found:
        part = found.pop()
        for name in users.pop(part, ()):
            lacking[name].remove(part)
            if not lacking[name]:
                found += all_outputs(model.processes[name])
    return {name: each for name, each in suspects.items() if not lacking[name]}


def _sustained(model: Network, suspects: Mapping[str, _Suspect], spans: Spans) -> dict[str, _Suspect]:
    """The suspects left after dropping each that lacks a feeder, a drain or a customer among the rest."""
    offers = {name: _offers(model, each, spans) for name, each in suspects.items()}
    offering, needing = defaultdict(set), defaultdict(list)
    for name, suspect in suspects.items():
        for service in offers[name]:
            offering[service].add(name)
        for service in (service for choice in _needs(suspect) for service in choice):
            needing[service].append(name)
    left, doubted = dict(suspects), list(suspects)
    while doubted:
        name = doubted.pop()
        if name in left and not all(any(offering[each] for each in choice) for choice in _needs(left[name])):
            del left[name]
            for service in offers[name]:
                offering[service].remove(name)
                doubted += [] if offering[service] else needing[service]
    return left


def _offers(model: Network, suspect: _Suspect, spans: Spans) -> list[_Service]:
    reordered = [part for part in suspect.takes if not suspect.pushes or _restocks(model.parts[part].policy, spans)]
    return [
        *(("feed", part) for part in suspect.gives_at_once),
        *(("drain", part) for part, units in suspect.fills.items() if units < 0),
        *(("order", part) for part in reordered),
        *(("claim", part) for part in suspect.takes if not suspect.pushes),
    ]


def _needs(suspect: _Suspect) -> list[list[_Service]]:
    """Lists of services, and one from each list is needed."""
    return [
        *([("feed", part)] for part in suspect.takes),
        *([("drain", part)] for part, units in suspect.fills.items() if units > 0),
        *([] if suspect.ordered_by is None else [suspect.ordered_by]),
    ]


def _restocks(policy: Policy | None, spans: Spans) -> bool:
    """Whether an empty shelf is reason to order. A pushing process takes stock but never claims any."""
    if policy is None:
        return False
    if policy.expedite and _highest(policy.expedite.up_to, spans) >= 0.5:
        return True
    if policy.reorder_point is not None:
        return _highest(policy.reorder_point, spans) >= -0.5
    return _highest(policy.base_stock or 0.0, spans) >= 0.5


def _highest(level: Number | OverTime | Cover, spans: Spans) -> float:
    if isinstance(level, Cover):
        return math.inf if span_of(level.cover, spans).high > 0 else span_of(level.plus, spans).high
    return max(span_of(step, spans).high for step in _steps(level))


def _endless_mix(suspects: Mapping[str, _Suspect]) -> list[str]:
    """The processes in some mix of runs that can repeat for ever. A loop that loses material runs dry."""
    drivers = [name for name, each in suspects.items() if each.ordered_by is None]
    for name in drivers:
        if all(units <= 0 for units in _losses(suspects[name]).values()):
            return [name]
    if not drivers or len(suspects) == 1:
        return []
    from scipy.optimize import linprog  # Slow to import, and only a model with such a loop gets here.
    from scipy.sparse import coo_array

    rows: dict[tuple[str, str], int] = {}
    cells = [
        (units, rows.setdefault(limit, len(rows)), column)
        for column, suspect in enumerate(suspects.values())
        for limit, units in _losses(suspect).items()
    ]
    entries, *positions = zip(*cells, strict=True)
    mix = linprog(
        [1.0] * len(suspects),
        A_ub=coo_array((entries, tuple(positions)), shape=(len(rows), len(suspects))),
        b_ub=[0.0] * len(rows),
        A_eq=[[float(each.ordered_by is None) for each in suspects.values()]],
        b_eq=[1.0],
    )
    return [name for name, runs in zip(suspects, mix.x, strict=True) if runs > 1e-12] if mix.success else []


def _losses(suspect: _Suspect) -> dict[tuple[str, str], float]:
    """The stock and the room that a run uses up."""
    stock = {
        ("stock", part): suspect.takes.get(part, 0.0) - suspect.gives_at_once.get(part, 0.0)
        for part in (*suspect.takes, *suspect.gives_at_once)
    }
    return stock | {("room", part): units for part, units in suspect.fills.items()}
