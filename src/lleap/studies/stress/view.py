"""A `Stress` as text and HTML."""

import math

from lleap.report import page
from lleap.report.page import Block
from lleap.report.plots import ranking
from lleap.report.provenance import provenance
from lleap.report.study_view import StudyView
from lleap.report.terminal import ending
from lleap.report.text import counted, figures_of, number, table, with_interval, wrapped
from lleap.report.words import duration, metric_words
from lleap.studies.stress.results import Outage, Stress

_MOST_ROWS = 15


def headline(result: Stress) -> str:
    worst = result.outages[0]
    loss = worst.confirmed or worst.loss
    if math.isnan(loss.value):
        return "The work ended before any outage was tried."
    subject = f"{metric_words(result.metric)}, normally {figures_of(result.normal[result.metric])[0]},"
    said = f"Down for {_time(result, result.outage)}, {worst.process} hurts most: "
    said += f"{subject} gets worse by {with_interval(loss)}."
    if not loss.low > 0:
        said = f"No outage of {_time(result, result.outage)} makes {subject} clearly worse."
    if any(math.isnan(each.longest.value) for each in result.outages):
        return said
    first = min(result.outages, key=lambda each: each.longest.low)
    if first.outlasts and first.longest.low == first.longest.value:
        return f"{said} No one outage breaks {result.require} before the horizon."
    if first.longest.low == 0 < first.longest.value:
        return f"{said} The runs cannot tell whether any outage keeps {result.require}. Tighten the tolerance."
    if first.longest.low == 0:
        return f"{said} There is no outage to spare in {result.require}."
    return f"{said} To keep {result.require}, {first.process} must be back within {_time(result, first.longest.low)}."


def lines(result: Stress) -> list[str]:
    notes = [line for note in _notes(result) for line in wrapped(note)]
    return [
        *wrapped(headline(result)),
        "",
        *table(_rows(result)),
        "",
        *notes,
        "",
        ending(result),
        *wrapped(_provenance(result)),
    ]


def answer_blocks(result: Stress) -> list[Block]:
    return [page.table(_rows(result)), *(page.paragraph(note, "note") for note in _notes(result))]


def plot_blocks(result: Stress) -> list[Block]:
    worst = result.outages[:_MOST_ROWS]
    frail = sorted((each for each in result.outages if each.longest.value >= 0), key=lambda each: each.longest.value)
    frail = [each for each in frail if not each.outlasts][:_MOST_ROWS]
    caption = f"Loss from an outage of {_time(result, result.outage)}"
    plots = [ranking(caption, result.metric, [each.process for each in worst], {"loss": [each.loss for each in worst]})]
    if any(each.longest.high > 0 for each in frail):
        names, unit = [each.process for each in frail], result._study.model.time_unit
        caption = f"The longest outage that keeps {result.require}"
        plots.append(ranking(caption, f"time ({unit})", names, {"longest": [each.longest for each in frail]}))
    return [page.heading("The outages"), page.figures(plots)]


def method(result: Stress) -> list[str]:
    return [
        "Each process is taken down in turn, and its runs are set against the same runs with no outage. The longest "
        "outage is found by a search over its length: the low end of its interval surely met the requirement, and the "
        f"high end surely did not. {_provenance(result)} The pictures of single runs have no outage."
    ]


def _rows(result: Stress) -> list[list[str]]:
    rows = [["process", f"loss in {result.metric}", "on the DES", "longest outage"]]
    for each in result.outages[:_MOST_ROWS]:
        confirmed = with_interval(each.confirmed) if each.confirmed else ""
        rows.append([each.process, with_interval(each.loss), confirmed, _longest(each)])
    has_two_losses = not result.anchored and any(each.confirmed for each in result.outages)
    return rows if has_two_losses else [[*row[:2], row[3]] for row in rows]


def _longest(outage: Outage) -> str:
    longest = outage.longest
    if math.isnan(longest.value):
        return "unknown"
    value, low, high = (_rounded(each) for each in (longest.value, longest.low, longest.high))
    if outage.outlasts:
        return "any" if longest.low == longest.value else f"any ({low} or more)"
    return value if low == high else f"{value} ({low} to {high})"


def _notes(result: Stress) -> list[str]:
    notes = [
        f"Each process is down from time {result.start:g}, for {_time(result, result.outage)}. The longest outage is "
        f"the one that still keeps {result.require}, and any means up to the horizon. "
        f"In brackets are {100 * result.confidence:g}% intervals."
    ]
    if rest := result.outages[_MOST_ROWS:]:
        notes.insert(0, f"Left out: {counted(len(rest), 'process', 'processes')} with less loss. --table has them all.")
    return notes


def _rounded(time: float) -> str:
    return number(float(f"{time:.3g}"))


def _time(result: Stress, time: float) -> str:
    return duration(float(f"{time:.3g}"), result._study.model.time_unit)


def _provenance(result: Stress) -> str:
    return provenance(result.bucket, result.des_runs, result.mismatch, result.anchored)


VIEW = StudyView(headline, lines, answer_blocks, method, plot_blocks)
