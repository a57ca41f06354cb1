"""A `Validation` as text and HTML."""

import math
from collections.abc import Callable, Iterator, Sequence
from itertools import groupby
from typing import TypeAlias

from lleap.report.formula import formula_blocks, formula_lines
from lleap.report.page import Block, figures, finding, fragment, heading, page, paragraph, table
from lleap.report.plots import Plot, Spec, axis, line, log_axis, plot, with_error_bars
from lleap.report.study_view import method_blocks
from lleap.report.terminal import ending
from lleap.report.text import counted, decimals_for, number, short, table as text_table, wrapped
from lleap.report.words import duration, units_word
from lleap.validation.results import BucketBias, StockPath, Validation, Verdict

Ladders: TypeAlias = Sequence[Sequence[BucketBias]]

_COLOURS = {
    "des": "#1f2933",
    "exact": "#009e73",
    "leap": "#0072b2",
    "bucket": "#d55e00",
}  # told apart with any colour vision
_GUIDE = "#7b8794"
_STYLES = {"within": "good", "outside": "bad", "unsure": "unsure"}
_EXACT_STYLES = {True: "good", False: "bad", None: "unsure"}
_WITHIN = {True: "yes", False: "no", None: "?"}
_TELESCOPES = {True: "yes", False: "NO", None: "?"}
_ENGINES = (
    'The DES simulates every event and is the ground truth. It is written in SimPy, and the engine "exact" is the '
    'same rules compiled. The engines "leap" and "bucket" (the scheme of Chiang, Lin and Long) step through time in '
    "buckets: the wider the bucket, the quicker and the rougher."
)
_UNLISTED = "Buckets that gave the same as their neighbours in every run are not listed."
_EXACT_TRAJECTORIES = "Stock on hand in the first run, on SimPy and on the exact engine."
_EXACT_METHOD = (
    "The exact engine and SimPy make the same runs with the same luck. They are equal if no metric differs in any "
    "run by more than 1e-9, as a share of its value where that is above 1."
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
    "fitted only to points that stand clear of noise. A rate's interval allows for their noise and for their scatter "
    "about a line, and is given only if they are enough.",
)


class ValidationView:
    def lines(self, result: Validation) -> list[str]:
        lines = [line for engine, text, _ in _findings(result) for line in wrapped(text, f"{engine + ':':8}")]
        lines += ["", _ending(result), *wrapped(_basis(result)), *wrapped(_estimate(result))]
        lines += formula_lines(result.formula, result.metrics)
        for verdict in result.verdicts:
            title = f'{verdict.metric} on the engine "{verdict.engine}". {_des_mean(result, verdict.metric)}'
            rows = _rung_rows(_rungs_of(result, verdict))
            lines += ["", *wrapped(title), *text_table(rows), *wrapped(_rates(result, verdict))]
        return lines

    def notebook(self, result: Validation) -> str:
        note = f"{_ending(result)} {_basis(result)} {_estimate(result)}"
        return fragment([*_verdict_blocks(result), paragraph(note, "note")])

    def page(self, result: Validation, title: str) -> str:
        unit = result._study.model.time_unit
        blocks = list(_verdicts(result))
        if result.verdicts:
            blocks += [block for metric in result.metrics for block in _metric(result, metric, unit)]
            blocks += _cost(result, unit)
        blocks += _trajectories(result._paths or (), unit, _TRAJECTORIES if result.verdicts else _EXACT_TRAJECTORIES)
        method = [*([_EXACT_METHOD] if result.exact else []), *(_METHOD if result.verdicts else ())]
        blocks += method_blocks(method, _ending(result))
        return page(title, "How far are the fast engines from the ground truth on this model?", blocks)


def _findings(result: Validation) -> list[tuple[str, str, str]]:
    """Each as its engine, its text and its style, with the exact engine's first."""
    found = [("exact", result.exact.text, _EXACT_STYLES[result.exact.equal])] if result.exact else []
    found += [(verdict.engine, verdict.text, _STYLES[verdict.outcome]) for verdict in result.verdicts]
    found += [(engine, f"Left out. {reason}", "unsure") for engine, reason in result.left_out.items()]
    return sorted(found, key=lambda each: each[0] != "exact")


