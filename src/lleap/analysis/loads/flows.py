"""Mean flows over the horizon."""

from collections import defaultdict
from functools import cached_property
from typing import NamedTuple

from lleap.analysis.loads.demand import runs_scheduled, units_ordered, units_owed
from lleap.analysis.loads.explosion import Explosion
from lleap.analysis.loads.recipes import Recipes, ratio
from lleap.analysis.means import written_mean
from lleap.model.changing import Cover, OverTime
from lleap.model.graphs import loops_of
from lleap.model.laws import Number
from lleap.model.structure import all_outputs, end_parts


class _Orders(NamedTuple):
    """The `units` of parts and the `runs` of processes that are asked for in each unit of time."""

    units: dict[str, float]
    runs: dict[str, float]
    explosion: Explosion


class Flows(Recipes):
    """Mean rates over the horizon, with every uncertain number at its mean and opening stock left aside.

    Where no demand or schedule `drives` the model, they are those of one unit of each end product.
    """

    @cached_property
    def drives(self) -> bool:
        return bool(self.model.demands) or any(process.schedule for process in self.model.processes.values())

    @property
    def explosion(self) -> Explosion:
        return self._orders.explosion

    @cached_property
    def runs(self) -> dict[str, float]:
        """Of each process, for each unit of time."""
        return self.explosion.runs(self._orders.units, self._orders.runs)

    @cached_property
    def needs(self) -> dict[str, float]:
        """The units of each part, for each unit of time."""
        asked, runs = self._orders.units, self.runs
        return {
            part: asked.get(part, 0.0) + sum(runs[name] * units for name, units in takers.items())
            for part, takers in self.takers.items()
        }

    def level(self, part: str, level: Number | OverTime | Cover | None) -> float:
        """A level of the part's policy, on average. It may be below zero, and is 0 if absent."""
        if level is None or isinstance(level, float):
            return level or 0.0
        if isinstance(level, Cover):
            need = self.needs[part] if self.drives else 0.0
            return self.mean(level.cover) * need + written_mean(level.plus, self.means)
        if isinstance(level, OverTime):
            return self.over_time(level, signed=True).total() / self.horizon
        return written_mean(level, self.means)

    def loads(self) -> dict[str, float]:
        """For each pool and each process with its own servers, as if nothing disrupted them."""
        pooled: dict[str, float] = defaultdict(float)
        loads = {}
        for name, process in self.model.processes.items():
            if process.unlimited:
                continue
            work = self.runs[name] and self.runs[name] * self.time_per_run(process)
            if process.resource is None:
                loads[name] = ratio(work, self.servers(process))
            else:
                pooled[process.resource] += ratio(work, self.servers(process))
        return loads | {name: max(load, loads.get(name, 0.0)) for name, load in pooled.items()}

    @cached_property
    def _orders(self) -> _Orders:
        if not self.drives:
            return self._end_products()
        units: dict[str, float] = defaultdict(float)
        for demand in self.model.demands.values():
            units[demand.part] += units_ordered(self, demand) / self.horizon
        for part, owed in units_owed(self).items():
            units[part] += owed / self.horizon
        processes = self.model.processes.items()
        runs = {name: runs_scheduled(self, each) / self.horizon for name, each in processes if each.schedule}
        return _Orders(units, runs, Explosion(self, units, runs))

    def _end_products(self) -> _Orders:
        processes = self.model.processes
        wanted = {part for process in processes.values() for part in process.expected_outputs}
        ends = [part for part in end_parts(self.model) if part in wanted]
        sinks = [name for name, process in processes.items() if not all_outputs(process)]
        explosion = Explosion(self, ends, sinks)
        # What comes of rejects is no product, and flows only as they do.
        products = [part for part in ends if "$" + part not in explosion.supply.leftovers]
        outlets = [name for name in sinks if name not in explosion.supply.leftovers]
        if (products or outlets) and (products, outlets) != (ends, sinks):
            ends, sinks, explosion = products, outlets, Explosion(self, products, outlets)
        if turning := self._closed_loops(explosion.supply.active):
            sinks, explosion = [*sinks, *turning], Explosion(self, ends, [*sinks, *turning])
        return _Orders(dict.fromkeys(ends, 1.0), dict.fromkeys(sinks, 1.0), explosion)

    def _closed_loops(self, active: set[str]) -> list[str]:
        """One process of each loop that leads to no end product, and so that nothing else would ask to turn."""
        if len(active) == len(self.net):
            return []
        graph = {name: ["$" + part for part in all_outputs(each)] for name, each in self.model.processes.items()}
        graph |= {"$" + part: [] for part in self.model.parts}
        for name, process in self.model.processes.items():
            for part in process.inputs:
                graph["$" + part].append(name)
        loops = ([name for name in loop if name in self.net] for loop in loops_of(graph) if len(loop) > 1)
        # That with most outcomes, so that the branches of the loop follow it.
        return [max(loop, key=lambda name: len(self.made(name))) for loop in loops if active.isdisjoint(loop)]
