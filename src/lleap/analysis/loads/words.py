"""Overloads in sentences: warnings where customers are left waiting, and notes for the rest."""

import math
from collections.abc import Iterator

from lleap.analysis.loads.flows import Flows
from lleap.analysis.loads.loads import Loads
from lleap.analysis.loads.overloads import Overload
from lleap.analysis.loads.recipes import ROUNDING
from lleap.model.errors import listed, printable, shown


def overload_warnings(flows: Flows) -> Iterator[str]:
    if not flows.drives or all(process.unlimited for process in flows.model.processes.values()):
        return
    loads = Loads(flows, only_doubtful=True)
    for name, load in loads.means.items():
        if not _keeps_up(loads, name):
            yield _never_keeps_up(loads, name, load)
    if any(_keeps_up(loads, name) for name in loads.means):
        for name, overload in loads.overloads.items():
            if _keeps_up(loads, name) and overload.is_serious:
                yield f"{_told(loads, overload)} Add capacity for that time, or build stock before it."


def overload_notes(loads: Loads) -> list[str]:
    return [
        _told(loads, each) for name, each in loads.overloads.items() if _keeps_up(loads, name) and not each.is_serious
    ]


def stretch(unit: str, start: float, end: float) -> str:
    return f"{printable(unit)} {_figure(start)} to {_figure(end)}"


def _keeps_up(loads: Loads, name: str) -> bool:
    return loads.means[name] <= 1 + ROUNDING


def _never_keeps_up(loads: Loads, name: str, load: float) -> str:
    extent = "which has none" if load == math.inf else f"at {_percent(load)} of it"
    if disruptions := loads.disruptions[name]:
        extent += f" after the time lost to {listed(disruptions)}"
    said = f"Demand is above the capacity of {shown(name)}, {extent}, so it cannot keep up."
    if loads.has_seasons and (peak := loads.peaks[name]).load > load * 1.01:
        when = stretch(loads.flows.model.time_unit, peak.start, peak.end)
        said += f" The peak is {_percent(peak.load)}, from {when}."
    return f"{said} Add capacity, or check the demand."


def _told(loads: Loads, overload: Overload) -> str:
    unit, name = loads.flows.model.time_unit, shown(overload.name)
    when = f"from {stretch(unit, overload.start, overload.end)}"
    if overload.is_outage:
        cause = f"{name} is down {when}" if overload.load == math.inf else f"outages hold {name} back {when}"
    else:
        extent = f", at {_percent(overload.load)} of it" if overload.load < math.inf else ""
        cause = f"demand is above the capacity of {name} {when}{extent}"
    if overload.chances:
        cause = f"if {listed(overload.chances)} should come, {cause}"
    behind = _figure(overload.behind / (overload.run_time or 1.0))
    behind += " runs" if overload.run_time else f" server-{printable(unit)}s"
    said = f"{cause[0].upper()}{cause[1:]}. It falls about {behind} behind"
    if overload.is_covered:
        return f"{said}, which stock covers."
    if overload.stock > ROUNDING * overload.behind:
        said += f", of which stock covers {_figure(overload.stock / (overload.run_time or 1.0))}"
    demands = loads.flows.model.demands.values()
    if demands and all(each.unmet == "lost" for each in demands):
        return f"{said}, so sales are lost."
    if overload.cleared is None:
        return f"{said}, and has not caught up by the horizon."
    return f"{said}, and catches up by {printable(unit)} {_figure(overload.cleared)}."


def _percent(load: float) -> str:
    return f"{_figure(100 * load)}%"


def _figure(number: float) -> str:
    return f"{number:,.0f}" if number >= 1000 else f"{number:.4g}"