def _verdict_blocks(result: Validation) -> Iterator[Block]:
    yield from (finding(*each) for each in _findings(result))
    yield from formula_blocks(result.formula, result.metrics)
    if result.status != "done":
        yield paragraph(_ending(result), "warning")
    yield from (paragraph(warning, "warning") for warning in result.warnings)


def _ending(result: Validation) -> str:
    return ending(result, seeks_tolerance=False)


def _rungs_of(result: Validation, verdict: Verdict) -> list[BucketBias]:
    return [rung for rung in result.rungs if (rung.metric, rung.engine) == (verdict.metric, verdict.engine)]


def _is_deterministic(result: Validation) -> bool:
    """Whether the model has no chance in it."""
    return result.runs == 1 and all(mean.stderr == 0 for mean in result.metrics.values())


def _basis(result: Validation) -> str:
    """What the verdicts rest on."""
    if _is_deterministic(result):
        runs = f"Nothing in the model is random, so one run of the DES is enough, made by {_maker(result)}."
    else:
        runs = f"{counted(result.runs, 'run')} of the DES, made by {_maker(result)}."
    if not result.verdicts:
        return runs
    if result._study.is_exact and not result.exact:
        runs += " That was not checked against SimPy."
    intervals = "" if _is_deterministic(result) else f" Intervals are {100 * result.confidence:g}%."
    checks = {rung.telescopes for rung in result.rungs}
    check = "failed" if False in checks else "needs more runs" if None in checks else "passed"
    return f"{runs}{intervals} The telescoping check {check}."


def _maker(result: Validation) -> str:
    is_faulty = result.exact and result.exact.equal is False
    return "the exact engine" if result._study.is_exact and result.verdicts and not is_faulty else "SimPy"


def _estimate(result: Validation) -> str:
    """Which buckets `estimate` would use, as far as that is known."""
    study, used = result._study, result.estimate_buckets
    truth = "the exact engine" if study.is_exact else "SimPy"

    def leap_at(buckets: Sequence[float]) -> str:
        *wider, last = (f"{bucket:.4g}" for bucket in buckets)
        widths = f"{', '.join(wider)} and {last}" if wider else last
        return f"the leap at {widths} {units_word(study.model.time_unit, buckets[-1])}".rstrip()

    said = []
    if "des" in used:
        engines = f"{leap_at(used['des'])}, corrected by {truth}" if used["des"] else f"{truth} alone"
        said.append(f"At this tolerance, estimate would use {engines}.")
    if "extrapolate" in used:
        who = "With --truth extrapolate it" if said else "At this tolerance, estimate would extrapolate, and"
        said.append(f"{who} would start from {leap_at(used['extrapolate'])}.")
    return " ".join(said)


def _des_mean(result: Validation, metric: str) -> str:
    mean = result.metrics[metric]
    if math.isnan(mean.value):
        return "No run of the DES has ended."
    half_width = max(mean.high - mean.value, mean.value - mean.low)
    if not half_width > 0:
        return f"The DES gives {number(mean.value)}."
    decimals = decimals_for(half_width)
    return f"The DES gives {number(mean.value, decimals)} +/- {number(half_width, decimals)}."


def _rung_rows(rungs: Sequence[BucketBias]) -> list[Sequence[str]]:
    """With a head, and without the columns that have nothing to say."""
    columns = [
        ("bucket", [f"{rung.bucket:.4g}" for rung in rungs]),
        ("bias", [short(rung.bias) for rung in rungs]),
        ("+/-", [short((rung.high - rung.low) / 2, 2) for rung in rungs]),
        ("within", [_WITHIN[rung.within] for rung in rungs]),
        ("level runs", [f"{rung.level_runs:,}" if rung.level_runs else "-" for rung in rungs]),
        ("level mean", [short(rung.level_mean) for rung in rungs]),
        ("variance", [short(rung.level_variance) for rung in rungs]),
        ("kurtosis", [short(rung.kurtosis, 2) for rung in rungs]),
        ("cost", [short(rung.cost, 2) for rung in rungs]),
        ("telescopes", [_TELESCOPES[rung.telescopes] for rung in rungs]),
    ]
    dull = {"bias": set(), "telescopes": {"yes"}}
    shown = [(title, *cells) for title, cells in columns if {*cells} - dull.get(title, {"0", "-"})]
    return list(zip(*shown, strict=True))


