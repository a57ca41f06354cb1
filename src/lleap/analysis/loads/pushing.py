"""The flow that comes down from the pushing processes at the head of a model that has no demand."""

import math
from collections.abc import Mapping

from lleap.analysis.loads.balance import fixed_point, stages_of
from lleap.analysis.loads.recipes import Recipes
from lleap.analysis.loads.supply import shares_of
from lleap.model.graphs import outward_from


def pushed_runs(recipes: Recipes, most: Mapping[str, float]) -> dict[str, float]:
    """The runs for each unit of time of the heads, and of the pushing processes that they feed, each up to its `most`.

    Work whose output would only pile up before a slower process is left out, as it is when a run names the bottleneck.
    """
    parts = recipes.model.parts
    heads = dict.fromkeys(name for name in most if most[name] < math.inf and _is_head(recipes, name))
    downstream = {name: ["$" + part for part in recipes.made(name)] for name in most}
    for part, takers in recipes.takers.items():
        fed = [name for name in takers if name in recipes.pushers and name not in heads]
        downstream["$" + part] = [] if parts[part].policy else fed
    order = outward_from(heads, downstream)
    place = {node: index for index, node in enumerate(order)}
    # By process, its runs for each unit of a part that comes. By part, the units that each maker's run gives.
    reads: dict[str, dict[str, float]] = {node: {} for node in order}
    for node in (node for node in order if node not in most):
        reads[node] = {name: units for name, units in recipes.makers[node[1:]].items() if name in place}
        # A part that is met after its taker is a token that comes round again, and says nothing of the rate.
        takers = {name: recipes.takers[node[1:]][name] for name in downstream[node] if place[name] > place[node]}
        for name, share in shares_of({name: most[name] * units for name, units in takers.items()}).items():
            reads[name][node] = share / takers[name]
    values = dict.fromkeys(order, 0.0)

    def rule(node: str) -> float:
        offers = [each * values[other] for other, each in reads[node].items()]
        return min([most[node], *offers]) if node in most else sum(offers)

    fixed_point(stages_of(reads), rule, values)
    return _of_use(recipes, {name: values[name] for name in order if name in most}, order)


def _is_head(recipes: Recipes, name: str) -> bool:
    """Whether it pushes from nothing, from opening stock or from what a policy refills."""
    parts = recipes.model.parts
    return name in recipes.pushers and all(
        parts[part].policy or not recipes.makers[part] for part in recipes.taken(name)
    )


def _of_use(recipes: Recipes, runs: dict[str, float], order: list[str]) -> dict[str, float]:
    """Downstream first, cut each process to the share of its output that is taken, or that may pile up at the end."""
    taken: dict[str, float] = {}
    done: set[str] = set()
    for node in reversed(order):
        if node in runs:
            meant = recipes.model.processes[node].expected_outputs
            outputs = [part for part in recipes.made(node) if part in meant or recipes.takers[part]]
            runs[node] *= max((taken[part] for part in outputs if part in taken), default=1.0)
            done.add(node)
            continue
        part = node[1:]
        takers = {name: runs[name] * units for name, units in recipes.takers[part].items() if name in runs}
        made = {name: runs[name] * units for name, units in recipes.makers[part].items() if name in runs}
        if not takers:
            taken[part] = 1.0
        elif not done.isdisjoint(takers):
            fresh = sum(units for name, units in made.items() if name not in done)
            lacking = sum(takers.values()) - sum(units for name, units in made.items() if name in done)
            taken[part] = min(max(lacking, 0.0) / fresh, 1.0) if fresh else 1.0
    return runs
