"""`check`: a model's size, bottleneck and warnings, with no simulation."""

import math
import os
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from typing import Any

from lleap.analysis.formulas.formula import Formula, formula_for, formula_notes
from lleap.analysis.loads import Flows, Loads, Peak
from lleap.analysis.loads.words import overload_notes
from lleap.analysis.moments import stretch
from lleap.analysis.warnings import model_warnings
from lleap.des.support import refuse_unsupported
from lleap.formats import load
from lleap.model.errors import printable
from lleap.model.metrics import choose_metrics
from lleap.model.model import Model
from lleap.model.reading import FrozenMap
from lleap.model.settling import Overrides, is_random, overridden, settle
from lleap.model.structure import perishable_parts, pulls
from lleap.report import page
from lleap.report.formula import formula_blocks, formula_lines
from lleap.report.text import counted, table, wrapped
from lleap.studies.check.limits import limit_warnings

_MOST_LISTED, _MOST_NOTES = 8, 3
_MARKED_PEAK = 1.02  # times the mean load
_COUNTED = ("parts", "processes", "demands", "resources", "disruptions", "parameters")


@dataclass(frozen=True)
class CheckResult:
    """What `check` found."""

    name: str
    size: Mapping[str, int]
    """How many parts, processes, demands, resources, disruptions and parameters there are.

    Calendars, shipments, forecasts, items, locations and perishable parts are counted where there are any.
    """
    random: bool
    """Whether anything varies between replications."""
    pushing: tuple[str, ...]
    """The processes that start whenever they can."""
    bottleneck: str | None
    """The process, resource or shipment with the highest mean load. None if none has a load."""
    loads: Mapping[str, float]
    """Mean demand over capacity, highest first, for each resource, shipment and process with servers of its own.

    Capacity is what calendars, breakdowns and disruptions leave. With no demand and no schedule, the flow is as much as
    the bottleneck allows, so its load is 1.
    """
    warnings: tuple[str, ...]
    formula: Formula | None = None
    """If the model has the shape of one."""
    peaks: Mapping[str, Peak] = field(default_factory=FrozenMap)
    """For each of the `loads`, the highest `load` at any time, with its `start` and `end`."""
    notes: tuple[str, ...] = ()
    """Times at which a server falls behind that are no cause for a warning, such as a season that stock covers.

    Last comes the field that keeps a formula from applying, if one does.
    """
    _whens: Mapping[str, str] = field(default_factory=FrozenMap, repr=False)
    _is_past_a_limit: bool = field(default=False, repr=False)

    def to_dict(self) -> dict[str, Any]:
        """The same in JSON's types. A load on no capacity at all is infinite, and comes out as None."""
        return {
            "name": self.name,
            "size": dict(self.size),
            "random": self.random,
            "pushing": list(self.pushing),
            "bottleneck": self.bottleneck,
            "loads": {name: _finite(load) for name, load in self.loads.items()},
            "warnings": list(self.warnings),
            "peaks": {name: asdict(peak) | {"load": _finite(peak.load)} for name, peak in self.peaks.items()},
            "notes": list(self.notes),
        } | ({} if self.formula is None else {"formula": asdict(self.formula)})

    def _repr_html_(self) -> str:
        loads = [page.table(_load_rows(self))] if self.bottleneck is not None else []
        warnings = [page.paragraph(warning, "warning") for warning in self.warnings]
        sentences = map(page.paragraph, _size_sentences(self))
        notes = map(page.paragraph, _notes(self))
        return page.fragment([*sentences, *loads, *notes, *formula_blocks(self.formula), *warnings])


def check(model: Model | str | os.PathLike[str], *, set: Overrides | None = None) -> CheckResult:
    """Look over a model, a file or an example, with the parameters in `set` changed.

    Raises `ModelError` if it cannot be simulated.
    """
    model = overridden(model if isinstance(model, Model) else load(model), set)
    refuse_unsupported(model, choose_metrics(model))
    loads, settled = Loads(Flows(model)), settle(model)
    limits = limit_warnings(loads.flows, settled)
    return CheckResult(
        name=model.name,
        size=FrozenMap(_size(model)),
        random=is_random(settled),
        pushing=tuple(name for name, process in model.processes.items() if not pulls(model, process)),
        bottleneck=loads.bottleneck,
        loads=FrozenMap(loads.means),
        warnings=(*limits, *model_warnings(model, thorough=True)),
        formula=formula_for(settled),
        peaks=FrozenMap(loads.peaks),
        notes=(*overload_notes(loads), *formula_notes(settled)),
        _whens=FrozenMap((name, stretch(model, peak.start, peak.end)) for name, peak in loads.peaks.items()),
        _is_past_a_limit=bool(limits),
    )


