"""A `Sensitivity` as text and HTML."""

import math

from lleap.execution.results import Figure
from lleap.report import page
from lleap.report.page import Block
from lleap.report.plots import ranking
from lleap.report.provenance import provenance
from lleap.report.study_view import StudyView
from lleap.report.terminal import ending
from lleap.report.text import counted, table, wrapped
from lleap.report.words import metric_words, opening
from lleap.studies.sensitivity.results import CHANCE, Index, Sensitivity

_MOST_ROWS = 15
_MEANING = (
    "Alone is the share of the variance that would go if the parameter were known: its first-order Sobol index. "
    "In all adds its part in effects that take several parameters: its total index."
)


def headline(result: Sensitivity) -> str:
    metric, indices = next(iter(result.indices.items()))
    subject, chance = metric_words(metric), result.chance[metric].total
    if not indices:
        return f"The model has no uncertain parameters, so all the variation in {subject} is chance within a run."
    name, index = next(iter(indices.items()))
    if math.isnan(index.total.value):
        return f"The runs showed no variation in {subject}."
    said = (
        f"Of the parameters, {name} matters most: it has a hand in {_share(index.total)} of the variance in {subject}."
    )
    return f"{said} With every parameter known, chance would leave {_share(chance)}." if chance.high else said


def lines(result: Sensitivity) -> list[str]:
    said = [*wrapped(headline(result)), ""]
    for metric in result.indices:
        said += [*table(_rows(result, metric)), *_left_out(result, metric), ""]
    return [
        *said,
        *wrapped(_MEANING),
        "",
        f"{counted(result.runs, 'run')}. {ending(result)}",
        *wrapped(_provenance(result)),
    ]


def answer_blocks(result: Sensitivity) -> list[Block]:
    blocks = []
    for metric in result.indices:
        blocks.append(page.table(_rows(result, metric)))
        blocks += [page.paragraph(each, "note") for each in _left_out(result, metric)]
    return [*blocks, page.paragraph(_MEANING, "note")]


def plot_blocks(result: Sensitivity) -> list[Block]:
    plots = []
    for metric in result.indices:
        names, indices = zip(*_shown(result, metric), strict=True)
        series = {"alone": [each.first for each in indices], "in all": [each.total for each in indices]}
        plots.append(ranking(opening(metric_words(metric)), "share of the variance", names, series))
    return [page.heading("What matters"), page.figures(plots)]


def method(result: Sensitivity) -> list[str]:
    return [
        f"The indices are from {counted(result.runs, 'run')}, in pairs that differ in one parameter or only in the "
        f"chance within a run. Their intervals are from independent sets of Sobol points. {_provenance(result)}"
    ]


def _shown(result: Sensitivity, metric: str) -> list[tuple[str, Index]]:
    largest, chance = list(result.indices[metric].items())[:_MOST_ROWS], result.chance[metric]
    return [*largest, (CHANCE, chance)] if chance.total.high else largest


def _left_out(result: Sensitivity, metric: str) -> list[str]:
    if not (rest := list(result.indices[metric].values())[_MOST_ROWS:]):
        return []
    return [f"And {counted(len(rest), 'more parameter')}, none above {_percent(rest[0].total.value)} in all."]


def _rows(result: Sensitivity, metric: str) -> list[list[str]]:
    level = f"{100 * result.confidence:g}% interval"
    rows = [[name, *_cells(index.first), *_cells(index.total)] for name, index in _shown(result, metric)]
    return [[metric, "alone", level, "in all", level], *rows]


def _cells(figure: Figure) -> list[str]:
    return [_percent(figure.value), f"{_percent(figure.low)} to {_percent(figure.high)}"]


def _share(figure: Figure) -> str:
    return "{} ({})".format(*_cells(figure))


def _percent(share: float) -> str:
    return "unknown" if math.isnan(share) else f"{share:.1%}"


def _provenance(result: Sensitivity) -> str:
    return provenance(result.bucket, result.des_runs, result.mismatch, result.anchored)


VIEW = StudyView(headline, lines, answer_blocks, method, plot_blocks)
