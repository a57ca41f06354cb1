"""Preparing a model for an endless run: its metrics and its time scales."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace

from lleap.analysis.loads import Flows, ratio
from lleap.analysis.means import longest_delay, mean_of, parameter_means
from lleap.analysis.support import CALENDARS, CHANGING, COVERS, FORECASTS, STATIONARY, refusals
from lleap.execution.study import Study
from lleap.model.errors import ModelError, listed, one_per_line
from lleap.model.features import CORE
from lleap.model.frozen import unchecked_copy
from lleap.model.metrics import Metric, choose_metrics, has_costs
from lleap.model.model import Model
from lleap.model.network import Breakdowns, Part
from lleap.model.parameters import drawn_names
from lleap.model.reading import FrozenMap
from lleap.model.structure import all_outputs, breakdowns_of, end_parts, perishable_parts
from lleap.model.value_features import MORE_VALUES
from lleap.studies.steady.rare_draws import rarity

SUPPORTED = CORE | MORE_VALUES | STATIONARY

_REASONS = {
    CALENDARS: "A run that goes on for ever has no dates. Leave calendars out, or use estimate with a warm-up.",
    FORECASTS: "A forecast comes to an end. Give the demand a rate, or use estimate with a warm-up.",
    CHANGING: "What changes over time has no one steady state. Give a single value, or use estimate with a warm-up.",
    COVERS: "With steady demand a cover is one level. Give that in units, or use estimate with a warm-up.",
}

_MOST_USUAL_PARTS = 3
_SLOWEST_EVENTS = 50  # that a run must have time for
_LONG_LIFE = 100  # times all else, for a shelf life that only a stock which piles up will reach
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
    lacking = refusals(SUPPORTED, _REASONS, model, study.metrics).items()
    problems = [f"steady lacks {words}. {reason or 'Use estimate with a warm-up.'}" for words, reason in lacking]
    if problems := [*problems, *_obstacles(model)]:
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
    measured |= perishable_parts(model)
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
    if drawn := drawn_names(model):
        means = parameter_means(model)
        settings = [f"--set {name}={means[name]:.4g}" for name in drawn]
        more = " ..." if len(settings) > 20 else ""
        yield (
            f"One run cannot average over uncertain parameters: {listed(drawn)}. Fix each with --set, "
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
    times += [demand.from_ for demand in model.demands.values()]
    times += [each.first for each in model.shipments.values()]
    times += [part.policy.first_review for part in model.parts.values() if part.policy]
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
    for shipment in model.shipments.values():
        rare = max(rarity(shipment.every), rarity(shipment.lead_time))
        times.append(mean_of(shipment.every, {}) * max(rare / 5, 1) + mean_of(shipment.lead_time, {}))
    slowest = max([*times, *_between_breakdowns(model)]) or 1.0
    lives = (mean_of(part.shelf_life or 0.0, {}) for part in model.parts.values())
    return max([slowest, *(min(life, _LONG_LIFE * slowest) for life in lives)])


def _between_breakdowns(model: Model) -> Iterator[float]:
    """A server wears only while it works, so one that is seldom busy seldom fails."""
    flows, busy = Flows(model), defaultdict[tuple[str, Breakdowns], float](float)
    for name, process in model.processes.items():
        if breakdowns := breakdowns_of(model, process):
            is_ordered = flows.drives and name not in flows.pushers
            servers = flows.runs[name] * flows.time_per_run(process) if is_ordered else 1.0
            busy[process.resource or name, breakdowns] += servers
    for (_, each), servers in busy.items():
        if servers > 0:
            yield (flows.mean(each.up) / servers + flows.mean(each.down)) * max(rarity(each.down) / 5, 1)
