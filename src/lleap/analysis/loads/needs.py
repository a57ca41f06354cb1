"""The runs that demands and schedules call for over time, and those that stock can stand in for."""

from collections.abc import Mapping
from functools import cached_property
from itertools import pairwise

import numpy as np

from lleap.analysis.loads.demand import runs_over_time, units_over_time
from lleap.analysis.loads.flows import Flows
from lleap.analysis.loads.profiles import Profile, edges_at
from lleap.arrays import Floats
from lleap.model.network import Part

_CELLS, _FEWEST_PERIODS, _MOST_PERIODS = 4_000_000, 24, 4_000  # the cells are periods times parts and processes


class NeedsOverTime:
    """Runs by process, in the periods between the times at which any demand or schedule changes its rate."""

    def __init__(self, flows: Flows) -> None:
        self._flows, model = flows, flows.model
        demands = [(each.part, units_over_time(flows, each)) for each in model.demands.values()]
        schedules = {name: runs_over_time(flows, each) for name, each in model.processes.items() if each.schedule}
        edges = self._periods([*(profile for _, profile in demands), *schedules.values()])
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
        self._edges, self._runs = edges, flows.explosion.runs(asked, least, self._planned, len(edges) - 1)

    def work(self, times: Mapping[str, float]) -> Profile:
        """The server time needed by processes that take these `times` for a run."""
        return Profile(self._edges, np.asarray(sum(time * self._runs[name] for name, time in times.items())))

    def stock(self, times: Mapping[str, float]) -> tuple[float, float]:
        """The server time stored in stock, from them to the customer: that kept up, and any more there is at first."""
        kept, extra = (sum(time * runs[name] for name, time in times.items()) for runs in self._stocked)
        return kept, extra

    @cached_property
    def _stocked(self) -> list[dict[str, float]]:
        flows = self._flows
        held = {name: self._held(name, part) for name, part in flows.model.parts.items() if flows.needs[name]}
        return [flows.explosion.runs({name: both[k] for name, both in held.items()}, {}, self._planned) for k in (0, 1)]

    def _held(self, name: str, part: Part) -> tuple[float, float]:
        flows, policy = self._flows, part.policy
        stock = flows.mean(part.stock)
        if policy is None:
            return (0.0, stock) if part.capacity is None else (flows.mean(part.capacity), 0.0)
        low = flows.level(name, policy.base_stock or policy.reorder_point)
        high = flows.level(name, policy.order_up_to) if policy.order_up_to else low + flows.level(name, policy.quantity)
        suppliers = flows.explosion.supply.suppliers[name].items()
        lead = sum(share * flows.mean(flows.model.processes[each].lead_time) for each, share in suppliers)
        level = max((low + high) / 2, 0.0)
        return max(level - lead * flows.needs[name], 0.0), max(stock - level, 0.0)

    def _periods(self, profiles: list[Profile]) -> Floats:
        """Where there are too many edges, every so many."""
        model = self._flows.model
        most = min(max(_CELLS // (len(model.parts) + len(model.processes)), _FEWEST_PERIODS), _MOST_PERIODS)
        times = sorted({time for each in profiles for time in each.edges.tolist()})
        # Times that differ by rounding alone would leave a period too short to have a rate.
        least = 1e-7 * (horizon := self._flows.horizon)
        times = [time for before, time in pairwise(times) if before + least < time < horizon - least]
        return edges_at(times[:: len(times) // most + 1], horizon)
