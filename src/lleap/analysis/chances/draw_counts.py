"""About how many times a run draws each value. Too few is the safe side, as rare values then seem rarer."""

import math
from collections import defaultdict
from functools import cached_property

from lleap.analysis.effort import most_runs, working_time
from lleap.analysis.loads import Flows, ratio
from lleap.analysis.loads.demand import order_count
from lleap.analysis.loads.vehicles import departures
from lleap.model.errors import Place
from lleap.model.graphs import outward_from
from lleap.model.model import Model
from lleap.model.network import Policy
from lleap.model.structure import names_in, pulls, resource_of, sources

_ONCE = ("first", "until", "start", "probability")


class DrawCounts:
    def __init__(self, model: Model) -> None:
        self._model = model

    def at(self, place: Place) -> float:
        """The draws of the value at a place. For the rate of a demand, they are its orders."""
        section, name, field = map(str, place[:3])
        if field in _ONCE or (isinstance(place[-1], int) and section == "demands"):
            return 1.0
        model, flows = self._model, self._flows
        if section == "demands":
            return order_count(flows, model.demands[name])
        if field == "breakdowns":
            owner = model.processes[name] if section == "processes" else resource_of(model, name)
            assert owner.breakdowns is not None
            return max(ratio(math.prod(self.wear(place)), flows.mean(owner.breakdowns.up)), 1.0)
        if section == "shipments":
            return max(departures(flows, model.shipments[name]), 1.0)
        if section == "processes":
            return self._runs[name] if field in ("rate", "outcomes") else self._lots[name]
        if section == "parts":
            return self._reviews(model.parts[name].policy)
        outage = model.disruptions[name]
        cycle = math.inf if outage.every is None else flows.mean(outage.every) + flows.mean(outage.duration)
        return max(ratio(self._horizon, cycle), 1.0)

    def wear(self, place: Place) -> tuple[float, float]:
        """The servers of the process or resource at a place, and the time for which each works."""
        if not (users := self._users[place[0] == "resources", str(place[1])]):
            return 1.0, 0.0
        processes, flows = self._model.processes, self._flows
        servers = max(flows.servers(processes[users[0]]), 1.0)
        work = sum(working_time(flows, processes[name], self._runs[name]) for name in users)
        return servers, min(work / servers, self._horizon)

    @cached_property
    def _users(self) -> dict[tuple[bool, str], list[str]]:
        users = defaultdict(list)
        for name, process in self._model.processes.items():
            users[process.resource is not None, process.resource or name].append(name)
        return users

    @cached_property
    def _flows(self) -> Flows:
        return Flows(self._model)

    @cached_property
    def _horizon(self) -> float:
        return self._flows.mean(self._model.horizon)

    @cached_property
    def _runs(self) -> dict[str, float]:
        """Opening orders are not among the mean flows, so each process is given one run at least."""
        return {name: max(runs, 1.0) for name, runs in most_runs(self._flows).items()}

    @cached_property
    def _lots(self) -> dict[str, float]:
        """A process with no limit on its lots starts one for each order that it gets."""
        model, mean, shares = self._model, self._flows.mean, sources(self._model)
        lots = {name: self._runs[name] / mean(each.lot_size or each.min_lot) for name, each in model.processes.items()}
        asked, orders = defaultdict[str, float](float), defaultdict[str, float](float)
        for demand in model.demands.values():
            asked[demand.part] += order_count(self._flows, demand)
        upstream = {
            part: [used for name in shares.get(part, ()) for used in model.processes[name].inputs]
            for part in model.parts
        }
        for part in outward_from(list(asked), upstream):
            if (policy := model.parts[part].policy) is None:
                continue
            size, high, low = (
                max(self._flows.level(part, each), 0.0)
                for each in (policy.quantity, policy.order_up_to, policy.reorder_point)
            )
            batch = max(size or high - low, mean(policy.min_order), mean(policy.multiple))
            placed = min(asked[part], self._reviews(policy), self._flows.needs[part] * self._horizon / max(batch, 1))
            for name in shares[part]:
                orders[name] += (own := placed / len(shares[part]))
                for used in model.processes[name].inputs:
                    asked[used] += own
        for name, process in model.processes.items():
            if process.unlimited and process.lot_size is None:
                is_ordered = pulls(model, process)
                lots[name] = min(lots[name], orders[name] + len(process.schedule or ()) if is_ordered else lots[name])
                lots[name] = lots[name] if is_ordered or self._is_fed(name) else 1.0
        for shipment in model.shipments.values():
            lots |= {name: min(lots[name], departures(self._flows, shipment)) for name in names_in(shipment.carries)}
        return {name: max(count, 1.0) for name, count in lots.items()}

    def _is_fed(self, name: str) -> bool:
        """If not, it starts all of its opening stock as one lot."""
        return not self._made.isdisjoint(self._model.processes[name].inputs)

    @cached_property
    def _made(self) -> set[str]:
        return {part for net in self._flows.net.values() for part, units in net.items() if units > 0}

    def _reviews(self, policy: Policy | None) -> float:
        every = policy.review_every if policy else None
        return math.inf if every is None else ratio(self._horizon, self._flows.mean(every))
