"""Warnings about what is valid in a model but probably not meant."""

import math
from collections.abc import Iterable, Iterator
from typing import TypeAlias

from lleap.analysis.buying_warnings import slow_expediting, spoiling
from lleap.analysis.loads import SUPPORTED, Flows
from lleap.analysis.loads.words import overload_warnings
from lleap.analysis.means import mean_of, written_mean
from lleap.analysis.stalls import stall_warnings
from lleap.analysis.timing_warnings import always_closed, leaking_disruptions, short_forecasts, unused_calendars
from lleap.model.calc import is_calc
from lleap.model.errors import Place, dotted, shown
from lleap.model.features import unsupported
from lleap.model.fields import values_in
from lleap.model.laws import mentions, spelt
from lleap.model.metrics import Metric, parse_metric
from lleap.model.model import Model
from lleap.model.reading_warnings import reading_warnings
from lleap.model.spans import ANY, Limit
from lleap.model.structure import all_outputs, other_sources, resource_of
from lleap.model.values import Distribution, Value

_MOST_OF_A_KIND = 3
_NOTICEABLE_CUT = 0.01
_ROUNDING = 1e-9
_Values: TypeAlias = list[tuple[Place, Value, Limit]]


def model_warnings(
    model: Model, metrics: Iterable[Metric] | None = None, *, hooked: bool = False, thorough: bool = False
) -> list[str]:
    """Sentences for the user, at most a few of each kind. The model may be settled or not.

    `metrics` replace its own. If it is `hooked`, a parameter that it does not use may be there for the hooks.
    `check` is `thorough`, and also questions what may well be meant.
    """
    flows, varying = Flows(model), list(values_in(model, constants=False))
    kinds = [
        (f"The loads and these warnings take no account of {each}." for each in unsupported(SUPPORTED, model)),
        reading_warnings(model),
        _unsupplied(model, flows),
        overload_warnings(flows),
        _never_ordered(model, flows),
        _ordered_but_pushing(model, flows),
        _no_room(model, flows),
        stall_warnings(flows),
        always_closed(flows),
        short_forecasts(flows),
        spoiling(flows),
        slow_expediting(flows),
        leaking_disruptions(flows) if thorough else (),
        _idle_servers(model),
        _too_late(model, flows),
        _cut_at_zero(model, flows, varying),
        _unused(model, varying, hooked),
        unused_calendars(flows),
        _empty_metrics((parse_metric(model, name) for name in model.metrics) if metrics is None else metrics),
    ]
    return [warning for kind in kinds for warning in _few(kind)]


def _few(warnings: Iterable[str]) -> list[str]:
    found = list(dict.fromkeys(warnings))
    if len(found) > _MOST_OF_A_KIND:
        return [f"{found[0]} There are {len(found) - 1:,} more like this."]
    return found


def _unsupplied(model: Model, flows: Flows) -> Iterator[str]:
    made = {part for process in model.processes.values() for part in all_outputs(process)}
    used = {part for process in model.processes.values() for part in process.inputs}
    used |= {demand.part for demand in model.demands.values()}
    for name, part in model.parts.items():
        if name in made or name not in used:
            continue
        if (stock := flows.mean(part.stock)) == 0:
            shortage = "it has no stock"
        elif flows.drives and (need := flows.needs[name] * flows.horizon) > stock * (1 + _ROUNDING):
            shortage = f"its stock of {stock:,.0f} is short of the {need:,.0f} or so that are called for"
        else:
            continue
        yield f"Nothing supplies {shown(name)}, and {shortage}. Add a process that has it as an output."


def _never_ordered(model: Model, flows: Flows) -> Iterator[str]:
    ordered = {name for shares in flows.sources.values() for name in shares}
    ordered.update(name for part in model.parts.values() if part.policy for name in other_sources(part.policy))
    for name, process in model.processes.items():
        if name not in ordered and process.schedule is None and name not in flows.pushers:
            yield (
                f"{shown(name)} pulls, but no policy or schedule orders from it, so it never starts. "
                'Make it a source, or give it "mode: push".'
            )


def _ordered_but_pushing(model: Model, flows: Flows) -> Iterator[str]:
    for part, shares in flows.sources.items():
        for name in (name for name in shares if model.processes[name].mode == "push"):
            yield f"{shown(name)} pushes, so the policy of {shown(part)} does not hold it back."


