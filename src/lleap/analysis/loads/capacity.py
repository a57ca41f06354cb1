"""The server time that there is, on average and over time. Nothing else in the loads reads the disruptions."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from lleap.analysis.loads.downtime import Overrun, Spells, least_share_up, overrun_of, share_up, spells_of
from lleap.analysis.loads.profiles import Profile, constant
from lleap.analysis.loads.recipes import Recipes
from lleap.model.structure import names_in


class ServerGroup(NamedTuple):
    """Processes that share the servers called `name`, and the disruptions that stop them all."""

    name: str
    users: tuple[str, ...]
    servers: float
    disruptions: tuple[str, ...]

    @property
    def is_steady(self) -> bool:
        return not self.disruptions


class Capacity:
    """A model's `groups`. A pool has one for all its users, and one for each set that the same disruptions stop."""

    def __init__(self, recipes: Recipes) -> None:
        self._recipes = recipes
        spells = ((name, spells_of(recipes, each)) for name, each in recipes.model.disruptions.items())
        self._spells = {name: each for name, each in spells if each.duration and each.probability}
        self._shares: dict[tuple[tuple[Spells, ...], Overrun], Profile] = {}  # thousands may keep the same shifts
        self.groups = list(self._find_groups())

    def mean(self, group: ServerGroup) -> float:
        """The servers that are up, on average."""
        return group.servers if group.is_steady else self.over_time(group).total() / self._recipes.horizon

    def least(self, group: ServerGroup) -> float:
        """A quick bound below the mean, which also holds at any time outside single outages."""
        spells = [self._spells[name] for name in group.disruptions]
        return group.servers * least_share_up(spells, self._recipes.horizon)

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
        recipes = self._recipes
        if not spells:
            return constant(group.servers, recipes.horizon)
        key = spells, overrun_of(recipes, [recipes.model.processes[name] for name in group.users])
        if key not in self._shares:
            self._shares[key] = share_up(*key, recipes.horizon)
        edges, shares = self._shares[key]
        return Profile(edges, shares * group.servers)

    def _find_groups(self) -> Iterator[ServerGroup]:
        model = self._recipes.model
        stopping: dict[tuple[bool, str | None], list[str]] = defaultdict(list)
        for name in self._spells:
            each = model.disruptions[name]
            for stopped in names_in(each.process or each.resource):
                stopping[each.process is None, stopped].append(name)
        users: dict[tuple[bool, str], list[str]] = defaultdict(list)
        for name, process in model.processes.items():
            if not process.unlimited:
                users[process.resource is not None, process.resource or name].append(name)
        for (is_pool, name), names in users.items():
            servers, shared = self._recipes.servers(model.processes[names[0]]), stopping[is_pool, name]
            yield ServerGroup(name, tuple(names), servers, tuple(shared))
            alike: dict[frozenset[Spells], list[str]] = {}
            for user in names if is_pool else ():
                if own := stopping[False, user]:
                    alike.setdefault(frozenset(self._spells[each] for each in own), []).append(user)
            for some in alike.values():
                yield ServerGroup(name, tuple(some), servers, (*shared, *stopping[False, some[0]]))
