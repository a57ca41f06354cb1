"""Explodes needs through the bill of materials, allowing for scrap, rework, by-products and loops."""

from collections.abc import Collection, Iterable, Mapping

import numpy as np

from lleap.analysis.loads.balance import Amount, fixed_point, stages_of
from lleap.analysis.loads.recipes import Recipes
from lleap.analysis.loads.supply import Supply


class Explosion:
    """The runs that it takes when these `parts` are asked for and these `processes` are made to run.

    Parts are nodes too, or one with many makers and many takers would cost their product.
    """

    def __init__(self, recipes: Recipes, parts: Iterable[str], processes: Iterable[str]) -> None:
        self.supply = supply = Supply(recipes, parts, processes)
        self._processes = recipes.model.processes
        self._terms: dict[str, dict[str, float]] = {}  # by part, what each process adds to its lack
        self._asks: dict[str, dict[str, float]] = {name: {} for name in self._processes}  # runs for a unit lacking
        self._follows: dict[str, dict[str, float]] = {}  # runs for a unit left over
        for part, makers in recipes.makers.items():
            node, suppliers = "$" + part, supply.suppliers[part]
            self._terms[node] = terms = {} if part in supply.followed else recipes.takers[part].copy()
            for name, units in makers.items():
                if name in suppliers:
                    self._asks[name][node] = suppliers[name] / units
                elif suppliers or part in supply.followed:
                    terms[name] = -units
            for name, share in supply.followed.get(part, {}).items():
                self._follows.setdefault(name, {})[node] = share / recipes.takers[part][name]
        reads = self._terms | self._asks | {name: self._asks[name] | each for name, each in self._follows.items()}
        self._stages = stages_of({node: reads[node] for node in supply.order})

    def runs(
        self, needs: Mapping[str, Amount], least: Mapping[str, Amount], fixed: Collection[str] = (), columns: int = 0
    ) -> dict[str, Amount]:
        """Each process has its `least`, and the `fixed` no more. With `columns`, amounts are arrays of that length."""
        terms, asks, follows, followed = self._terms, self._asks, self._follows, self.supply.followed
        nothing: Amount = np.zeros(columns) if columns else 0.0
        larger: Amount = np.maximum if columns else max
        values: dict[str, Amount] = dict.fromkeys(self.supply.order, nothing)

        def rule(node: str) -> Amount:
            if node in terms:  # what is lacking, or of a followed part what is left over
                part = node[1:]
                found = needs.get(part, nothing)
                for name, units in terms[node].items():
                    found = found + units * values[name]
                return larger(-found if part in followed else found, 0.0)
            found = least.get(node, nothing)
            if node in fixed:
                return found
            for part, runs in asks[node].items():
                found = larger(found, runs * values[part])
            if node in follows:
                offers = [runs * values[part] for part, runs in follows[node].items()]
                found = larger(found, np.min(offers, axis=0) if columns else min(offers))
            return found

        fixed_point(self._stages, rule, values)
        return {name: values[name] for name in self._processes}
