"""The shortest time that a bucket must resolve before differences between buckets can show their bias.

Buckets far above a delay all see the same wrong thing, and so agree with each other.
"""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from lleap.analysis.loads import Flows
from lleap.analysis.means import delay_of, longest_delay, mean_of, parameter_means, variance_of
from lleap.model.errors import printable
from lleap.model.graphs import outward_from
from lleap.model.metrics import Metric
from lleap.model.model import Model
from lleap.model.structure import sources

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
    return [metric.name for metric in metrics if loses or not metric.declared.volume]


def resolution_of(model: Model) -> Resolution:
    longest = longest_delay(model)
    coarsest = Resolution(_BLIND * longest or math.inf, f"the longest delay is {longest:.3g}")
    return min([coarsest, *_refills(model), *_margins(model)])


def _refills(model: Model) -> Iterator[Resolution]:
    """A delay matters little behind a stock that lasts much longer."""
    flows, means = Flows(model), parameter_means(model)
    for name, shares in sources(model).items():
        policy = model.parts[name].policy
        assert policy is not None
        if (need := flows.needs.get(name, 0.0)) > 0:
            cover = max(flows.level(name, policy.base_stock or policy.reorder_point), 0.0) / need
            for process in shares:
                if delay := delay_of(model.processes[process], means):
                    yield Resolution(_RESOLVED * max(delay, cover), f"{printable(process)} takes {delay:.3g}")


def _margins(model: Model) -> Iterator[Resolution]:
    """Between a due time and the delays up to any stage upstream. Spread in either blurs the edge."""
    timed = {name: demand for name, demand in model.demands.items() if demand.due != 0}
    means, shares = parameter_means(model), sources(model)
    upstream = {
        part: [used for name in shares.get(part, ()) for used in model.processes[name].inputs] for part in model.parts
    }
    paths: dict[str, list[tuple[float, float]]] = {}  # each has a mean and a variance
    for part in reversed(outward_from([demand.part for demand in timed.values()], upstream)):
        found = set()
        for process in map(model.processes.__getitem__, shares.get(part, ())):
            delay = delay_of(process, means)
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
