"""Foresees, from mean rates, the limits at which a study would refuse a valid model."""

import math
from collections.abc import Iterator

from lleap.analysis.effort import events_by_place, most_runs
from lleap.analysis.loads import Flows, ratio
from lleap.analysis.loads.demand import order_count
from lleap.analysis.loads.recipes import is_poisson
from lleap.des.setting import MOST_ZEROS
from lleap.exact.support import runs_singly
from lleap.execution.bucket_engines import missing_features
from lleap.execution.route import refuse_overlong_des
from lleap.execution.study import Study
from lleap.leap.sweep.scope import can_sweep
from lleap.model.errors import ModelError, printable, shown
from lleap.model.laws import weighted
from lleap.model.metrics import choose_metrics
from lleap.model.model import Model
from lleap.model.values import Distribution, Value
from lleap.studies.plan.periods import read_periods

# The kernels' own figures, which cannot be imported without Numba. A test keeps them in step.
MOST_EFFORT = 50_000_000
MOST_AT_ONCE = 2**24
DRAWS_AT_ONCE = 16

_EXACT_COUNT = 2.0**53
_FEW = 10_000  # parts and processes, which plan's usual periods always hold


def limit_warnings(flows: Flows, settled: Model) -> list[str]:
    """At most one of each kind."""
    study = Study(settled, choose_metrics(settled), seed=0, workers=1, confidence=0.95, warnings=())
    runs = most_runs(flows)
    events = events_by_place(flows, runs)
    steps = _steps(flows, runs, events)
    kinds = [_of_counts(flows, runs), _of_gaps(flows), _of_plan(flows)]
    if max(sum(events.values()), sum(steps.values())) > MOST_AT_ONCE:  # the least of the engines' limits
        kinds = [_of_the_des(study), _of_the_leap(study, flows, steps), *kinds]
    return [warning for kind in kinds if (warning := next(kind, None))]


def _of_the_des(study: Study) -> Iterator[str]:
    try:
        refuse_overlong_des(study)
    except ModelError as error:
        yield str(error)


def _of_the_leap(study: Study, flows: Flows, steps: dict[str, float]) -> Iterator[str]:
    # A run that has only times to measure ends when it has them, however far off the horizon is.
    if len(study.timed) == len(study.metrics) and max(each.count or 0 for each in study.metrics) < MOST_EFFORT:
        return
    if missing_features("leap", study.model, study.metrics):
        return
    if can_sweep(study.model, study.metrics):
        yield from _of_sweeps(flows)
    elif (total := sum(steps.values())) > MOST_EFFORT:
        yield _too_much(total, max(steps, key=steps.__getitem__))
    else:
        yield from _of_lots_at_once(flows, steps)


def _of_lots_at_once(flows: Flows, steps: dict[str, float]) -> Iterator[str]:
    """There are as many as start in a lead time, or as one order fills."""
    orders = max(sum(order_count(flows, each) for each in flows.model.demands.values()), 1)
    for name, process in flows.model.processes.items():
        if process.unlimited and process.lot_size is not None:
            share = min(max(flows.mean(process.lead_time) / flows.horizon, 1 / orders), 1)
            if (lots := share * steps[f"processes.{name}"]) > MOST_AT_ONCE:
                yield (
                    f"processes.{name} would have about {lots:.2g} lots under way at once. The leap takes at most "
                    f"{MOST_AT_ONCE:,}. Raise its lot_size, or leave that out."
                )


def _of_sweeps(flows: Flows) -> Iterator[str]:
    for name, demand in flows.model.demands.items():
        gap = demand.every or demand.rate
        is_drawn = isinstance(gap, Distribution)
        is_countable = (
            not isinstance(gap, Distribution) or demand.every is None or (gap.kind == "exponential" and not gap.shift)
        )
        if (orders := order_count(flows, demand)) <= MOST_EFFORT:
            continue
        if isinstance(demand.quantity, Distribution) or not is_countable:
            yield _too_much(orders, f"demands.{name}")
        elif is_drawn:
            yield (
                f"demands.{name} places about {orders:.2g} orders in a run. Beside the DES the leap takes them one by "
                f"one, and at most {MOST_EFFORT:,}. Use estimate with --truth extrapolate, or join the orders."
            )


def _steps(flows: Flows, runs: dict[str, float], events: dict[str, float]) -> dict[str, float]:
    """What the leap by steps still takes one by one. It joins a server's single runs, but not their draws."""
    steps = dict(events)
    for name, process in flows.model.processes.items():
        place, count = f"processes.{name}", runs[name] if runs[name] < math.inf else 0.0
        if runs_singly(process):
            steps[place] = 0.0
        drawn = (1.0 if process.outcomes else 0.0) + (1 / DRAWS_AT_ONCE if is_poisson(process.rate) else 0.0)
        steps[place] = steps.get(place, 0.0) + count * drawn
    return steps


def _too_much(effort: float, place: str) -> str:
    return (
        f"One run of the leap would take about {effort:.2g} orders, lots and draws, above all for {printable(place)}. "
        f"The most is {MOST_EFFORT:,}, so a study that uses the leap may refuse it. Count in larger units, or "
        "shorten the horizon."
    )


def _of_counts(flows: Flows, runs: dict[str, float]) -> Iterator[str]:
    for part, makers in flows.makers.items():
        made = sum(runs[name] * units for name, units in makers.items() if runs[name] < math.inf)
        if (units := max(made, flows.needs[part] * flows.horizon if flows.drives else 0.0)) >= _EXACT_COUNT:
            yield (
                f"About {units:.2g} units of {shown(part)} would flow in a run. Counts above {_EXACT_COUNT:.2g} are "
                "rounded, so count in larger units."
            )


def _of_gaps(flows: Flows) -> Iterator[str]:
    model = flows.model
    gaps = {f"demands.{name}.every": each.every for name, each in model.demands.items()}
    gaps |= {
        f"parts.{name}.policy.review_every": each.policy.review_every
        for name, each in model.parts.items()
        if each.policy
    }
    gaps |= {f"shipments.{name}.every": each.every for name, each in model.shipments.items()}
    for place, gap in gaps.items():
        if _chance_of_zero(flows, gap) ** MOST_ZEROS > 1e-6:
            yield (
                f"{printable(place)} is so often 0 that it may be {MOST_ZEROS:,} times in a row, at which the DES "
                "stops. Keep it above zero."
            )


def _chance_of_zero(flows: Flows, gap: Value | None) -> float:
    if not isinstance(gap, Distribution):
        return 0.0
    if gap.kind in ("discrete", "empirical"):
        pairs = [(flows.mean(value), flows.mean(weight)) for value, weight in weighted(gap)]
        return ratio(sum(weight for value, weight in pairs if not value), sum(weight for _, weight in pairs))
    return math.exp(-flows.mean(gap)) if gap.kind == "poisson" and not gap.shift else 0.0


def _of_plan(flows: Flows) -> Iterator[str]:
    model = flows.model
    if len(model.parts) + len(model.processes) + len(model.demands) > _FEW:
        try:
            read_periods(model, flows, None)
        except ModelError as error:
            yield f"For plan, the usual {error}"
