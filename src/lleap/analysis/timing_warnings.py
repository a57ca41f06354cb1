"""Warnings about forecasts, calendars, departures and disruptions whose times do not fit together."""

from collections.abc import Iterator

from lleap.analysis.loads import Flows
from lleap.analysis.loads.demand import listed_orders, share_placed
from lleap.analysis.loads.downtime import overrun_of, share_let_through, spells_of
from lleap.analysis.loads.recipes import ROUNDING
from lleap.analysis.loads.vehicles import share_of_departures
from lleap.analysis.moments import moment
from lleap.model.errors import listed, printable, shown
from lleap.model.frozen import unchecked_copy
from lleap.model.structure import calendars_of, names_in, resource_of, stopped_by

_MUCH_WORK = 0.25  # of a disruption's time


def short_forecasts(flows: Flows) -> Iterator[str]:
    for name, demand in flows.model.demands.items():
        if (forecast := demand.forecast) is None:
            continue
        edges, count = flows.forecasts.edges(flows.period(forecast)), len(forecast.values)
        end = flows.horizon if demand.until is None else min(flows.mean(demand.until), flows.horizon)
        if count < len(edges) and edges[count] < end * (1 - ROUNDING):
            yield (
                f"The forecast of {shown(name)} ends at {moment(flows.model, edges[count])}, before the horizon, so "
                'the rate of its last period holds from then on. Add values, or give the demand an "until".'
            )


def unused_calendars(flows: Flows) -> Iterator[str]:
    model = flows.model
    if not model.calendars:
        return
    used = {name for each in model.processes.values() for name in (each.calendar, each.lead_time_calendar)}
    used.update(resource_of(model, name).calendar for name in model.resources)
    used.update(each.calendar for each in model.demands.values())
    used.update(part.policy.calendar for part in model.parts.values() if part.policy)
    for name in (name for name in model.calendars if name not in used):
        yield (
            f"The calendar {shown(name)} is not used. Give a process, a resource, a demand or a policy "
            f'"calendar: {printable(name)}".'
        )


def always_closed(flows: Flows) -> Iterator[str]:
    """Time 0 is a midnight, so whatever comes at whole days misses a calendar's hours."""
    model = flows.model
    for name, shipment in model.shipments.items() if model.calendars else ():
        for carried in names_in(shipment.carries):
            if not share_of_departures(flows, shipment, calendars := calendars_of(model, model.processes[carried])):
                yield (
                    f"Every departure of {shown(name)} falls while {listed(calendars, 'or')} is closed, so "
                    f'{shown(carried)} never starts. Set the shipment\'s "first" to a time at which it is open.'
                )
    for name, demand in model.demands.items() if model.calendars else ():
        if demand.calendar is None:
            continue
        said = f"of {shown(name)} fall while {shown(demand.calendar)} is closed, and are not placed."
        if demand.at is not None:
            always_open = unchecked_copy(demand, {"calendar": None})
            if lost := len(listed_orders(flows, always_open)) - len(listed_orders(flows, demand)):
                yield f"Some listed orders ({lost:,}) {said} Move them to times at which it is open."
        elif not share_placed(flows, demand):
            yield f'All orders {said} Set its "first" to a time at which that is open.'


def leaking_disruptions(flows: Flows) -> Iterator[str]:
    """Whoever wrote `interrupts: false` meant it."""
    model = flows.model
    for name, stopped in stopped_by(model).items():
        disruption = model.disruptions[name]
        if "interrupts" in disruption.model_fields_set:
            continue
        spells = spells_of(flows, disruption)
        if not (spells.duration and spells.probability):
            continue
        working = (each for each in stopped if flows.runs[each] or each in flows.pushers)
        shares = {each: share_let_through(spells, overrun_of(flows, [model.processes[each]])) for each in working}
        if shares and shares[worst := max(shares, key=shares.__getitem__)] >= _MUCH_WORK:
            yield (
                f"{shown(name)} stops only starts, so a busy {shown(worst)} works on through about {shares[worst]:.0%} "
                'of it. Write "interrupts: true" to pause lots that have begun, or "interrupts: false" if they go on.'
            )
