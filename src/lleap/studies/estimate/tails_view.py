"""Quantiles and chances, in sentences and rows."""

import math
from collections.abc import Iterator, Mapping

from lleap.execution.results import Figure, Mean
from lleap.execution.tolerance import read_figure, read_share
from lleap.report.headline import amount
from lleap.report.text import figures_of, span
from lleap.report.words import metric_words

_MOST_SENTENCES = 3


def tail_sentences(means: Mapping[str, Mean], time_unit: str) -> list[str]:
    said = [sentence for name, mean in means.items() for sentence in _sentences(name, mean, time_unit)]
    return said[:_MOST_SENTENCES]


def tail_tables(means: Mapping[str, Mean], confidence: float) -> list[list[list[str]]]:
    """One for each metric that has quantiles or chances."""
    return [
        [
            [name, "value", f"{100 * confidence:g}% interval"],
            *([f"{text} quantile", *_cells(figure)] for text, figure in mean.quantiles.items()),
            *([f"chance of at most {text}", *_cells(_percent(figure), "%")] for text, figure in mean.at_most.items()),
        ]
        for name, mean in means.items()
        if mean.quantiles or mean.at_most
    ]


def _sentences(name: str, mean: Mean, time_unit: str) -> Iterator[str]:
    """A quantile is put as the promise that most runs keep."""
    subject = metric_words(name)
    for text, figure in mean.quantiles.items():
        share = read_share("quantile", text)
        if figure.value == math.inf:
            yield f"In over {100 * (1 - share):g}% of runs, {subject} is past the horizon."
        elif math.isfinite(figure.value):
            side = "at least" if share < 0.5 else "at most"
            yield f"In {100 * max(share, 1 - share):g}% of runs, {subject} is {side} {amount(name, figure, time_unit)}."
    for text, figure in mean.at_most.items():
        if math.isfinite(figure.value):
            limit = read_figure("at_most", text)
            bound = amount(name, Figure(value=limit, low=limit, high=limit), time_unit, exactly=True)
            value, interval = _cells(_percent(figure), "%")
            chance = value if figure.low == figure.high else f"{value} ({interval})"
            yield f"The chance that {subject} is at most {bound} is {chance}."


def _cells(figure: Figure, unit: str = "") -> list[str]:
    if math.isnan(figure.value):
        return ["unknown", ""]
    if figure.low == math.inf:
        return ["past the horizon", ""]
    value = "past the horizon" if figure.value == math.inf else figures_of(figure)[0] + unit
    return [value, span(figure, unit)]


def _percent(chance: Figure) -> Figure:
    return Figure(value=100 * chance.value, low=100 * chance.low, high=100 * chance.high)