def _size(model: Model) -> dict[str, int]:
    more = {
        "calendars": len(model.calendars),
        "shipments": len(model.shipments),
        "forecasts": sum(demand.forecast is not None for demand in model.demands.values()),
        "items": len({part.item for part in model.parts.values()} - {""}),
        "locations": len({part.location for part in model.parts.values()} - {""}),
        "perishables": len(perishable_parts(model)),
    }
    usual = {section: len(getattr(model, section)) for section in _COUNTED}
    return usual | {kind: count for kind, count in more.items() if count}


def check_lines(result: CheckResult) -> list[str]:
    loads = ["", *table(_load_rows(result))] if result.bottleneck is not None else []
    verdict = f"with {counted(len(result.warnings), 'warning')}" if result.warnings else "with no warnings"
    notes = ["", *wrapped(" ".join(_notes(result)))] if result.notes else []
    size, *others = _size_sentences(result)
    can = "is valid but past a limit" if result._is_past_a_limit else "can be run"
    return [
        *wrapped(printable(size)),
        *map(printable, others),
        *loads,
        *notes,
        *formula_lines(result.formula),
        "",
        f"The model {can}, {verdict}.",
    ]


def _size_sentences(result: CheckResult) -> list[str]:
    nouns = {"processes": ("process", "processes"), "perishables": ("perishable part", "perishable parts")}
    sizes = [counted(n, *nouns.get(kind, (kind[:-1], kind))) for kind, n in result.size.items() if n]
    said = [f"{', '.join(sizes)}. {'Runs differ by chance' if result.random else 'Every run is the same'}."]
    if result.pushing:
        more = len(result.pushing) - _MOST_LISTED
        names = ", ".join(result.pushing[:_MOST_LISTED]) + (f" and {more:,} more" if more > 0 else "")
        said.append(f"Pushing, that is starting whenever they can: {names}.")
    return [*said, _limit(result)]


def _limit(result: CheckResult) -> str:
    if result.bottleneck is None:
        unloaded = "No demand falls on any capacity, so the loads show no bottleneck. lleap run measures it."
        return unloaded if result.loads else "No capacity limits the flow."
    name, peak = max(result.peaks.items(), key=lambda entry: entry[1].load)
    if name != result.bottleneck and peak.load > _MARKED_PEAK * result.peaks[result.bottleneck].load:
        return f"The bottleneck is {result.bottleneck} on average, but {name} has the highest peak."
    return f"The bottleneck is {result.bottleneck}."


def _notes(result: CheckResult) -> list[str]:
    more = len(result.notes) - _MOST_NOTES
    return [*result.notes[:_MOST_NOTES], *([f"--json has {more:,} more."] if more > 0 else [])]


def _load_rows(result: CheckResult) -> list[tuple[str, ...]]:
    """Those with the highest peaks, in the order of their mean loads."""
    highest = sorted(result.peaks, key=lambda name: -round(result.peaks[name].load, 9))[:_MOST_LISTED]
    loads = {name: load for name, load in result.loads.items() if name in highest or name == result.bottleneck}
    peaks = {name: peak for name, load in loads.items() if (peak := result.peaks[name]).load > _MARKED_PEAK * load}
    rows: list[tuple[str, ...]] = [("", "load", "peak", "when")]
    for name, mean in loads.items():
        top = peaks.get(name)
        when = (f"{top.load:.0%}", result._whens[name]) if top else ("", "")
        rows.append((name, f"{mean:.0%}", *when))
    return rows if peaks else [row[:2] for row in rows]


def _finite(load: float) -> float | None:
    return load if math.isfinite(load) else None
