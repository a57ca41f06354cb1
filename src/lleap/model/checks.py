"""Checks on a whole model: unknown names, impossible values, cycles and endless instants."""

from collections.abc import Collection, Iterator
from itertools import chain, islice
from typing import Any

from lleap.model.changing import OverTime
from lleap.model.endless import endless_faults
from lleap.model.errors import MOST_FAULTS, Fault, Place, listed, shown, suggestion
from lleap.model.fields import fields_in, values_among
from lleap.model.frozen import Reads
from lleap.model.graphs import find_circle, shown_circle
from lleap.model.laws import Number, mentions, spelt
from lleap.model.metrics import metric_faults
from lleap.model.network import Network, Policy, Process
from lleap.model.parameters import parameter_needs, parameter_spans
from lleap.model.spans import Limit, Spans, argument_problem, can_exceed, can_stay_zero, span_of, weights_problem, where
from lleap.model.structure import ordering_parts, other_sources, sources
from lleap.model.supply_checks import other_source_faults, shipment_faults
from lleap.model.time_checks import step_faults, time_faults
from lleap.model.values import Distribution, Value

_Uses = list[tuple[Place, Value, Limit]]
_Fields = list[tuple[Place, Reads, Any]]
_MOST_BAD_METRICS = 200  # each takes a search for a like name
_PROBABILITY_SLACK = 1e-6


def model_faults(model: Network) -> list[Fault]:
    """The faults of the first stage that has any, as each stage relies on those before it."""
    if not model.parts:
        return [Fault(("parts",), "is empty. Add a part, such as {pump: {stock: 40}}.")]
    fields = list(fields_in(model, constants=False))
    uses = [use for use in values_among(fields) if mentions(use[1])]
    faults = [*_unknown_names(model, uses, fields), *islice(metric_faults(model), _MOST_BAD_METRICS)]
    if faults := faults or list(_parameter_circle(model)):
        return faults
    spans = parameter_spans(model)
    faults = [*_impossible_values(uses, spans), *_relations(model, spans), *_source_faults(model, spans)]
    if not faults:
        steps = (
            fault for place, _, held in fields if type(held) is OverTime for fault in step_faults(place, held, spans)
        )
        faults = [
            *steps,
            *time_faults(model, spans),
            *shipment_faults(model, spans),
            *other_source_faults(model, spans),
        ]
    return faults or [*_policy_circle(model)] or [*endless_faults(model, spans)]


def _unknown_names(model: Network, uses: _Uses, fields: _Fields) -> Iterator[Fault]:
    known: dict[str, Collection[str]] = {
        "part": model.parts,
        "process": model.processes,
        "resource": model.resources,
        "calendar": model.calendars,
        "parameter": {f"${name}" for name in model.parameters},
    }
    parameters = ((place, f"${name}", "parameter") for place, value, _ in uses for name in mentions(value))
    unknown = (use for use in chain(_references(fields), parameters) if use[1] not in known[use[2]])
    for count, (place, name, noun) in enumerate(dict.fromkeys(unknown)):
        remedy = f"Add it under {noun}{'es' if noun == 'process' else 's'}."
        if count < MOST_FAULTS:  # Searching thousands of names for each of thousands would take minutes.
            remedy = suggestion(name, sorted(known[noun]), remedy)
        yield Fault(place, f"names {shown(name)}, which is not a {noun}. {remedy}", name)


def _references(fields: _Fields) -> Iterator[tuple[Place, str, str]]:
    """Each place that names something, the name, and what it should be the name of."""
    for place, mark, held in fields:
        if mark.names:
            yield from ((place, name, mark.names) for name in ([held] if isinstance(held, str) else held))


def _parameter_circle(model: Network) -> Iterator[Fault]:
    if circle := find_circle(parameter_needs(model))[::-1]:
        problem = f"depends on itself, in a circle: {shown_circle(circle)}. Give one of them a number."
        yield Fault(("parameters", circle[0]), problem)


def _impossible_values(uses: _Uses, spans: Spans) -> Iterator[Fault]:
    for place, value, limit in uses:
        problem = argument_problem(value, spans) if isinstance(value, Distribution) else None
        if problem := problem or limit.problem(value, spans):
            yield Fault(place, problem)


