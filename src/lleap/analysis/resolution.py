"""The shortest time that a bucket must resolve before differences between buckets can show their bias.

Buckets far above a delay all see the same wrong thing, and so agree with each other.
"""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from lleap.analysis.loads import Flows
from lleap.analysis.means import delay_of, mean_of, variance_of
from lleap.model.errors import printable
from lleap.model.frozen import unchecked_copy
from lleap.model.graphs import outward_from
from lleap.model.metrics import Metric
from lleap.model.model import Model
from lleap.model.structure import other_sources

_BLIND = 16  # times the longest delay, for a bucket
_RESOLVED = 1 / 2  # of a time, for a bucket; the two above it then straddle that time
_MOST_PATHS = 32  # the shortest that are kept for each part
_ROUNDING = 1e-9


class Resolution(NamedTuple):
    """The widest `bucket` that will do, and the `cause` in words."""

    bucket: float
    cause: str


def exposed_metrics(model: Model, metrics: Sequence[Metric]) -> list[str]:
    """Those that a short delay can change by much."""
    loses = any(demand.unmet == "lost" for demand in model.demands.values())
    loses = loses or any(part.shelf_life is not None for part in model.parts.values())
    return [metric.name for metric in metrics if loses or not metric.declared.volume]


def resolution_of(model: Model) -> Resolution:
    flows = Flows(model)
    longest = max((_delay(flows, name) for name in model.processes), default=0.0)
    coarsest = Resolution(_BLIND * longest or math.inf, f"the longest delay is {longest:.3g}")
    return min([coarsest, *_refills(flows), *_lives(flows), *_margins(flows)])


def _refills(flows: Flows) -> Iterator[Resolution]:
    """A delay matters little behind a stock that lasts much longer. Borrowing begins only when none is left."""
    for name, shares in flows.sources.items():
        part = flows.model.parts[name]
        policy = part.policy
        assert policy is not None
        if (need := flows.needs.get(name, 0.0)) <= 0:
            continue
        levels = dict.fromkeys(other_sources(policy), 0.0)
        levels |= dict.fromkeys(shares, flows.level(name, policy.base_stock or policy.reorder_point))
        if policy.expedite:
            levels[policy.expedite.source] = flows.level(name, policy.expedite.up_to)
        for process, level in levels.items():
            if delay := _delay(flows, process):
                cover = min(level / need, flows.mean(part.shelf_life or math.inf))
                yield Resolution(_RESOLVED * max(delay, cover), f"{printable(process)} takes {delay:.3g}")


def _lives(flows: Flows) -> Iterator[Resolution]:
    for name, part in flows.model.parts.items():
        if life := flows.mean(part.shelf_life or 0.0):
            yield Resolution(_RESOLVED * life, f"{printable(name)} keeps for {life:.3g}")


def _delay(flows: Flows, name: str) -> float:
    process = flows.model.processes[name]
    if process.lead_time_calendar is None and name not in flows.carriers:
        return delay_of(process, flows.means)
    return delay_of(unchecked_copy(process, {"lead_time": 0.0}), flows.means) + flows.lead_time(name)


def _margins(flows: Flows) -> Iterator[Resolution]:
    """Between a due time and the delays up to any stage upstream. Spread in either blurs the edge."""
    model, means = flows.model, flows.means
    timed = {name: demand for name, demand in model.demands.items() if demand.due != 0}
    shares = {
        part: [*names, *other_sources(policy)]
        for part, names in flows.sources.items()
        if (policy := model.parts[part].policy)
    }
    upstream = {
        part: [used for name in shares.get(part, ()) for used in model.processes[name].inputs] for part in model.parts
    }
    paths: dict[str, list[tuple[float, float]]] = {}  # each has a mean and a variance
    for part in reversed(outward_from([demand.part for demand in timed.values()], upstream)):
        found = set()
        for name in shares.get(part, ()):
            process, delay = model.processes[name], _delay(flows, name)
            variance = variance_of(process.lead_time, means) + variance_of(process.cycle_time or 0.0, means)
            before = [(0.0, 0.0), *(path for used in process.inputs for path in paths.get(used, ()))]
            found |= {(delay + mean, variance + spread) for mean, spread in before}
        paths[part] = sorted(found)[:_MOST_PATHS]
    for name, demand in timed.items():
        due = mean_of(demand.due, means)
        for mean, variance in paths[demand.part]:
            margin = max(abs(due - mean), math.sqrt(variance + variance_of(demand.due, means)))
            if margin > _ROUNDING * due:
                cause = f"the orders of {printable(name)} are due within {margin:.3g} of their lead time"
                yield Resolution(_RESOLVED * margin, cause)
