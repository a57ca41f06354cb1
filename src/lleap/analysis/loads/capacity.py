"""The server time that there is, on average and over time. Nothing else in the loads reads the disruptions."""

import math
from collections import defaultdict
from collections.abc import Iterator
from functools import reduce
from typing import NamedTuple

import numpy as np

from lleap.analysis.loads.downtime import Overrun, Spells, least_share_up, overrun_of, share_up, spells_of
from lleap.analysis.loads.flows import Flows
from lleap.analysis.loads.opening import Names
from lleap.analysis.loads.profiles import Profile, constant, product
from lleap.analysis.loads.recipes import Recipes, ratio
from lleap.analysis.loads.vehicles import common_calendars, room_for_a_unit_of_time, share_of_departures
from lleap.model.changing import OverTime
from lleap.model.network import Process
from lleap.model.structure import breakdowns_of, calendars_of, names_in, resource_of


class ServerGroup(NamedTuple):
    """Processes that share the servers called `name`, and the disruptions and calendars that stop them all.

    `share` is what calendars, breakdowns and changing rates leave of the servers, if there are any of those.
    A shipment's servers are the volume that it can take in a unit of time.
    """

    name: str
    users: tuple[str, ...]
    servers: float
    disruptions: tuple[str, ...]
    calendars: Names = ()
    share: Profile | None = None

    @property
    def is_steady(self) -> bool:
        return not self.disruptions and (self.share is None or len(self.share.rates) == 1)