def _relations(model: Network, spans: Spans) -> Iterator[Fault]:
    warmup, horizon = span_of(model.warmup, spans), span_of(model.horizon, spans)
    if warmup.high >= horizon.low > 0:
        yield _out_of_order(("warmup",), model.warmup, "below the horizon", model.horizon, spans)
    for name, part in model.parts.items():
        if part.policy is not None:
            yield from (fault.under("parts", name, "policy") for fault in _policy_levels(part.policy, spans))
    for name, process in model.processes.items():
        for fault in chain(_lot_sizes(process, spans), _probabilities(process, spans)):
            yield fault.under("processes", name)
    for name, disruption in model.disruptions.items():
        yield from _endless_disruption(name, disruption.every, disruption.duration, spans)


def _out_of_order(place: Place, value: Number, rule: str, other: Number, spans: Spans) -> Fault:
    told, bound = (f"{spelt(each)}{where(each, spans)}" for each in (value, other))
    return Fault(place, f"is {told}, but must be {rule}, which is {bound}. Change one of them.")


def _policy_levels(policy: Policy, spans: Spans) -> Iterator[Fault]:
    low, high = policy.reorder_point, policy.order_up_to
    if isinstance(low, float | str) and isinstance(high, float | str) and can_exceed(low, high, spans):
        yield _out_of_order(("reorder_point",), low, "at most order_up_to", high, spans)


def _lot_sizes(process: Process, spans: Spans) -> Iterator[Fault]:
    most = 1.0 if process.lot_size is None and not process.unlimited else process.lot_size
    if most is not None and can_exceed(process.min_lot, most, spans):
        yield _out_of_order(("min_lot",), process.min_lot, "at most lot_size", most, spans)


def _probabilities(process: Process, spans: Spans) -> Iterator[Fault]:
    if not process.outcomes:
        return
    chances = [span_of(outcome.probability, spans) for outcome in process.outcomes]
    least, most = sum(chance.floor for chance in chances), sum(chance.high for chance in chances)
    if least > 1 + _PROBABILITY_SLACK or most < 1 - _PROBABILITY_SLACK:
        total = shown(least) if least == most else f"between {shown(least)} and {shown(most)}"
        remedy = "Make them add up to 1; an outcome may have no outputs."
        yield Fault(("outcomes",), f"have probabilities that add up to {total}. {remedy}")


def _endless_disruption(name: str, every: Value | None, duration: Value, spans: Spans) -> Iterator[Fault]:
    if every is not None and can_stay_zero(every, spans) and can_stay_zero(duration, spans):
        problem = "would come again without end in one instant. Make its every or its duration above 0."
        yield Fault(("disruptions", name), problem, "every")


def _source_faults(model: Network, spans: Spans) -> Iterator[Fault]:
    for name, shares in sources(model).items():
        place, policy = ("parts", name, "policy"), model.parts[name].policy
        if not shares and policy is not None and other_sources(policy):
            remedy = f"Add a process with {shown(name)} in its outputs, besides those to expedite or borrow from."
            yield Fault(place, f"has no source for its ordinary orders. {remedy}")
            continue
        if not shares:
            remedy = "Add a process with it in its outputs or its first outcome, or remove the policy."
            yield Fault(place, f"has no process to order from, as none makes {shown(name)}. {remedy}")
            continue
        if policy is not None and policy.source is None and len(shares) > 1:
            yield Fault(place, f'could order from {listed(shares, "or")}. Say which, with "source".')
        if rule := weights_problem(list(shares.values()), "shares", spans):
            yield Fault((*place, "source"), f"cannot share out orders: {rule}.")
        for source in shares:
            units = model.processes[source].expected_outputs.get(name, 0.0)
            if can_stay_zero(units, spans):
                problem = f"orders from {shown(source)}, where a run can be expected to yield no {shown(name)}."
                remedy = "Put some in its outputs or its first outcome, or name another source."
                yield Fault(place, f"{problem} {remedy}", "source")


def _policy_circle(model: Network) -> Iterator[Fault]:
    if circle := find_circle(ordering_parts(model)):
        yield Fault(
            ("parts", circle[0], "policy"),
            f"is one of policies that order from each other in a circle: {shown_circle(circle)}. "
            "Remove one of them, so that its process pushes, or give it another source.",
        )
