"""A `Plan` as text and HTML."""

import math
from collections.abc import Callable, Iterator

import numpy as np

from lleap.execution.results import Figure
from lleap.report import page
from lleap.report.dated import dated
from lleap.report.page import Block
from lleap.report.plots import Plot, axis, columns, line, plot
from lleap.report.study_view import StudyView
from lleap.report.terminal import ending
from lleap.report.text import brief, counted, table, with_interval, wrapped
from lleap.report.words import duration
from lleap.studies.plan.results import Iteration, Plan

_MOST_PLOTS = 6
_ENDINGS = {"settled": "settled", "cycle": "began to cycle", "limit": "did not settle", None: "was cut short"}
_PROGRAM, _SIMULATED, _GUIDE = "#0072b2", "#e69f00", "#7b8794"


def headline(result: Plan) -> str:
    change, fill = result.differences["total_cost"], result.differences["fill_rate"]
    if math.isnan(change.high):
        return "The work ended before the plan could be set against the policies."
    before, after = (f"{100 * each['fill_rate'].value:.1f}%" for each in (result.policies, result.metrics))
    service = f"The fill rate {'falls' if fill.high < 0 else 'rises'} from {before} to {after}."
    service = f" {service}" if fill.high < 0 or fill.low > 0 else ""
    saving = with_interval(Figure(value=-change.value, low=-change.high, high=-change.low))
    if result.is_better:
        share = -change.value / result.policies["total_cost"].value
        return f"The plan costs {saving} less than the policies, a saving of {100 * share:.3g}%.{service}"
    if 0 < -change.high <= result.left_undone * (1 + 1e-9):
        return (
            f"The plan is no better than the policies. It costs {saving} less, but only by ending the horizon behind "
            f"them, by goods worth about {result.left_undone:,.0f}.{service}"
        )
    if change.high < 0:
        return f"The plan is no better than the policies. It costs {saving} less, but serves customers worse.{service}"
    if change.low > 0:
        return f"The plan is no better than the policies: it costs {with_interval(change)} more.{service}"
    return f"The plan is no better than the policies: the cost changes by {with_interval(change, '+')}.{service}"


def lines(result: Plan) -> list[str]:
    answer = [*wrapped(headline(result)), "", *table(_rows(result)), ""]
    return [*answer, *table(_search_rows(result)), "", ending(result), *wrapped(_basis(result))]


def answer_blocks(result: Plan) -> list[Block]:
    return [page.table(_rows(result))]


def plot_blocks(result: Plan) -> list[Block]:
    blocks = [page.heading("The search"), page.figures([_objectives(result)]), page.table(_search_rows(result))]
    busiest = sorted((name for name in result.delays if any(result._runs[name])), key=lambda n: -sum(result._runs[n]))
    if busiest:
        blocks.append(page.heading("The plan over time"))
        blocks += _first_plots(result, _orders, busiest, "with most runs. --table has the whole plan.")
    shares = {name: load.sum() / (capacity.sum() or 1) for name, (load, capacity) in result._loads.items()}
    fullest = sorted(shares, key=lambda name: -shares[name])
    blocks.append(page.heading("Load against capacity"))
    if not fullest:
        return [*blocks, page.paragraph("No capacity limits the flow.")]
    return [*blocks, *_first_plots(result, _load, fullest, "that are fullest.")]


def method(result: Plan) -> list[str]:
    turns = (
        "A mixed-integer program chose the runs and lots of each process in each period."
        if result.exact_lots
        else "A linear program chose the runs of each process in each period. The DES measured the delays and costs "
        "of its plan, the program was solved again with those, and so on. The best plan as simulated was kept."
    )
    return [
        f"{turns} Random demand enters by its mean, and the plan does not react to what happens. {_basis(result)} "
        "The pictures of single runs are of the plan."
    ]


def _rows(result: Plan) -> list[tuple[str, ...]]:
    rows: list[tuple[str, ...]] = [("metric", "policies", "plan", "change")]
    for name, mean in result.metrics.items():
        change = with_interval(result.differences[name], "+")
        rows.append((name, with_interval(result.policies[name]), with_interval(mean), change))
    return rows


def _search_rows(result: Plan) -> list[tuple[str, ...]]:
    rows: list[tuple[str, ...]] = [("delays", "iterations", "program", "simulated", "")]
    for quantile in dict.fromkeys(each.quantile for each in result.iterations[1:]):
        own = _iterations(result, quantile)
        shown = next((each for each in own if each.is_kept), None) or min(reversed(own), key=lambda e: e.simulated)
        label = "mean" if quantile is None else f"{100 * quantile:g}% quantile"
        count = str(len(own)) if result.exact_lots else f"{len(own)}, {_ENDINGS[own[-1].ending]}"
        rows.append((label, count, brief(shown.objective), brief(shown.simulated), "kept" if shown.is_kept else ""))
    return rows


def _basis(result: Plan) -> str:
    period = duration(result.period, result._study.model.time_unit)
    if not result._study.random:
        return f"Periods of {period}. Nothing in the plan is random, so its cost is exact."
    return (
        f"Periods of {period}. Plan and policies then had {counted(result.runs, 'run')} of the DES with fresh luck. "
        f"In brackets are {100 * result.confidence:g}% intervals."
    )


def _iterations(result: Plan, quantile: float | None) -> list[Iteration]:
    return [each for each in result.iterations[1:] if each.quantile == quantile]


def _objectives(result: Plan) -> Plot:
    own = [result.iterations[0], *_iterations(result, result.delay_quantile)]
    numbers = [each.number for each in own]
    traces = [
        line("the program", numbers, [each.objective for each in own], _PROGRAM, markers=True),
        line("simulated", numbers, [each.simulated for each in own], _SIMULATED, markers=True),
    ]
    across = axis("iteration (0 is the policies)", dtick=1)
    return plot(
        "Total cost by iteration, for the delays that were kept", traces, across, axis("cost", rangemode="tozero")
    )


def _orders(result: Plan, name: str) -> Plot:
    bars = columns("runs", result._starts, result._runs[name], result.period)
    return plot(name, [bars], _time_axis(result), axis("runs ordered"))


def _load(result: Plan, name: str) -> Plot:
    load, capacity = result._loads[name]
    edges = np.append(result._starts, result._starts[-1] + result.period)
    traces = [
        columns("load", result._starts, load, result.period),
        line("capacity", edges, np.append(capacity, capacity[-1]), _GUIDE, shape="hv", dash="dash"),
    ]
    return plot(name, traces, _time_axis(result), axis("server time in a period", rangemode="tozero"))


def _time_axis(result: Plan) -> dict[str, object]:
    return axis(f"time ({result._study.model.time_unit})")


def _first_plots(result: Plan, draw: Callable[[Plan, str], Plot], names: list[str], which: str) -> Iterator[Block]:
    yield page.figures([dated(draw(result, name), result._study.model) for name in names[:_MOST_PLOTS]])
    if len(names) > _MOST_PLOTS:
        yield page.paragraph(f"These are the {_MOST_PLOTS} of {len(names):,} {which}", "note")


VIEW = StudyView(headline, lines, answer_blocks, method, plot_blocks, plots_first=True)
