"""Which processes work for which parts: those that are asked, and those that only take what comes, as rework does."""

import math
from collections.abc import Iterable, Mapping

from lleap.analysis.loads.recipes import Recipes
from lleap.model.graphs import outward_from


class Supply:
    """Who works for whom, when these `parts` are asked for and these `processes` are made to run.

    A node is a process's name, or a part's after a dollar sign, with which no name begins. Their `order` starts at the
    customer. A part's `suppliers` make what is still lacking after all that comes anyway, each by its share. A part
    that is `followed` is not asked for: whatever comes of it is pushed on, by the processes and in the shares given.
    `leftovers` are the nodes that depend on such material. The `active` processes are those that are asked or follow.
    """

    def __init__(self, recipes: Recipes, parts: Iterable[str], processes: Iterable[str]) -> None:
        self._recipes, self._model = recipes, recipes.model
        self._roots = [*("$" + part for part in parts), *processes]
        self._upstream: dict[str, list[str]] = {name: [] for name in recipes.net}
        for part, makers in recipes.makers.items():
            self._upstream[node := "$" + part] = list(makers)
            for name in recipes.takers[part]:
                self._upstream[name].append(node)
        self.order = outward_from([*self._roots, *self._upstream], self._upstream)
        self.leftovers: set[str] = set()
        self.suppliers: dict[str, dict[str, float]] = {}
        self.followed: dict[str, dict[str, float]] = {}
        self.active = set(recipes.net)
        if self._is_a_plain_bill():
            self.suppliers = {part: dict.fromkeys(makers, 1.0) for part, makers in recipes.makers.items()}
        else:
            self._choose_suppliers()
            self._find_followers()

    def _is_a_plain_bill(self) -> bool:
        """One way to make each part, no by-product, no loop and no schedule: the usual case, with nothing to choose."""
        seen: set[str] = set()
        for node in reversed(self.order):
            if not seen.issuperset(above := self._upstream[node]) or (node[0] == "$" and len(above) > 1):
                return False
            seen.add(node)
        return not any(
            each.outcomes or each.schedule or len(each.outputs) != 1 or not each.inputs.keys().isdisjoint(each.outputs)
            for each in self._model.processes.values()
        )

    def _choose_suppliers(self) -> None:
        """Upstream first. A maker that is met after its part closes a loop, and only gives back what it was sent."""
        recipes, processes = self._recipes, self._model.processes
        returns: set[str] = set()  # what comes only round such a loop
        most: dict[str, float] = {}  # the runs or units that a node and its own suppliers can keep up
        for part, makers in recipes.makers.items():
            if makers and not any(part in processes[name].expected_outputs for name in makers):
                self.leftovers.add("$" + part)
        for node in reversed(self.order):
            if node in processes:
                inputs = self._upstream[node]
                limits = [most.get(each, math.inf) / -recipes.net[node][each[1:]] for each in inputs]
                most[node] = min([recipes.capacity(processes[node]), *limits])
                if node in recipes.pushers and not self.leftovers.isdisjoint(inputs):
                    self.leftovers.add(node)
                if node in recipes.pushers and inputs and returns.issuperset(inputs):
                    returns.add(node)
                continue
            makers = recipes.makers[part := node[1:]]
            ordered = recipes.sources.get(part, {}).items()
            # A policy shares out runs, and not units.
            weights = {name: recipes.mean(share) * makers[name] for name, share in ordered if name in makers}
            if not weights and makers:
                # Rework, returns and by-products cannot be asked for more, so they are asked only for lack of others.
                flaws = {
                    name: (name in self.leftovers or part not in processes[name].expected_outputs, name in returns)
                    for name in makers
                    if name in most
                }
                is_leftover, is_return = least = min(flaws.values(), default=(False, True))
                weights = {name: most[name] * makers[name] for name in flaws if flaws[name] == least}
                if is_leftover:
                    self.leftovers.add(node)
                if is_return:
                    returns.add(node)
            self.suppliers[part] = shares_of(weights)
            most[node] = sum(most.get(name, math.inf) * makers[name] for name in weights) if weights else math.inf

    def _find_followers(self) -> None:
        """Puts those that are asked first in the order, then the followers, and then the rest."""
        recipes, processes = self._recipes, self._model.processes
        asks = self._upstream | {"$" + part: list(names) for part, names in self.suppliers.items()}
        nodes = outward_from(self._roots, asks)
        working = [node for node in nodes if node in processes]
        self.active = set(working)
        claimed = {node[1:] for node in nodes if node not in processes and node not in self.leftovers}
        claimed.update(part for name in working for part in recipes.taken(name))
        for maker in working:  # which grows
            for part in recipes.made(maker):
                if part in claimed or part in self.followed or self._model.parts[part].policy:
                    continue
                takers = {name: units for name, units in recipes.takers[part].items() if name in recipes.pushers}
                if takers:
                    most = {name: recipes.capacity(processes[name]) * units for name, units in takers.items()}
                    self.followed[part], self.suppliers[part] = shares_of(most), {}
                    fresh = [name for name in takers if name not in self.active]
                    self.active.update(fresh)
                    working += fresh
                    nodes += ["$" + part, *fresh]
        self.order = list(dict.fromkeys([*nodes, *self.order]))


def shares_of(weights: Mapping[str, float]) -> dict[str, float]:
    """Shares that add up to 1. Those with no limit take all."""
    if (total := sum(weights.values())) == math.inf:
        return shares_of({name: float(weight == math.inf) for name, weight in weights.items()})
    return {name: weight / total if total else 1 / len(weights) for name, weight in weights.items()}
