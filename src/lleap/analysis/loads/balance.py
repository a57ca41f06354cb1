"""Solves for the runs of each process that balance what is made of each part with what is used."""

from collections.abc import Callable, Sequence
from typing import Any, TypeAlias

import numpy as np

from lleap.arrays import Floats
from lleap.model.graphs import Graph, loops_of

Amount: TypeAlias = Any
"""A float, or an array of them for as many separate problems."""

_CLOSE = 1e-12
_SWEEPS, _FEWEST_SWEEPS, _STEPS = 500, 40, 50_000
_RUNAWAY = 1e9  # times the first sweep's values


def stages_of(reads: Graph) -> list[list[str]]:
    """The nodes in loops, each after those that it `reads`. Within a loop they keep their order."""
    seen: set[str] = set()
    for node, others in reads.items():
        if not seen.issuperset(others):
            place = {name: index for index, name in enumerate(reads)}
            return [sorted(loop, key=place.__getitem__) for loop in loops_of(reads)]
        seen.add(node)
    return [[node] for node in reads]


def fixed_point(stages: Sequence[Sequence[str]], rule: Callable[[str], Amount], values: dict[str, Amount]) -> None:
    """Set each of the `values` to what its `rule` gives. Outside a loop, one pass is exact."""
    for stage in stages:
        if len(stage) == 1:
            values[stage[0]] = rule(stage[0])
        else:
            with np.errstate(all="ignore"):  # a rate may be infinite
                _settle(stage, rule, values)


def _settle(loop: Sequence[str], rule: Callable[[str], Amount], values: dict[str, Amount]) -> None:
    """Sweeps, with a secant step between them: plain ones crawl or swing where most of the work is reworked."""

    def put(found: Floats) -> None:
        values.update(zip(loop, found.tolist() if found.ndim == 1 else found, strict=True))

    def sweep(start: Floats) -> Floats:
        put(start)
        for name in loop:
            values[name] = rule(name)
        return np.array([values[name] for name in loop])

    start = np.array([values[name] for name in loop])
    first = earlier = sweep(start)
    earlier_change, start = first - start, first
    for count in range(min(_SWEEPS, max(_STEPS // len(loop), _FEWEST_SWEEPS))):
        found = sweep(start)
        change = found - start
        if (abs(change) <= _CLOSE * found.max(axis=0)).all() or not found.max() <= _RUNAWAY * first.max():
            break
        turn = change - earlier_change
        step = (change * turn).sum(axis=0) / (turn * turn).sum(axis=0)
        # The first change is from nothing, and says little. A step of 1 or more would lead away from a loop that grows.
        step = np.where((step < 1) & (count > 0), step, 0.0)
        start, earlier, earlier_change = np.maximum(found - step * (found - earlier), 0.0), found, change
    # A loop that uses more than it gives back has no balance. It runs on its opening stock, so one round counts.
    # Once it has run away, its growth is lost to rounding and it only seems to have settled.
    most = found.max(axis=0)
    is_settled = (abs(change) <= 1e-4 * most).all(axis=0) & (most <= _RUNAWAY * first.max(axis=0))
    put(np.where(is_settled, found, first))
