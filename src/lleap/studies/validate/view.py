"""A validation as a page: the verdict, each metric's plots and tables, one run's trajectories, and the method."""

import math
from collections.abc import Callable, Iterator, Sequence
from itertools import groupby
from typing import TypeAlias

from lleap.report.page import Block, figures, fragment, heading, page, paragraph, table
from lleap.report.plots import Plot, Spec, axis, line, log_axis, plot, with_error_bars
from lleap.report.study_view import method_blocks
from lleap.report.words import duration
from lleap.studies.validate.text import (
    basis,
    des_mean,
    last_words,
    rates,
    rung_rows,
    rungs_of,
    validation_lines,
    verdict_blocks,
)
from lleap.validation.results import BucketBias, StockPath, Validation

Ladders: TypeAlias = Sequence[Sequence[BucketBias]]

_COLOURS = {"des": "#1f2933", "leap": "#0072b2", "bucket": "#d55e00"}  # told apart with any colour vision
_GUIDE = "#7b8794"
_ENGINES = (
    'The DES simulates every event and is the ground truth. The engines "leap" and "bucket" (the scheme of Chiang, '
    "Lin and Long) step through time in buckets: the wider the bucket, the quicker and the rougher."
)
_TRAJECTORIES = (
    "Stock on hand in one run, with as much of the same luck as each engine can share. Each engine has the widest "
    "bucket that suits every metric, or else its smallest. The parts are those that the metrics are about, and "
    "those on which an engine strays most. Drag across a plot to look closer."
)
_METHOD = (
    "The bias is the mean of the engine less the DES, over runs with the same luck. Its interval allows for one more "
    "jump as large as the largest seen, so runs that all match do not prove a bias of zero. A bucket is within the "
    "tolerance if the whole interval is, and a verdict needs that of every smaller bucket too.",
    "A level is a bucket less the one twice as wide, over runs of its own. A kurtosis far above 3 means that rare "
    "runs make up its variance. Cost is the counted work of a run, with a run of the DES as 1. A bucket telescopes "
    "if independent runs give it one mean, whether it is paired with a wider bucket, a smaller one or the DES.",
    "A rate of 1 means that halving the bucket halves the bias or the variance, or doubles the cost. Rates are "
    "fitted only to points that stand clear of noise.",
)


class ValidationView:
    lines = staticmethod(validation_lines)

    def notebook(self, result: Validation) -> str:
        return fragment([*verdict_blocks(result), paragraph(f"{last_words(result)} {basis(result)}", "note")])

    def page(self, result: Validation, title: str) -> str:
        unit = result._study.model.time_unit
        blocks = [
            *_verdicts(result),
            *(block for metric in result.metrics for block in _metric(result, metric, unit)),
            *_cost(result, unit),
            *_trajectories(result._paths or (), unit),
            *method_blocks(_METHOD, last_words(result)),
        ]
        return page(title, "How far are the fast engines from the ground truth on this model?", blocks)


def _verdicts(result: Validation) -> Iterator[Block]:
    yield heading("Verdict")
    yield from verdict_blocks(result)
    yield paragraph(f"{_ENGINES} {basis(result)}", "note")


def _metric(result: Validation, metric: str, unit: str) -> Iterator[Block]:
    verdicts = [verdict for verdict in result.verdicts if verdict.metric == metric]
    ladders, tolerance = _ladders(result, metric), verdicts[0].tolerance
    limit = _guide("tolerance", ladders, tolerance)
    band = [limit, _guide("tolerance", ladders, -tolerance) | {"showlegend": False}]
    across, normal = _bucket_axis(ladders, unit), _guide("normal", ladders, 3)
    plots = [
        plot("Bias, with its interval", [*map(_bias_curve, ladders), *band], across, axis("engine less DES")),
        *_log_plot("The most that the bias may be", across, "far end of the interval", ladders, _far_end, limit),
        *_log_plot("Variance of each level", across, "variance", ladders, lambda rung: rung.level_variance),
        *_log_plot("Kurtosis of each level", across, "kurtosis", ladders, lambda rung: rung.kurtosis, normal),
    ]
    yield from (heading(metric), paragraph(des_mean(result, metric)), figures(plots))
    for verdict, rungs in zip(verdicts, ladders, strict=True):
        yield heading(f'The engine "{verdict.engine}"', 3)
        yield table(rung_rows(rungs))
        yield paragraph(rates(result, verdict), "note")


