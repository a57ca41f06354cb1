"""Need against capacity: the mean load, the peak and the worst overload of each server."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from lleap.analysis.loads.capacity import Capacity, ServerGroup
from lleap.analysis.loads.demand import SHORTEST_WINDOW, is_steady
from lleap.analysis.loads.flows import Flows
from lleap.analysis.loads.needs import NeedsOverTime
from lleap.analysis.loads.overloads import Overload, worst_overload
from lleap.analysis.loads.profiles import Profile, aligned, so_far
from lleap.analysis.loads.pushing import pushed_runs
from lleap.analysis.loads.recipes import ROUNDING, ratio
from lleap.model.structure import calendars_of

_SAME = 1e-6  # loads that differ by a smaller share are one
_AT_ONCE = 1e5  # times the need, for a capacity that has no limit


@dataclass(frozen=True)
class Peak:
    """The highest `load` on a resource or a process, which holds from `start` to `end`."""

    load: float
    start: float
    end: float


class Loads:
    """The loads of each resource, each process with servers of its own, and each shipment with a capacity.

    With `only_doubtful`, those are left out that a quick bound shows to keep up, which is all that warnings need.
    """

    def __init__(self, flows: Flows, *, only_doubtful: bool = False) -> None:
        self.flows, model = flows, flows.model
        self._capacity = Capacity(flows)
        self._times = {name: flows.time_per_run(each) for name, each in model.processes.items()}
        self._times |= {name: flows.mean(model.processes[name].volume) for name in flows.carriers}
        self.has_seasons = not all(map(is_steady, model.demands.values())) or any(
            process.schedule for process in model.processes.values()
        )
        self._groups = self._capacity.groups
        if only_doubtful and not self.has_seasons:
            self._groups = [each for each in self._groups if self._work(each, flows.runs) > self._capacity.least(each)]

    @cached_property
    def means(self) -> dict[str, float]:
        """Over the horizon, highest first. With no demand, the flow is as much as the bottleneck allows."""
        loads = self._loads(self.flows.runs)
        if not self.flows.drives:
            pushed = self._loads(self._pushed())
            if all(0 < pushed[name] < math.inf for name, load in loads.items() if load):
                loads = pushed
            most = max(loads.values(), default=0.0)
            loads = {name: most and (1.0 if load == most else load / most) for name, load in loads.items()}
        return dict(sorted(loads.items(), key=lambda entry: -round(entry[1], 9)))

    @property
    def bottleneck(self) -> str | None:
        return next((name for name, load in self.means.items() if load > 0), None)

    @cached_property
    def peaks(self) -> dict[str, Peak]:
        """In the order of `means`. A load that never rises above its mean has its peak over the whole horizon."""
        peaks = {name: Peak(load, 0.0, self.flows.horizon) for name, load in self.means.items()}
        for group in self._varying:
            peak = _peak(self._needs.work(self._times_of(group)), self._capacity.in_case(group, ()))
            if peak.load > peaks[group.name].load * (1 + _SAME):
                peaks[group.name] = peak
        return peaks

    @cached_property
    def overloads(self) -> dict[str, Overload]:
        """The worst of each, the largest first. One that needs an uncertain disruption gives way to a sure one."""
        found = [each for group in self._varying for each in self._overloads_of(group)]
        found.sort(key=lambda each: (not each.is_serious, each.is_covered, bool(each.chances), -each.behind))
        worst: dict[str, Overload] = {}
        for each in found:
            worst.setdefault(each.name, each)
        return worst

    @cached_property
    def shutdowns(self) -> list[Overload]:
        """The worst of each process that has no load, as its capacity is unlimited while it is open."""
        flows, found = self.flows, []
        for name, process in flows.model.processes.items() if flows.model.calendars and flows.drives else ():
            calendars = calendars_of(flows.model, process)
            if process.unlimited and flows.runs[name] and flows.opening.shutdowns(calendars):
                need = self._needs.work({name: 1.0})
                capacity = flows.opening.share(calendars, _AT_ONCE * need.rates.max())
                if worst := self._overload(name, {name: 1.0}, need, capacity, flows.runs[name]):
                    found.append(replace(worst, is_shutdown=True))
        return sorted(found, key=lambda each: each.stock - each.behind)

    @cached_property
    def shipments(self) -> list[str]:
        """The names among the loads that are of shipments."""
        return [group.name for group in self._groups if group.users[0] in self.flows.carriers]

    @cached_property
    def stops(self) -> dict[str, list[str]]:
        """The disruptions and calendars that take time from each."""
        names: dict[str, dict[str, None]] = {}
        for group in self._groups:
            names.setdefault(group.name, {}).update(dict.fromkeys([*group.disruptions, *group.calendars]))
        return {name: list(each) for name, each in names.items()}

    @cached_property
    def _needs(self) -> NeedsOverTime:
        return NeedsOverTime(self.flows)

    @cached_property
    def _varying(self) -> list[ServerGroup]:
        """Those whose need or capacity may change over time."""
        groups = [each for each in self._groups if self.flows.drives and (self.has_seasons or not each.is_steady)]
        return [each for each in groups if 0 < self.means[each.name] < math.inf and self._times_of(each)]

    def _pushed(self) -> dict[str, float]:
        flows = self.flows
        up = {name: ratio(self._capacity.mean(each), each.servers) for each in self._groups for name in each.users}
        most = {
            name: (share := up.get(name, 1.0)) and share * flows.capacity(each)
            for name, each in flows.model.processes.items()
        }
        runs = pushed_runs(flows, most)
        return flows.explosion.runs({}, runs, runs)

    def _loads(self, runs: Mapping[str, float]) -> dict[str, float]:
        loads: dict[str, float] = {}
        for group in self._groups:
            load = ratio(self._work(group, runs), self._capacity.mean(group))
            loads[group.name] = max(loads.get(group.name, 0.0), load)
        return loads

    def _work(self, group: ServerGroup, runs: Mapping[str, float]) -> float:
        return float(sum(runs[name] * self._times[name] for name in group.users if runs[name]))

    def _times_of(self, group: ServerGroup) -> dict[str, float]:
        return {name: self._times[name] for name in group.users if self.flows.runs[name]}

    def _overloads_of(self, group: ServerGroup) -> Iterator[Overload]:
        """With the disruptions that are sure, and then with them all. An outage must not hide a shutdown."""
        times, shutdowns = (
            self._times_of(group),
            self.flows.opening.shutdowns(group.calendars) if group.calendars else [],
        )
        need = self._needs.work(times)
        cases = [(group, chances) for chances in dict.fromkeys([(), self._capacity.chances(group)])]
        if shutdowns and group.disruptions:
            cases.insert(0, (group._replace(disruptions=()), ()))
        for case, chances in cases:
            capacity = self._capacity.in_case(case, chances)
            if found := self._overload(group.name, times, need, capacity, capacity.total() / self.flows.horizon):
                is_closed = any(start < found.end and found.start < end for start, end in shutdowns)
                yield replace(
                    found, chances=chances, is_shutdown=found.is_outage and is_closed and not case.disruptions
                )

    def _overload(
        self, name: str, times: Mapping[str, float], need: Profile, capacity: Profile, usual_pace: float
    ) -> Overload | None:
        if need.rates.max() <= capacity.rates.min() * (1 + _SAME):
            return None
        works_ahead, stock = all(map(self._works_ahead, times)), self._needs.stock(times, 0.0)
        found = worst_overload(name, need, capacity, *stock, works_ahead=works_ahead)
        if found is not None and (then := self._stock_for(times, found)) != stock:
            found = worst_overload(name, need, capacity, *then, works_ahead=works_ahead)
        if found is None:
            return None
        run_time = next(iter(times.values())) if len(times) == 1 else None
        return replace(found, is_slight=found.behind - found.stock <= self._usual_wait * usual_pace, run_time=run_time)

    def _stock_for(self, times: Mapping[str, float], found: Overload) -> tuple[float, float]:
        """At the levels of that time. One product's stock stands in for no more than its own work meanwhile."""
        if len(times) == 1:
            return self._needs.stock(times, found.start)
        kept = extra = 0.0
        for own in ({name: time} for name, time in times.items()):
            work = self._needs.work(own)
            before, by_the_end = np.interp([found.start, found.end], work.edges, so_far(*work)).tolist()
            own_kept, own_extra = self._needs.stock(own, found.start)
            kept += (used := min(own_kept, by_the_end - before))
            extra += min(own_extra, by_the_end - used)
        return kept, extra

    @cached_property
    def _usual_wait(self) -> float:
        """Orders that are listed one by one always queue a little, and those that are not due at once may."""
        flows, demands = self.flows, self.flows.model.demands.values()
        is_listed = any(each.at for each in demands) or any(each.schedule for each in flows.model.processes.values())
        least_due = min((flows.mean(each.due) for each in demands), default=0.0)
        return max(SHORTEST_WINDOW * flows.horizon if is_listed else 0.0, least_due)

    def _works_ahead(self, name: str) -> bool:
        flows = self.flows
        has_room = all(flows.model.parts[part].capacity is None for part in flows.made(name))
        follows = any(part in flows.explosion.supply.followed for part in flows.taken(name))
        return has_room and not flows.model.processes[name].unlimited and name in flows.pushers and not follows


def _peak(need: Profile, capacity: Profile) -> Peak:
    """The first stretch at the highest load. A full stop has no load to speak of, and is told as an overload."""
    edges, needed, available = aligned(need, capacity)
    loads = np.divide(needed, available, out=np.zeros(len(needed)), where=available > ROUNDING)
    is_high = np.append(loads >= loads.max() * (1 - _SAME), False)
    first = int(is_high.argmax())
    return Peak(float(loads.max()), float(edges[first]), float(edges[first + int(is_high[first:].argmin())]))