class Capacity:
    """A model's `groups`. A pool has one for all its users, and one for each set that has the same stops."""

    def __init__(self, flows: Flows) -> None:
        self._flows = flows
        spells = ((name, spells_of(flows, each)) for name, each in flows.model.disruptions.items())
        self._spells = {name: each for name, each in spells if each.duration and each.probability}
        self._shares: dict[tuple[tuple[Spells, ...], Overrun], Profile] = {}  # thousands may keep the same shifts
        self.groups = [*self._of_servers(), *self._of_shipments()]

    def mean(self, group: ServerGroup) -> float:
        """The servers that are up, on average."""
        is_whole = group.share is None and not group.disruptions
        return group.servers if is_whole else self.over_time(group).total() / self._flows.horizon

    def least(self, group: ServerGroup) -> float:
        """A quick bound below the mean, which also holds at any time outside single outages."""
        spells = [self._spells[name] for name in group.disruptions]
        share = 1.0 if group.share is None else float(group.share.rates.min())
        return group.servers * share * least_share_up(spells, self._flows.horizon)

    def over_time(self, group: ServerGroup) -> Profile:
        """The servers that are expected to be up."""
        return self._up(group, tuple(self._spells[name] for name in group.disruptions))

    def chances(self, group: ServerGroup) -> tuple[str, ...]:
        """The disruptions that may not come, or not at a known time."""
        return tuple(name for name in group.disruptions if not self._spells[name].is_sure)

    def in_case(self, group: ServerGroup, chances: tuple[str, ...]) -> Profile:
        """The servers that are up if only these `chances` come. An expected share of a strike never happens."""
        names = (name for name in group.disruptions if name in chances or self._spells[name].is_sure)
        return self._up(group, tuple(self._spells[name].happening() for name in names))

    def _up(self, group: ServerGroup, spells: tuple[Spells, ...]) -> Profile:
        flows, up = self._flows, group.share or constant(1.0, self._flows.horizon)
        if spells:
            key = spells, overrun_of(flows, [flows.model.processes[name] for name in group.users])
            if key not in self._shares:
                self._shares[key] = share_up(*key, flows.horizon)
            up = product(self._shares[key], up)
        return Profile(up.edges, up.rates * group.servers)

    def _of_servers(self) -> Iterator[ServerGroup]:
        model = self._flows.model
        stopping: dict[tuple[bool, str], list[str]] = defaultdict(list)
        for name in self._spells:
            each = model.disruptions[name]
            for stopped in names_in(each.process or each.resource):
                stopping[each.process is None, stopped].append(name)
        users: dict[tuple[bool, str], list[str]] = defaultdict(list)
        for name, process in model.processes.items():
            if not process.unlimited:
                users[process.resource is not None, process.resource or name].append(name)
        for (is_pool, name), names in users.items():
            shared = stopping[is_pool, name]
            calendars = names_in((resource_of(model, name) if is_pool else model.processes[name]).calendar)
            yield self._group(name, names, shared, calendars)
            alike: dict[tuple[frozenset[Spells], Names], list[str]] = {}
            for user in names if is_pool else ():
                own, its_calendars = stopping[False, user], calendars_of(model, model.processes[user])
                if own or its_calendars != calendars:
                    alike.setdefault((frozenset(self._spells[each] for each in own), its_calendars), []).append(user)
            for (_, its_calendars), some in alike.items():
                yield self._group(name, some, [*shared, *stopping[False, some[0]]], its_calendars)

    def _group(self, name: str, users: list[str], disruptions: list[str], calendars: Names) -> ServerGroup:
        flows, first = self._flows, self._flows.model.processes[users[0]]
        shares = [flows.opening.share(calendars)] if calendars else []
        if breakdowns_of(flows.model, first):
            shares.append(constant(share_unbroken(flows, first, calendars), flows.horizon))
        if any(isinstance(flows.model.processes[user].rate, OverTime) for user in users):
            shares.append(self._pace(users))
        share = reduce(product, shares) if shares else None
        return ServerGroup(name, tuple(users), flows.servers(first), tuple(disruptions), calendars, share)

    def _pace(self, users: list[str]) -> Profile:
        """The time that their mix of work takes at the mean rates, over what it takes at each time."""
        flows = self._flows
        mix = [(flows.model.processes[name], flows.runs[name]) for name in users if flows.runs[name]]
        mix = mix or [(flows.model.processes[name], 1.0) for name in users]
        if not 0 < (usual := sum(runs * flows.time_per_run(each) for each, runs in mix)) < math.inf:
            return constant(1.0, flows.horizon)
        changing = [(flows.over_time(each.rate), runs) for each, runs in mix if isinstance(each.rate, OverTime)]
        edges = np.unique([0.0, flows.horizon, *(edge for rates, _ in changing for edge in rates.edges)])
        times = np.full(len(edges) - 1, usual)
        with np.errstate(divide="ignore"):
            for rates, runs in changing:
                times += runs * (1 / rates.on(edges) - flows.horizon / rates.total())
        return Profile(edges, usual / times)

    def _of_shipments(self) -> Iterator[ServerGroup]:
        flows, model = self._flows, self._flows.model
        for name, shipment in model.shipments.items() if flows.drives else ():
            if shipment.capacity is not None:
                calendars = common_calendars(flows, shipment)
                share = flows.opening.share(calendars, share_of_departures(flows, shipment, calendars))
                own = f"shipments.{name}" if name in model.processes or name in model.resources else name
                room = room_for_a_unit_of_time(flows, shipment)
                yield ServerGroup(own, names_in(shipment.carries), room, (), calendars, share)


def share_unbroken(recipes: Recipes, process: Process, calendars: Names = ()) -> float:
    """The share of its open time in which a busy server is not being mended."""
    breakdowns = breakdowns_of(recipes.model, process)
    if breakdowns is None or not (down := recipes.mean(breakdowns.down)):
        return 1.0
    if calendars and (rest := recipes.opening.mean_spell(calendars) / 2):
        # Mending runs on while it is closed. A short repair mostly falls within the shift in which it began.
        is_open = recipes.opening.mean_share(calendars)
        down = is_open * down - (1 - is_open) * rest * math.expm1(-down / rest)
    up = recipes.mean(breakdowns.up)
    return ratio(up, up + down)
