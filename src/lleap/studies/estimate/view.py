"""An `Estimate` as text and HTML."""

from collections.abc import Iterator, Sequence

from lleap.report import page
from lleap.report.headline import interval_meaning, means_headline
from lleap.report.page import Block
from lleap.report.study_view import StudyView
from lleap.report.terminal import ending, mean_rows
from lleap.report.text import counted, decimals_for, number, table, wrapped
from lleap.studies.estimate.results import Estimate, Level
from lleap.studies.estimate.tails_view import tail_sentences, tail_tables

_MULTILEVEL = (
    "The means are from multilevel Monte Carlo. Many quick runs, which step through time in buckets, give a rough "
    "mean. Fewer runs, each made twice with the same luck, correct it towards the DES, which simulates every event."
)
_TAILS = (
    "Quantiles and chances come from the same runs, and are corrected in the same way. A run that never reaches a "
    "count is a failure: later than any time."
)
_LEVELS = "Each mean is the sum of its column: the first level's runs, and then the corrections to them."


def headline(result: Estimate) -> str:
    unit = result._study.model.time_unit
    return " ".join([*tail_sentences(result.metrics, unit), means_headline(result.metrics, result.confidence, unit)])


def answer_blocks(result: Estimate) -> list[Block]:
    means = page.table(mean_rows(result.metrics, result.confidence))
    return [means, *map(page.table, tail_tables(result.metrics, result.confidence))]


def plot_blocks(result: Estimate) -> list[Block]:
    if len(result.levels) < 2:
        return []
    return [
        page.heading("How the estimate adds up"),
        page.table(_level_rows(result, list(result.metrics))),
        page.paragraph(_LEVELS, "note"),
    ]


def method(result: Estimate) -> list[str]:
    """What the intervals mean, and what the terminal says of the way that was taken."""
    way = " ".join(_way(result))
    said = [*([_MULTILEVEL] if _used_buckets(result) else []), *([way] if way else []), interval_meaning(result)]
    return [*said, _TAILS] if tail_tables(result.metrics, result.confidence) else said


def lines(result: Estimate) -> list[str]:
    said = [*table(mean_rows(result.metrics, result.confidence)), ""]
    for rows in tail_tables(result.metrics, result.confidence):
        said += [*table(rows), ""]
    if sentences := tail_sentences(result.metrics, result._study.model.time_unit):
        said += [*(line for sentence in sentences for line in wrapped(sentence)), ""]
    said += [ending(result), *_way(result)]
    names = list(result.metrics) if _used_buckets(result) else []
    for start in range(0, len(names), 2):  # two metrics to a table, so that it fits a terminal
        said += ["", *table(_level_rows(result, names[start : start + 2]))]
    return said


def _used_buckets(result: Estimate) -> bool:
    return any(level.bucket is not None for level in result.levels)


def _way(result: Estimate) -> Iterator[str]:
    if result.resumed:
        yield f"Resumed from {counted(result.resumed, 'run')} in the checkpoint."
    if _used_buckets(result):
        yield from _way_by_buckets(result)
    elif result.levels and result.levels[0].runs == 1 and result.status == "converged":
        yield "Nothing in the model is random, so one run of the DES is exact."
    elif result.levels:
        runs = counted(result.levels[0].runs, "run")
        yield (
            f"{runs} of the DES, compiled, and no buckets."
            if result._study.is_exact
            else f"Plain Monte Carlo: {runs} of the DES."
        )


def _way_by_buckets(result: Estimate) -> Iterator[str]:
    below = "the leap" if result.engine == "leap" else f'the engine "{result.engine}"'
    if result.truth == "des":
        yield "Anchored to the DES, so the buckets leave no bias."
    elif result.status in ("out_of_time", "interrupted"):
        yield f"So far from {below} alone, with an allowance for its bias."
        return
    else:
        yield f"Extrapolated from {below}, with no DES. The intervals include the estimated bias."
    if result.saving >= 1.5:
        saving = float(f"{result.saving:.2g}")
        yield f"Plain Monte Carlo on SimPy would take about {number(saving)} times the work."
    else:
        yield f"At this accuracy {below} saves little over plain Monte Carlo on SimPy."


def _level_rows(result: Estimate, names: Sequence[str]) -> list[list[str]]:
    """The terms that add up to each mean."""
    rows = [["level", "runs", "work", *(title for name in names for title in (name, "sd"))]]
    for level in result.levels:
        rows.append([_level_name(level), f"{level.runs:,}", f"{level.work:.0%}"])
        for name in names:
            mean = result.metrics[name]
            decimals = decimals_for((mean.high - mean.low) / 2)
            rows[-1] += [number(level.means[name], decimals), number(level.sds[name], decimals)]
    return rows


def _level_name(level: Level) -> str:
    finer = "DES" if level.bucket is None else f"bucket {level.bucket:.4g}"
    return finer if level.coarser is None else f"{finer} less {level.coarser:.4g}"


VIEW = StudyView(headline, lines, answer_blocks, method, plot_blocks)
