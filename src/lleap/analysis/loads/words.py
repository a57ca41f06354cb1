"""Overloads in sentences: warnings where customers are left waiting, and notes for the rest."""

import math
from collections.abc import Iterator

from lleap.analysis.loads.flows import Flows
from lleap.analysis.loads.loads import Loads
from lleap.analysis.loads.overloads import Overload
from lleap.analysis.loads.recipes import ROUNDING
from lleap.analysis.moments import figure, moment, stretch
from lleap.model.errors import listed, printable, shown


def overload_warnings(flows: Flows) -> Iterator[str]:
    model = flows.model
    has_limits = model.shipments or model.calendars or not all(each.unlimited for each in model.processes.values())
    if not flows.drives or not has_limits:
        return
    loads = Loads(flows, only_doubtful=True)
    for name, load in loads.means.items():
        if not _keeps_up(loads, name):
            yield _never_keeps_up(loads, name, load)
    if any(_keeps_up(loads, name) for name in loads.means):
        for name, overload in loads.overloads.items():
            if _keeps_up(loads, name) and overload.is_serious:
                yield f"{_told(loads, overload)} {_remedy(overload)}"
    yield from (f"{_told(loads, each)} {_remedy(each)}" for each in loads.shutdowns if each.is_serious)


def overload_notes(loads: Loads) -> list[str]:
    return [
        _told(loads, each) for name, each in loads.overloads.items() if _keeps_up(loads, name) and not each.is_serious
    ]


def _remedy(overload: Overload) -> str:
    if overload.is_shutdown:
        return "Build stock before it, with a level that changes over_time."
    return "Add capacity for that time, or build stock before it."


def _keeps_up(loads: Loads, name: str) -> bool:
    return loads.means[name] <= 1 + ROUNDING


def _never_keeps_up(loads: Loads, name: str, load: float) -> str:
    extent = "which has none" if load == math.inf else f"at {_percent(load)} of it"
    if stops := loads.stops[name]:
        extent += f" after the time lost to {listed(stops)}"
    said = f"Demand is above the capacity of {shown(name)}, {extent}, so it cannot keep up."
    if loads.has_seasons and (peak := loads.peaks[name]).load > load * 1.01:
        when = stretch(loads.flows.model, peak.start, peak.end)
        said += f" The peak is {_percent(peak.load)}, from {when}."
    if name in loads.shipments:
        return f"{said} Add vehicles or departures, or check each process's volume."
    return f"{said} Add capacity, or check the demand."


def _told(loads: Loads, overload: Overload) -> str:
    model, name = loads.flows.model, shown(overload.name)
    when = f"from {stretch(model, overload.start, overload.end)}"
    if overload.is_shutdown:
        cause = f"{name} is closed {when}" if overload.load == math.inf else f"closed dates hold {name} back {when}"
    elif overload.is_outage:
        cause = f"{name} is down {when}" if overload.load == math.inf else f"outages hold {name} back {when}"
    else:
        extent = f", at {_percent(overload.load)} of it" if overload.load < math.inf else ""
        cause = f"demand is above the capacity of {name} {when}{extent}"
    if overload.chances:
        cause = f"if {listed(overload.chances)} should come, {cause}"
    behind = figure(overload.behind / (overload.run_time or 1.0))
    unit = "units of volume" if overload.name in loads.shipments else f"server-{printable(model.time_unit)}s"
    behind += " runs" if overload.run_time else f" {unit}"
    said = f"{cause[0].upper()}{cause[1:]}. It falls about {behind} behind"
    if overload.is_covered:
        return f"{said}, which stock covers."
    if overload.stock > ROUNDING * overload.behind:
        said += f", of which stock covers {figure(overload.stock / (overload.run_time or 1.0))}"
    demands = model.demands.values()
    if demands and all(each.unmet == "lost" for each in demands):
        return f"{said}, so sales are lost."
    if overload.cleared is None:
        return f"{said}, and has not caught up by the horizon."
    if overload.name in loads.shipments:  # it catches up only at a departure
        return f"{said}."
    return f"{said}, and catches up by {moment(model, overload.cleared)}."


def _percent(load: float) -> str:
    return f"{figure(100 * load)}%"