def _no_room(model: Model, flows: Flows) -> Iterator[str]:
    room = {name: flows.mean(part.capacity) for name, part in model.parts.items() if part.capacity is not None}
    for name, capacity in room.items():
        if (stock := flows.mean(model.parts[name].stock)) > capacity:
            yield f"{shown(name)} begins with {shown(stock)} units, above its capacity of {shown(capacity)}."
    for name, process in model.processes.items() if room else ():
        for part, units in process.expected_outputs.items():
            if part in room and (lot := math.floor(flows.mean(units) * flows.mean(process.min_lot))) > room[part]:
                yield (
                    f"{shown(name)} can never start: its smallest lot yields {lot} of {shown(part)}, "
                    f"which has a capacity of {shown(room[part])}."
                )


def _idle_servers(model: Model) -> Iterator[str]:
    for name, process in model.processes.items():
        has_hours = process.resource is not None and resource_of(model, process.resource).calendar is not None
        if process.unlimited and (process.servers is not None or process.resource is not None) and not has_hours:
            field = "servers" if process.resource is None else "resource"
            yield f"processes.{name}.{field} limits nothing: without a rate or a cycle_time, the capacity is unlimited."


def _too_late(model: Model, flows: Flows) -> Iterator[str]:
    horizon = flows.mean(model.horizon)
    for place, times in _listed_times(flows):
        if not times:
            continue
        late = [time for time in (flows.mean(each) for each in times if not flows.law(each)) if time >= horizon]
        if place[-1] == "under_way":  # Lots still arrive at the horizon itself.
            late = [time for time in late if time > horizon]
        if late:
            yield (
                f"{dotted(place)} has the time {shown(late[0])}, which is not before the horizon of "
                f"{shown(horizon)}, so nothing comes of it."
            )


def _listed_times(flows: Flows) -> Iterator[tuple[Place, Iterable[Value]]]:
    model = flows.model
    for name, process in model.processes.items():
        yield ("processes", name, "schedule"), process.schedule or ()
        yield ("processes", name, "under_way"), process.under_way
    for name, demand in model.demands.items():
        yield ("demands", name, "at"), demand.at or ()
        yield ("demands", name, "first"), _unless_drawn(flows, demand.first)
        yield ("demands", name, "from"), _unless_drawn(flows, demand.from_ or None)
    for name, shipment in model.shipments.items():
        yield ("shipments", name, "first"), _unless_drawn(flows, shipment.first)
    for name, part in model.parts.items():
        if part.policy and part.policy.first_review:
            yield ("parts", name, "policy", "first_review"), _unless_drawn(flows, part.policy.first_review)
    for name, disruption in model.disruptions.items():
        yield ("disruptions", name, "start"), _unless_drawn(flows, disruption.start)


def _unless_drawn(flows: Flows, time: Value | None) -> list[Value]:
    """A random start may well fall beyond the horizon on average: that is how a rare event is written."""
    return [] if time is None or flows.law(time) else [time]


def _cut_at_zero(model: Model, flows: Flows, varying: _Values) -> Iterator[str]:
    for place, value, limit in varying:
        if isinstance(value, str) and not is_calc(value):
            place, value = ("parameters", value[1:]), model.parameters[value[1:]]
        if limit is ANY or not isinstance(value, Distribution) or value.kind != "normal":
            continue
        written, cut = written_mean(value, flows.means), mean_of(value, flows.means)
        if cut > written * (1 + _NOTICEABLE_CUT):
            yield (
                f"{dotted(place)} is {spelt(value)}, whose draws below zero count as zero. That moves its "
                f"mean from {written:.4g} to {cut:.4g}; a gamma or a lognormal would keep it."
            )


def _unused(model: Model, varying: _Values, hooked: bool) -> Iterator[str]:
    if model.parameters and not hooked:
        mentioned = {name for _, value, _ in varying for name in mentions(value)}
        for name in (name for name in model.parameters if name not in mentioned):
            yield f"The parameter {shown(name)} is not used. Write ${name} where it applies."
    pools = {process.resource for process in model.processes.values()}
    for name in (name for name in model.resources if name not in pools):
        yield f'The resource {shown(name)} is not used. Give a process "resource: {name}".'


def _empty_metrics(metrics: Iterable[Metric]) -> Iterator[str]:
    for metric in metrics:
        if metric.declared.subject == "demands" and not metric.demands:
            yield f'The metric {shown(metric.name)} covers no demand. For what processes make, use "produced:PART".'
