"""Preparing a model for an endless run: its metrics and its time scales."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from lleap.analysis.loads import ratio
from lleap.analysis.means import longest_delay, mean_of, parameter_means
from lleap.execution.study import Study
from lleap.model.errors import ModelError, listed, one_per_line
from lleap.model.features import CORE, unsupported
from lleap.model.frozen import unchecked_copy
from lleap.model.metrics import Metric, choose_metrics, has_costs
from lleap.model.model import Model
from lleap.model.network import Part
from lleap.model.reading import FrozenMap
from lleap.model.structure import all_outputs, end_parts
from lleap.model.value_features import MORE_VALUES
from lleap.studies.steady.rare_draws import rarity

SUPPORTED = MORE_VALUES | CORE

_MOST_USUAL_PARTS = 3
_SLOWEST_EVENTS = 50  # that a run must have time for
_BOUNDLESS = 10**6


@dataclass(frozen=True)
class SteadyQuestion:
    """A study ready for a long run. One-off events are over by `start`, and a run must last `least_time`.

    `open_ends` are the parts whose stock may move without end: they count the output, or stand for a boundless supply.
    """

    study: Study
    start: float
    least_time: float
    open_ends: frozenset[str]
    notes: tuple[str, ...]


def read_question(study: Study, are_named: bool) -> SteadyQuestion:
    """`are_named` says that the caller chose the metrics."""
    model = study.model
    lacking = unsupported(SUPPORTED, model, study.metrics)
    if problems := [*(f"steady lacks {each}. Use estimate with a warm-up." for each in lacking), *_obstacles(model)]:
        raise ModelError(one_per_line(problems))
    once = [name for name, each in model.disruptions.items() if each.every is None]
    notes = [f"Left out, as they come only once: the disruptions {listed(once)}."] if once else []
    recurring = FrozenMap((name, each) for name, each in model.disruptions.items() if each.every is not None)
    model = unchecked_copy(model, {"disruptions": recurring})
    metrics, dropped = _metrics(model, study.metrics, are_named)
    if dropped:
        notes.append(f"Left out, as they have no long-run average: {listed(dropped)}.")
    demanded = {demand.part for demand in model.demands.values()}
    measured = {metric.subject for metric in metrics if metric.declared.above == "stock_time"}
    unpriced = [name for name, part in model.parts.items() if not part.holding_cost and name not in measured]
    outlets = set(unpriced).intersection(end_parts(model)) - demanded
    made = {part for process in model.processes.values() for part in all_outputs(process)}
    if inlets := [name for name in unpriced if name not in made and float(model.parts[name].stock) >= _BOUNDLESS]:
        notes.append(f"Taken never to run out, as there are a million or more: {listed(inlets)}.")
        boundless = {name: Part(stock=1e18) for name in inlets}
        model = unchecked_copy(model, {"parts": FrozenMap({**model.parts, **boundless})})
    start = _start(model)
    least_time = 2 * start + _SLOWEST_EVENTS * _slowest(model)
    study = replace(study, model=model, metrics=metrics)
    return SteadyQuestion(study, start, least_time, frozenset((*outlets, *inlets)), tuple(notes))


def _obstacles(model: Model) -> Iterator[str]:
    if model.parameters:
        settings = [f"--set {name}={mean:.4g}" for name, mean in parameter_means(model).items()]
        more = " ..." if len(settings) > 20 else ""
        yield (
            f"One run cannot average over uncertain parameters: {listed(model.parameters)}. Fix each with --set, "
            f"or set= in Python. At their means, that is {' '.join(settings[:20])}{more}"
        )
    for name, demand in model.demands.items():
        if demand.at is not None or demand.until is not None:
            yield f"demands.{name} comes to an end, so it has no long run. Give it a rate or every, and no until."
    for name, process in model.processes.items():
        if process.schedule:
            yield f"processes.{name} has a schedule, which comes to an end. Give its output a policy instead."
    for name, disruption in model.disruptions.items():
        if disruption.every is not None and not isinstance(disruption.probability, str) and disruption.probability % 1:
            yield f"disruptions.{name} is only in some runs, and this is one run. Make its probability 0 or 1."


def _metrics(model: Model, given: tuple[Metric, ...], are_named: bool) -> tuple[tuple[Metric, ...], list[str]]:
    dropped = [metric.name for metric in given if metric.count is not None]
    if dropped and are_named:
        raise ModelError(f"{listed(dropped)} has no long-run average. Use estimate, or a metric such as mean_wait.")
    names = [
        (metric.declared.long_run or metric.kind) + metric.name.removeprefix(metric.kind)
        for metric in given
        if metric.count is None
    ]
    if model.demands and not (names and (are_named or model.metrics)):
        waits = any(demand.unmet == "backlog" for demand in model.demands.values())
        stocked = [name for name, part in model.parts.items() if part.policy and part.policy.base_stock != 0]
        names = ["mean_wait", "mean_backlog"] if waits else []
        if stocked or not waits:
            names.append("fill_rate")
        names += [f"mean_stock:{part}" for part in stocked[:_MOST_USUAL_PARTS]]
        if has_costs(model):
            names.append("cost_rate")
    elif not names:
        return _metrics(model, choose_metrics(unchecked_copy(model, {"metrics": ()})), True)[0], dropped
    return choose_metrics(model, names), dropped


def _start(model: Model) -> float:
    times = [model.warmup, *(demand.first or 0.0 for demand in model.demands.values())]
    times += [each.start for each in model.disruptions.values()]
    times += [time for process in model.processes.values() for time in process.under_way]
    return max(mean_of(time, {}) for time in times)


def _slowest(model: Model) -> float:
    """The longest mean delay, or gap between things that recur."""
    times = [longest_delay(model)]
    for demand in model.demands.values():
        rate = mean_of(demand.rate or 0.0, {})
        times += [mean_of(demand.every or 0.0, {}), rate and ratio(1, rate), mean_of(demand.due, {})]
    times += [mean_of(part.policy.review_every or 0.0, {}) for part in model.parts.values() if part.policy]
    recurring = (each for each in model.disruptions.values() if each.probability)
    for each in recurring:
        cycle = mean_of(each.every or 0.0, {}) + mean_of(each.duration, {})
        times.append(cycle * max(rarity(each.duration) / 5, 1))
    return max(times) or 1.0
