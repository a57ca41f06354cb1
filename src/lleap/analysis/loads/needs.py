"""The runs that demands and schedules call for over time, and those that stock can stand in for."""

from collections.abc import Mapping
from functools import cached_property
from itertools import pairwise

import numpy as np

from lleap.analysis.loads.balance import Amount
from lleap.analysis.loads.demand import runs_over_time, units_over_time, units_owed
from lleap.analysis.loads.flows import Flows
from lleap.analysis.loads.profiles import Profile, constant, edges_at, so_far
from lleap.analysis.means import written_mean
from lleap.arrays import Floats
from lleap.model.changing import Cover, OverTime
from lleap.model.laws import Number
from lleap.model.network import Part
from lleap.model.structure import levels_of

_CELLS, _FEWEST_PERIODS, _MOST_PERIODS = 4_000_000, 24, 4_000  # the cells are periods times parts and processes


class NeedsOverTime:
    """Runs by process, in the periods between the times at which any demand, schedule or level changes."""

    def __init__(self, flows: Flows) -> None:
        self._flows, model = flows, flows.model
        demands = [(each.part, units_over_time(flows, each)) for each in model.demands.values()]
        schedules = {name: runs_over_time(flows, each) for name, each in model.processes.items() if each.schedule}
        demands += [(part, constant(units / flows.horizon, flows.horizon)) for part, units in units_owed(flows).items()]
        policies = (part.policy for part in model.parts.values() if part.policy)
        levels = [
            flows.over_time(each) for policy in policies for each in levels_of(policy) if isinstance(each, OverTime)
        ]
        closed = [flows.opening.share((name,)) for name in model.calendars]
        edges = self._periods([*(profile for _, profile in demands), *schedules.values(), *levels, *closed])
        asked: dict[str, Floats] = {}
        for part, profile in demands:
            asked[part] = asked.get(part, 0.0) + profile.mean_on(edges)
        least = {name: profile.mean_on(edges) for name, profile in schedules.items()}
        # A plan that builds ahead of a season stands in for the demand, unless it falls short of that in all.
        ordered = {name for names in flows.sources.values() for name in names} if schedules else set()
        self._planned = {
            name
            for name, profile in schedules.items()
            if name not in ordered or profile.total() >= 0.99 * flows.runs[name] * flows.horizon
        }
        self._asked = asked
        self._edges, self._runs = edges, flows.explosion.runs(asked, least, self._planned, len(edges) - 1)

    def work(self, times: Mapping[str, float]) -> Profile:
        """The server time needed by processes that take these `times` for a run."""
        return Profile(self._edges, np.asarray(sum(time * self._runs[name] for name, time in times.items())))

    def stock(self, times: Mapping[str, float], when: float) -> tuple[float, float]:
        """The server time stored in stock, from them to the customer: that kept up `when`, and any more at first."""
        (kept, extra), period = self._stocked, int(self._edges[1:-1].searchsorted(when, "right"))
        return (
            float(sum(time * kept[name][period] for name, time in times.items())),
            float(sum(time * extra[name] for name, time in times.items())),
        )

    @cached_property
    def _stocked(self) -> tuple[dict[str, Floats], dict[str, float]]:
        flows, columns = self._flows, len(self._edges) - 1
        held = {name: self._held(name, part) for name, part in flows.model.parts.items() if flows.needs[name]}
        kept = {name: units + np.zeros(columns) for name, (units, _) in held.items()}
        extra = {name: units for name, (_, units) in held.items()}
        return flows.explosion.runs(kept, {}, self._planned, columns), flows.explosion.runs(extra, {}, self._planned)

    def _held(self, name: str, part: Part) -> tuple[Amount, float]:
        flows, policy = self._flows, part.policy
        stock = flows.mean(part.stock)
        if policy is None:
            return (0.0, stock) if part.capacity is None else (flows.mean(part.capacity), 0.0)
        low = self._level(name, policy.base_stock or policy.reorder_point)
        high = self._level(name, policy.order_up_to) if policy.order_up_to else low + self._level(name, policy.quantity)
        if policy.min_order or policy.multiple != 1:
            high = np.maximum(high, low + max(flows.mean(policy.min_order), flows.mean(policy.multiple)))
        lead = sum(share * flows.lead_time(each) for each, share in flows.explosion.supply.suppliers[name].items())
        level = np.maximum((low + high) / 2, 0.0)
        # A level that follows the season has the season's need on its way.
        kept = np.maximum(level - (self._ahead(name, lead) if level.ndim else lead * flows.needs[name]), 0.0)
        if part.shelf_life is not None:
            kept = np.minimum(kept, self._ahead(name, flows.mean(part.shelf_life)))
        return kept, max(stock - float(level.flat[0]), 0.0)

    def _level(self, part: str, level: Number | OverTime | Cover | None) -> Amount:
        """As each period begins."""
        flows = self._flows
        if isinstance(level, Cover):
            return self._ahead(part, flows.mean(level.cover)) + written_mean(level.plus, flows.means)
        if isinstance(level, OverTime):
            return flows.over_time(level, signed=True).at(self._edges[:-1])
        return flows.level(part, level)

    def _ahead(self, part: str, time: float) -> Floats:
        """The units that are needed within so long of each period's beginning."""
        edges, takers = self._edges, self._flows.takers[part].items()
        rates = sum((self._runs[name] * units for name, units in takers), self._asked.get(part, 0 * edges[1:]))
        totals, ends = so_far(edges, rates), edges[:-1] + time
        return np.asarray(np.interp(ends, edges, totals) - totals[:-1] + rates[-1] * np.maximum(ends - edges[-1], 0))

    def _periods(self, profiles: list[Profile]) -> Floats:
        """Where there are too many edges, every so many."""
        model = self._flows.model
        most = min(max(_CELLS // (len(model.parts) + len(model.processes)), _FEWEST_PERIODS), _MOST_PERIODS)
        times = sorted({time for each in profiles for time in each.edges.tolist()})
        # Times that differ by rounding alone would leave a period too short to have a rate.
        least = 1e-7 * (horizon := self._flows.horizon)
        times = [time for before, time in pairwise(times) if before + least < time < horizon - least]
        return edges_at(times[:: len(times) // most + 1], horizon)
