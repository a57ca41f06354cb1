"""A formula's answer for a model, in the model's own metrics."""

from collections.abc import Iterator, Mapping, Sequence, Set
from contextlib import suppress
from dataclasses import dataclass, replace

from lleap.analysis.formulas.pieces import FormulaAverages, ShapeError, arrivals, delay, server
from lleap.analysis.formulas.pulled import kanban, make_to_stock, series
from lleap.analysis.formulas.pushed import pushed
from lleap.analysis.means import mean_of
from lleap.analysis.support import CALENDARS, STATIONARY
from lleap.model.changing import unchanging
from lleap.model.errors import ModelError
from lleap.model.features import CORE, core_without, named, unsupported
from lleap.model.metrics import Metric, Tally, choose_metrics, parse_metric
from lleap.model.model import Model
from lleap.model.structure import end_parts, outcomes_of
from lleap.model.value_features import MORE_LAWS
from lleap.model.values import Value

SUPPORTED = core_without(model="parameters disruptions", process="min_lot schedule under_way")
SUPPORTED |= MORE_LAWS | named(demand="stockout_cost")

_MOST_PROCESSES = 200
_SHORT, _FEW_UNITS = 0.05, 20


@dataclass(frozen=True)
class Formula:
    """Long-run values by queueing theory. A count is the long-run rate times the window. With no steady state, none."""

    shape: str
    exact: bool
    metrics: Mapping[str, float]


def formula_for(model: Model, metrics: Sequence[Metric] | None = None) -> Formula | None:
    """The formula that fits a settled model, if any. `metrics`, or else the model's own, come first."""
    if (found := _averages(model)) is None:
        return None
    if not found.is_steady:
        return Formula(found.shape, found.exact, {})
    if _starts_far_off(model, found):
        return None
    asked, values = metrics or choose_metrics(model), {}
    told = {replace(metric, name="") for metric in asked}
    others = (parse_metric(model, name) for name in _further_metrics(model, found))
    for metric in (*asked, *(each for each in others if replace(each, name="") not in told)):
        with suppress(KeyError, ZeroDivisionError):  # the formula does not tell
            values[metric.name] = _value(model, found, metric)
    return Formula(found.shape, found.exact, values)


def formula_notes(model: Model) -> list[str]:
    """Why a settled model that has the shape of a formula gets none, if that is for a planner's field."""
    lacking = unsupported(CORE | SUPPORTED, model) if len(model.processes) <= _MOST_PROCESSES else []
    if not lacking or (found := _averages(model, SUPPORTED | STATIONARY | CALENDARS)) is None:
        return []
    return [f"The formula for this shape ({found.shape}) does not take {lacking[0]}, so none is shown."]


def _averages(model: Model, supported: Set[str] = SUPPORTED) -> FormulaAverages | None:
    if not 0 < len(model.processes) <= _MOST_PROCESSES or unsupported(supported, model):
        return None
    if any(each.lead_time_per_run != 0 and each.lot_size != 1 for each in model.processes.values()):
        return None
    for shape in (pushed, make_to_stock, series, kanban):
        with suppress(ShapeError, ModelError):
            return shape(model)
    return None


def _starts_far_off(model: Model, found: FormulaAverages) -> bool:
    """Whether the start is so far from the steady state that this says little about the window."""
    time = _mean(model.warmup) + _SHORT * _mean(model.horizon)
    surplus = ((part, _mean(model.parts[part].stock) - stock) for part, stock in found.stock.items())
    return any(_mean(demand.first or 0.0) > time for demand in model.demands.values()) or any(
        units > max(_FEW_UNITS, time * _output(model, found, part)) for part, units in surplus
    )


def _further_metrics(model: Model, found: FormulaAverages) -> Iterator[str]:
    if model.demands:
        yield from ("mean_wait", "mean_backlog")
        if any(found.fill_rate.values()):
            yield "fill_rate"
    else:
        parts = end_parts(model) or [each for each in model.parts if each in found.stock][:1]
        yield from (f"produced:{part}" for part in parts)
    yield from (f"mean_stock:{part}" for part, stock in found.stock.items() if stock)
    yield from (f"utilisation:{name}" for name, process in model.processes.items() if not process.unlimited)


def _value(model: Model, found: FormulaAverages, metric: Metric) -> float:
    above, *below = (_rate_of(model, found, tally) for tally in metric.tallies)
    return above / below[0] if below else above * (_mean(model.horizon) - _mean(model.warmup))


def _rate_of(model: Model, found: FormulaAverages, tally: Tally) -> float:
    """What a tally gains in a unit of time. Raises `KeyError` if the formula does not tell."""
    rates = {name: 1 / arrivals(model.demands[name]).station.mean for name in tally.demands}
    match tally.name:
        case "window":
            return 1.0
        case "stock_time":
            return found.stock[str(tally.part)]
        case "produced":
            return _output(model, found, str(tally.part))
        case "busy_time":
            return found.runs[str(tally.process)] * server(model, model.processes[str(tally.process)]).station.mean
        case "server_time":
            return server(model, model.processes[str(tally.process)]).station.servers
        case "delivered" | "promised" | "served":
            return sum(rates.values())
        case "backlog_time" | "waited":  # one and the same, by Little's law
            return sum(found.backlog[name] for name in rates)
        case "on_time" if all(model.demands[name].due == 0 for name in rates):
            return sum(found.fill_rate[name] * rate for name, rate in rates.items())
        case "cost":
            return sum(_costs(model, found))
    raise KeyError(tally.name)


def _output(model: Model, found: FormulaAverages, part: str) -> float:
    output = 0.0
    for name, process in model.processes.items():
        output += found.runs[name] * sum(_mean(chance) for chance, outputs in outcomes_of(process) if part in outputs)
    return output


def _costs(model: Model, found: FormulaAverages) -> Iterator[float]:
    for name, part in model.parts.items():
        if part.holding_cost:
            yield _mean(part.holding_cost) * found.stock[name]
        if part.policy:
            yield _mean(part.policy.order_cost) * _output(model, found, name)
    for name, process in model.processes.items():
        times = delay(process), None if process.unlimited else server(model, process).station
        in_transit = _mean(process.transit_cost) * sum(each.mean for each in times if each)
        yield found.runs[name] * (_mean(unchanging(process.cost)) + _mean(process.lot_cost) + in_transit)
    for name, demand in model.demands.items():
        if (demand.backlog_cost or demand.stockout_cost) and demand.due != 0:
            raise KeyError(name)
        if demand.stockout_cost:
            yield _mean(demand.stockout_cost) * (1 - found.fill_rate[name]) / arrivals(demand).station.mean
        yield _mean(demand.backlog_cost) * found.backlog[name]


def _mean(value: Value) -> float:
    return mean_of(value, {})