def _cost(result: Validation, unit: str) -> Iterator[Block]:
    ladders = _ladders(result, result.verdicts[0].metric)
    across, des = _bucket_axis(ladders, unit), _guide("DES", ladders, 1)
    yield heading("Cost")
    yield figures(
        _log_plot("Counted work of a run", across, "share of a DES run", ladders, lambda rung: rung.cost, des)
    )


def _ladders(result: Validation, metric: str) -> Ladders:
    return [rungs_of(result, verdict) for verdict in result.verdicts if verdict.metric == metric]


def _buckets(ladders: Ladders) -> list[float]:
    return sorted({rung.bucket for rungs in ladders for rung in rungs})


def _bucket_axis(ladders: Ladders, unit: str) -> Spec:
    buckets = _buckets(ladders)
    ticks = buckets[::-2] if len(buckets) > 7 else buckets
    return axis(f"bucket ({unit})", type="log", tickvals=ticks, ticktext=[f"{tick:.3g}" for tick in ticks])


def _log_plot(
    caption: str, across: Spec, title: str, ladders: Ladders, size: Callable[[BucketBias], float], *guides: Spec
) -> list[Plot]:
    """Zero has no place on a log scale, so there is no plot if nothing is above it."""
    curves = [_curve(rungs, lambda rung: size(rung) or math.nan) for rungs in ladders]
    if not any(any(curve["y"]) for curve in curves):
        return []
    traces = [*curves, *guides]
    return [plot(caption, traces, across, log_axis(title, (y or 0 for trace in traces for y in trace["y"])))]


def _far_end(rung: BucketBias) -> float:
    return max(abs(rung.low), abs(rung.high))


def _curve(rungs: Sequence[BucketBias], size: Callable[[BucketBias], float]) -> Spec:
    engine = rungs[0].engine
    return line(engine, (rung.bucket for rung in rungs), map(size, rungs), _COLOURS[engine], markers=True)


def _bias_curve(rungs: Sequence[BucketBias]) -> Spec:
    below, above = [rung.bias - rung.low for rung in rungs], [rung.high - rung.bias for rung in rungs]
    return with_error_bars(_curve(rungs, lambda rung: rung.bias), below, above)


def _guide(name: str, ladders: Ladders, height: float) -> Spec:
    buckets = _buckets(ladders)
    return line(name, (buckets[0], buckets[-1]), (height, height), _GUIDE, dash="dash", width=1)


def _trajectories(paths: Sequence[StockPath], unit: str) -> Iterator[Block]:
    yield heading("One run on each engine")
    if not paths:
        yield paragraph("The work ended before a run was traced.")
        return
    yield paragraph(_TRAJECTORIES, "note")
    across, up = axis(f"time ({unit})"), axis("on hand", rangemode="tozero")
    by_part = groupby(paths, lambda path: path.part)
    yield figures([plot(part, [_trajectory(path, unit) for path in each], across, up) for part, each in by_part])


def _trajectory(path: StockPath, unit: str) -> Spec:
    if path.bucket is None:  # broad and pale, so that it shows beneath an engine that follows it
        return line("DES", path.times, path.stock, _COLOURS["des"], shape="hv", width=4) | {"opacity": 0.3}
    name = f"{path.engine}, {duration(path.bucket, unit)}"
    return line(name, path.times, path.stock, _COLOURS[path.engine], width=1.3)