def _rates(result: Validation, verdict: Verdict) -> str:
    if verdict.exact_up_to:
        found = [
            f"bias exact up to {verdict.exact_up_to:.4g}" + ("" if _is_deterministic(result) else " in these runs")
        ]
    else:
        found = [f"bias {_rate(verdict.bias_rate, verdict.bias_rate_low, verdict.bias_rate_high)}"]
        variance = _rate(verdict.variance_rate, verdict.variance_rate_low, verdict.variance_rate_high)
        found += [] if _is_deterministic(result) else [f"variance {variance}"]
    rungs = _rungs_of(result, verdict)
    has_gaps = rungs[0].level_runs or rungs[0].bucket > 2 ** (len(rungs) - 1) * rungs[-1].bucket
    return f"Rates: {', '.join(found)}, cost {_rate(verdict.cost_rate)}. {_UNLISTED if has_gaps else ''}".rstrip()


def _rate(rate: float, low: float = math.nan, high: float = math.nan) -> str:
    if math.isnan(rate):
        return "too little to fit"
    return number(rate, 1) if math.isnan(low) else f"{number(rate, 2)} ({number(low, 2)} to {number(high, 2)})"


def _verdicts(result: Validation) -> Iterator[Block]:
    yield heading("Verdict")
    yield from _verdict_blocks(result)
    if used := _estimate(result):
        yield paragraph(used)
    yield paragraph(f"{_ENGINES} {_basis(result)}", "note")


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
    yield from (heading(metric), paragraph(_des_mean(result, metric)), figures(plots))
    for verdict, rungs in zip(verdicts, ladders, strict=True):
        yield heading(f'The engine "{verdict.engine}"', 3)
        yield table(_rung_rows(rungs))
        yield paragraph(_rates(result, verdict), "note")


def _cost(result: Validation, unit: str) -> Iterator[Block]:
    ladders = _ladders(result, result.verdicts[0].metric)
    across, des = _bucket_axis(ladders, unit), _guide("DES", ladders, 1)
    yield heading("Cost")
    yield figures(
        _log_plot("Counted work of a run", across, "share of a DES run", ladders, lambda rung: rung.cost, des)
    )


def _ladders(result: Validation, metric: str) -> Ladders:
    return [_rungs_of(result, verdict) for verdict in result.verdicts if verdict.metric == metric]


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


def _trajectories(paths: Sequence[StockPath], unit: str, note: str) -> Iterator[Block]:
    yield heading("One run on each engine")
    if not paths:
        yield paragraph("The work ended before a run was traced.")
        return
    yield paragraph(note, "note")
    across, up = axis(f"time ({unit})"), axis("on hand", rangemode="tozero")
    by_part = groupby(paths, lambda path: path.part)
    yield figures([plot(part, [_trajectory(path, unit) for path in each], across, up) for part, each in by_part])


def _trajectory(path: StockPath, unit: str) -> Spec:
    if path.engine == "des":  # broad and pale, so that it shows beneath an engine that follows it
        return line("DES", path.times, path.stock, _COLOURS["des"], shape="hv", width=4) | {"opacity": 0.3}
    if path.bucket is None:
        return line(path.engine, path.times, path.stock, _COLOURS[path.engine], shape="hv", width=1.3)
    name = f"{path.engine}, {duration(path.bucket, unit)}"
    return line(name, path.times, path.stock, _COLOURS[path.engine], width=1.3)
