"""Which features of a model the paper's scheme has, and which of those it only approximates."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from graphlib import CycleError, TopologicalSorter

from lleap.leap.paper.network import back_ordered, making_processes
from lleap.model.changing import OverTime, unchanging
from lleap.model.features import core_without, unsupported
from lleap.model.metrics import Metric
from lleap.model.model import Model
from lleap.model.network import Demand, Policy, Process
from lleap.model.parameters import parameter_spans
from lleap.model.spans import Spans, span_of
from lleap.model.structure import pulls, sources
from lleap.model.value_features import CORRELATED, MORE_LAWS
from lleap.model.values import Distribution, Value

_Use = tuple[str, str]  # a feature, and a place that uses it
_Features = dict[str, bool]  # whether each is used

# Costs move no material, and the tallies that read them or `due` are refused.
SUPPORTED = (
    MORE_LAWS
    | CORRELATED
    | core_without(
        model="warmup disruptions",
        part="capacity",
        policy="review_every",
        process="cycle_time setup_time resource min_lot lead_time_per_run outcomes schedule under_way",
        tally="busy_time server_time lost backlog_time on_time promised waited served cost",
    )
)
_NEGLIGIBLE = 0.01


def missing_features(model: Model, metrics: Sequence[Metric]) -> list[str]:
    """Each feature that a settled model uses and the paper lacks, with the first place that uses it."""
    lacks = [*unsupported(SUPPORTED, model), *_first_places(_lacks(model)), *unsupported(SUPPORTED, model, metrics)]
    return [*dict.fromkeys(lacks), *_first_places(_metric_lacks(model, metrics))]


def approximated_features(model: Model) -> list[str]:
    """Each feature on which the scheme does not approach the DES, with the first place that uses it.

    The scheme takes a run's inputs as its cycle goes by, where the DES takes them all at its start. So even in the
    limit the two differ by up to a cycle at each stage. That is listed only where it may add up to more than 1%
    of the horizon, or of the time between back orders.
    """
    return [] if missing_features(model, ()) else _first_places(_approximations(model))


def _first_places(uses: Iterable[_Use]) -> list[str]:
    places: dict[str, str] = {}
    for feature, place in uses:
        places.setdefault(feature, place)
    return [f"{feature} ({place})" for feature, place in places.items()]


def _uses(features: _Features, place: str) -> list[_Use]:
    return [(feature, place) for feature, is_used in features.items() if is_used]


def _lacks(model: Model) -> Iterator[_Use]:
    if isinstance(model.horizon, str):
        yield "an uncertain horizon", "the model"
    suppliers, makers = sources(model), defaultdict[str, list[str]](list)
    for name, process in model.processes.items():
        for made in process.outputs:
            makers[made].append(name)
    for name, part in model.parts.items():
        if part.policy:
            yield from _uses(_policy_lacks(part.policy, makers[name], list(suppliers[name])), name)
    making = making_processes(model)
    for name, process in model.processes.items():
        own = _making_lacks(model, process) if name in making else _supplying_lacks(process)
        yield from _uses(_process_lacks(model, process) | own, name)
    demanded = Counter(demand.part for demand in model.demands.values())
    for name, demand in model.demands.items():
        yield from _uses(_demand_lacks(demand), name)
        if demanded[demand.part] > 1:
            yield "several demands for one part", demand.part


def _policy_lacks(policy: Policy, makers: list[str], suppliers: list[str]) -> _Features:
    return {
        "a base stock above zero": policy.base_stock not in (None, 0),
        "a fixed quantity without watch: stock": policy.quantity is not None and policy.watch != "stock",
        "a policy without exactly one source": len(makers) != 1 or suppliers != makers,
    }


def _process_lacks(model: Model, process: Process) -> _Features:
    units = [*process.inputs.values(), *process.outputs.values()]
    return {
        "servers": process.servers not in (None, 1),
        "lot_size": process.lot_size not in (None, None if process.unlimited else 1),
        "inputs or outputs that are not whole numbers": not all(
            isinstance(number, float | int) and number >= 1 and number % 1 == 0 for number in units
        ),
        "an uncertain priority": isinstance(process.priority, str),
        "pushing into a part with a policy": not pulls(model, process)
        and any(model.parts[made].policy for made in process.outputs),
    }


def _making_lacks(model: Model, process: Process) -> _Features:
    policies = [model.parts[used].policy for used in process.inputs]
    return {
        "unlimited capacity": process.unlimited,
        "a rate that is neither fixed nor Poisson": not _is_plain(process.rate, "poisson"),
        "a lead time that is neither fixed nor uniform": not _is_plain(process.lead_time, "uniform"),
        "pushing from a part that is made to order": not pulls(model, process)
        and any(policy and policy.base_stock is not None for policy in policies),
    }


def _supplying_lacks(process: Process) -> _Features:
    return {
        "a reorder point on a part that is made": bool(process.inputs) or not process.unlimited,
        "back orders in packs": list(process.outputs.values()) != [1],
        "a random delay of back orders": not _is_plain(process.lead_time),
    }


def _demand_lacks(demand: Demand) -> _Features:
    quantities = demand.quantity if isinstance(demand.quantity, tuple) else (demand.quantity,)
    values = [demand.every, demand.rate, demand.first, demand.until, *(demand.at or ()), *quantities]
    return {
        "lost sales": demand.unmet == "lost",
        "random orders": not all(map(_is_plain, values)),
        "an uncertain priority": isinstance(demand.priority, str),
    }


def _is_plain(value: Value | OverTime | None, or_kind: str | None = None) -> bool:
    return value is None or isinstance(value, float | int | str) or getattr(value, "kind", "") == or_kind


def _metric_lacks(model: Model, metrics: Sequence[Metric]) -> Iterator[_Use]:
    pulled = {used for process in model.processes.values() if pulls(model, process) for used in process.inputs}
    for metric in metrics:
        # A flagged process overshoots, and the last sliver of a spare order may then wait for the next order.
        if metric.declared.above == "delivered_at" and any(
            model.demands[name].part in pulled for name in metric.demands
        ):
            yield "the time to deliver a spare part", metric.name


def _approximations(model: Model) -> Iterator[_Use]:
    making = making_processes(model)
    for name, policy in back_ordered(model).items():
        if policy.order_up_to is not None:
            yield "order_up_to", name
    for part, users in Counter(used for process in making.values() for used in process.inputs).items():
        if users > 1:
            yield "a part that several processes use", part
    demands = {demand.part: (place, demand.priority) for place, demand in enumerate(model.demands.values())}
    for name, process in making.items():
        if isinstance(process.lead_time, Distribution) and not isinstance(process.rate, Distribution):
            yield "a random lead time at a fixed rate", name
        rivals = [part for part in process.inputs if part in demands and demands[part][1] == process.priority]
        if rivals and pulls(model, process):
            yield "a demand and a process of equal priority", min(rivals, key=demands.__getitem__)
    yield from _lost_cycles(model, making)


def _lost_cycles(model: Model, making: dict[str, Process]) -> Iterator[_Use]:
    """Where the cycle that the scheme leaves out of each stage adds up."""
    spans, most_used = parameter_spans(model), _most_used(making)
    if early := _time_gained(making, most_used, spans):
        if sum(early.values()) > _NEGLIGIBLE * float(model.horizon):
            yield "cycles that are long beside the horizon", max(early, key=early.__getitem__)
        yield from (("loops", part) for part in _a_loop(making)[:1])
    for part, policy in back_ordered(model).items():
        size = unchanging(policy.quantity)
        if size is not None and most_used.get(part, 0) > _NEGLIGIBLE * span_of(size, spans).low:
            yield "back orders that last fewer than 100 runs", part


def _most_used(making: dict[str, Process]) -> dict[str, float]:
    """For each part, the most units that one run takes."""
    most_used: dict[str, float] = {}
    for process in making.values():
        most_used |= {part: max(float(units), most_used.get(part, 0)) for part, units in process.inputs.items()}
    return most_used


def _time_gained(making: dict[str, Process], most_used: dict[str, float], spans: Spans) -> dict[str, float]:
    """For each process with a fixed rate, the longest that the DES waits for one run's worth of its output."""
    return {
        name: max([1, *(most_used.get(part, 0) / float(units) for part, units in process.outputs.items())])
        / max(span_of(process.rate, spans).low, 1e-300)
        for name, process in making.items()
        if isinstance(process.rate, float | str)
    }


def _a_loop(making: dict[str, Process]) -> list[str]:
    """The parts on a loop of material, if there is one."""
    needs: TopologicalSorter[str] = TopologicalSorter()
    for process in making.values():
        for made in process.outputs:
            needs.add(made, *process.inputs)
    try:
        needs.prepare()
    except CycleError as loop:
        return list(loop.args[1])
    return []
