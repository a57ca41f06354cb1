"""Checks on shipments, and on the sources that policies expedite and borrow from."""

from collections.abc import Iterator

from lleap.model.errors import Fault, listed, shown
from lleap.model.laws import spelt
from lleap.model.network import Network, Process, Shipment
from lleap.model.spans import Spans, can_exceed, can_stay_zero, span_of, where
from lleap.model.structure import names_in, other_sources, sources


def shipment_faults(model: Network, spans: Spans) -> Iterator[Fault]:
    carriers: dict[str, str] = {}
    for name, shipment in model.shipments.items():
        place = ("shipments", name, "carries")
        for carried in names_in(shipment.carries):
            process = model.processes[carried]
            if (other := carriers.setdefault(carried, name)) != name:
                remedy = "Keep it in one, and add a process for the other."
                yield Fault(place, f"names {shown(carried)}, which {shown(other)} carries too. {remedy}")
            elif not process.unlimited:
                problem = f"names {shown(carried)}, which has a {'cycle_time' if process.rate is None else 'rate'}."
                remedy = "What is carried has no servers, so make the goods in one process and carry them in another."
                yield Fault(place, f"{problem} {remedy}")
            else:
                yield from (fault.under("processes", carried) for fault in _too_large(process, name, shipment, spans))


def _too_large(process: Process, name: str, shipment: Shipment, spans: Spans) -> Iterator[Fault]:
    if shipment.capacity is None:
        return
    volume, room = (f"{spelt(each)}{where(each, spans)}" for each in (process.volume, shipment.capacity))
    if can_exceed(process.volume, shipment.capacity, spans):
        problem = f"is {volume}, so a run is too large for a vehicle of {shown(name)}, whose capacity is {room}."
        yield Fault(("volume",), f"{problem} Raise the capacity, or make the runs smaller.")
        return
    least = span_of(process.min_lot, spans).floor * span_of(process.volume, spans).floor
    most = span_of(shipment.vehicles, spans).high * span_of(shipment.capacity, spans).high
    if least * (1 - 1e-9) > most > 0:
        problem = f"takes a volume of {shown(least)}, and a departure of {shown(name)} holds only {shown(most)}."
        yield Fault(("min_lot",), f"{problem} Lower it, or raise the capacity or the vehicles.")


def other_source_faults(model: Network, spans: Spans) -> Iterator[Fault]:
    policies = {name: part.policy for name, part in model.parts.items() if part.policy and other_sources(part.policy)}
    if not policies:
        return
    ordinary = sources(model)
    orderers = {process: part for part, shares in ordinary.items() for process in shares}
    orderers |= {policy.expedite.source: part for part, policy in policies.items() if policy.expedite}
    for part, policy in policies.items():
        place = ("parts", part, "policy")
        if policy.expedite:
            source = policy.expedite.source
            problem = _without_output(model.processes[source], part, spans)
            if source in ordinary[part]:
                problem = "is its ordinary source too. Name a second, quicker process."
            if problem:
                yield Fault((*place, "expedite", "source"), f"is {shown(source)}, which {problem}")
        for source in names_in(policy.borrow.sources) if policy.borrow else ():
            process = model.processes[source]
            problem = _without_output(process, part, spans) or _unfit_to_lend(process, part, spans)
            if not problem and source in orderers:
                problem = f"{shown(orderers[source])} orders from too. Add a process that is only for borrowing."
            orderers.setdefault(source, part)
            if problem:
                yield Fault((*place, "borrow", "sources"), f"names {shown(source)}, which {problem}")


def _without_output(process: Process, part: str, spans: Spans) -> str | None:
    if can_stay_zero(process.expected_outputs.get(part, 0.0), spans):
        return f"can be expected to yield no {shown(part)}. Put some in its outputs, or name another process."
    return None


def _unfit_to_lend(process: Process, part: str, spans: Spans) -> str | None:
    taken = [name for name, units in process.inputs.items() if not can_stay_zero(units, spans)]
    if len(process.inputs) != 1 or taken in ([], [part]):
        return f"takes {listed(process.inputs) if taken else 'nothing'}. Give it one input: the sister part."
    if process.schedule is not None or process.mode == "push":
        what = "pushes" if process.schedule is None else "has a schedule"
        return f"{what}, but may start only what is borrowed. Add a process that is only for borrowing."
    return None
