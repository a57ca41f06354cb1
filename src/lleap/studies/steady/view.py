"""A `SteadyState` as text and HTML."""

import math

import numpy as np

from lleap.model.metric_kinds import kind_of
from lleap.report import page
from lleap.report.headline import amount
from lleap.report.page import Block
from lleap.report.plots import Plot, axis, line, plot
from lleap.report.study_view import StudyView
from lleap.report.terminal import ending
from lleap.report.text import counted, figures_of, rough, table, wrapped
from lleap.report.words import metric_words, units_word
from lleap.studies.steady.batches import BATCHES
from lleap.studies.steady.results import SteadyState

_MOST_IN_A_HEADLINE, _MOST_PLOTS = 2, 6


def headline(result: SteadyState) -> str:
    if result.no_steady_state:
        return f"There is no steady state. {result.no_steady_state}"
    if result.method is None:
        return "The work ended before there was an answer."
    unit = result._study.model.time_unit
    claims = [
        f"{metric_words(name)} is {amount(name, average, unit)}{_per(result, name)}"
        for name, average in list(result.metrics.items())[:_MOST_IN_A_HEADLINE]
    ]
    return f"In the long run, {' and '.join(claims)}."


def lines(result: SteadyState) -> list[str]:
    if result.method is None:
        return [*wrapped(headline(result)), *(["", ending(result)] if result.length else [])]
    return [*table(_rows(result)), "", ending(result), *wrapped(_how(result))]


def answer_blocks(result: SteadyState) -> list[Block]:
    return [page.table(_rows(result))] if result.method else []


def plot_blocks(result: SteadyState) -> list[Block]:
    if result._history is None or len(result._history[0]) < 2:
        return []
    plots = [_running_mean(result, place, name) for place, name in enumerate(list(result.metrics)[:_MOST_PLOTS])]
    return [page.heading("The long run"), page.figures(plots)]


def method(result: SteadyState) -> list[str]:
    pictures = "The pictures of single runs cover only the model's own horizon."
    meaning = f"An interval holds the true average in {100 * result.confidence:g}% of runs like this one."
    return [f"{_how(result)} {meaning} {pictures}" if result.method else pictures]


def _rows(result: SteadyState) -> list[tuple[str, ...]]:
    rows: list[tuple[str, ...]] = [("metric", "long-run average", f"{100 * result.confidence:g}% interval")]
    for name, average in result.metrics.items():
        value, low, high = figures_of(average)
        rows.append((name + _per(result, name), value, f"{low} to {high}"))
    return rows


def _per(result: SteadyState, name: str) -> str:
    return f" per {result._study.model.time_unit}" if kind_of(name).below is None else ""


def _how(result: SteadyState) -> str:
    unit = units_word(result._study.model.time_unit, math.inf)
    run = f"One run of {rough(result.length)} {unit}"
    if result.method == "batch_means":
        return f"{run}, by batch means: {BATCHES} batches after a warm-up of {rough(result.warmup)}."
    said = f"{run}, by {result.method} regeneration: {counted(result.cycles or 0, 'cycle')}"
    return f"{said}, where an empty system began {result.classical_cycles:,}." if result.barriers else f"{said}."


def _running_mean(result: SteadyState, place: int, name: str) -> Plot:
    assert result._history is not None
    times, totals = result._history
    with np.errstate(divide="ignore", invalid="ignore"):
        so_far = totals[:, place] / totals[:, len(result.metrics) + place]
    traces = [line("so far", times, so_far, "#0072b2")]
    if result.method:
        traces.append(line("the answer", times[[0, -1]], [result.metrics[name].value] * 2, "#7b8794", dash="dash"))
    across = axis(f"time ({result._study.model.time_unit})")
    return plot(f"{name}{_per(result, name)}, from time 0", traces, across, axis(name))


VIEW = StudyView(headline, lines, answer_blocks, method, plot_blocks, plots_first=True)
