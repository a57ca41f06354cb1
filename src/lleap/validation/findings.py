"""One engine's bias at each bucket, and its verdict, for one metric."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from itertools import groupby, pairwise, takewhile
from typing import Literal

import numpy as np

from lleap.arrays import Floats
from lleap.execution.tolerance import Tolerance
from lleap.report.words import duration
from lleap.validation import statistics
from lleap.validation.results import BucketBias, Verdict
from lleap.validation.sampling import Ladder
from lleap.validation.statistics import LevelShape, Measured, Rate, differences, fitted_rate, rate_with_interval

_ROUNDING = 1e-9  # of the largest value: differences below it are the arithmetic's


@dataclass(frozen=True)
class MetricQuestion:
    """What is asked about one metric. `truth` is its value in each DES run, and `index` its place in a run."""

    metric: str
    index: int
    truth: Floats
    tolerance: Tolerance
    confidence: float
    random: bool
    time_unit: str

    @property
    def noise(self) -> float:
        return _ROUNDING * float(np.abs(self.truth).max(initial=1.0))

    @property
    def bound(self) -> float:
        """The tolerance in the metric's units."""
        if not self.tolerance.relative:
            return self.tolerance.absolute
        return self.tolerance.relative * abs(self.des_mean().mean)

    def des_mean(self) -> Measured:
        if not self.random:
            return statistics.certain_mean(self.truth)
        return statistics.guarded_mean(self.truth, self.confidence, statistics.largest_jump(self.truth, self.noise))


def examine(question: MetricQuestion, ladder: Ladder, des_cost: float, checks: int) -> tuple[Verdict, list[BucketBias]]:
    """Judge one engine on one metric, and list the buckets that tell something.

    `checks` counts the study's telescoping checks, at most two for each rung.
    """
    paired = ladder.paired.pooled_values(question.index, len(question.truth))
    levels = [level.pooled_values(question.index) for level in ladder.levels]
    own_paired, *own_levels = (each.values(question.index) for each in (ladder.paired, *ladder.levels))
    gaps = [differences(values, question.truth, question.noise) for values in paired]
    terms = [np.empty(0), *(differences(finer, coarser, question.noise) for finer, coarser in levels[1:])]
    biases = _biases(question, ladder, gaps, terms)
    shapes = [statistics.shape(each, question.noise, question.random) for each in terms]
    rungs = []
    for step, (bucket, bias, shape) in enumerate(zip(ladder.buckets, biases, shapes, strict=True)):
        as_coarser = [own_paired[step], *(level[1] for level in own_levels[step + 1 : step + 2])]
        rungs.append(
            BucketBias(
                metric=question.metric,
                engine=ladder.tested.name,
                bucket=bucket,
                bias=bias.mean,
                low=bias.mean - bias.half_width,
                high=bias.mean + bias.half_width,
                within=_is_within(bias, question),
                level_runs=shape.runs,
                level_mean=shape.mean,
                level_variance=shape.variance,
                kurtosis=shape.kurtosis,
                cost=ladder.tested.engines.cost([bucket]) / des_cost,
                telescopes=_telescopes(question, own_levels[step][0], as_coarser, checks),
            )
        )
    verdict = _verdict(question, rungs, gaps, biases, shapes)
    steps = [differences(finer, wider, question.noise) for wider, finer in pairwise(own_paired)]
    same = [len(step) > 0 and not step.any() and not term.any() for step, term in zip(steps, terms[1:], strict=True)]
    return verdict, _telling(rungs, same, {*ladder.used, verdict.bucket, verdict.exact_up_to})


def _telling(rungs: Sequence[BucketBias], same: Sequence[bool], named: Collection[float | None]) -> list[BucketBias]:
    """Of a row of buckets that gave the `same` as the next in every run, only its edges and those `named` elsewhere."""
    alike = [
        is_same and (wider.within, wider.telescopes) == (finer.within, finer.telescopes)
        for is_same, (wider, finer) in zip(same, pairwise(rungs), strict=True)
    ]
    inside = map(all, pairwise([True, *alike, False]))
    return [
        rung
        for rung, is_inside in zip(rungs, inside, strict=True)
        if not is_inside or rung.bucket in named or rung.telescopes is False
    ]


def _biases(
    question: MetricQuestion, ladder: Ladder, gaps: Sequence[Floats], terms: Sequence[Floats]
) -> list[Measured]:
    """The levels have more runs than the DES, so a jump between a bucket and its half is charged to the bucket."""
    if not question.random:
        return [statistics.certain_mean(each) for each in gaps]
    largest = statistics.largest_jump(question.truth, question.noise)
    unseen = statistics.unseen_jumps(gaps, ladder.buckets, question.noise, largest, ladder.tested.converges)
    jumps = map(max, unseen, [*map(statistics.reach, terms[1:]), 0.0])
    return [statistics.guarded_mean(each, question.confidence, jump) for each, jump in zip(gaps, jumps, strict=True)]


def _is_within(bias: Measured, question: MetricQuestion) -> bool | None:
    """Yes by the interval's far end, no by its near end, and otherwise not known."""
    bound = question.bound + question.noise
    if abs(bias.mean) + bias.half_width <= bound:
        return True
    return False if abs(bias.mean) - bias.half_width > bound else None


def _telescopes(question: MetricQuestion, as_finer: Floats, as_coarser: Sequence[Floats], checks: int) -> bool | None:
    """The estimator may put the DES above any bucket, so each is checked beside it as well as beside the next."""
    gaps = [differences(as_finer, other, question.noise) for other in as_coarser]
    if question.random:
        answers = [statistics.same_mean(each, checks) for each in gaps]
    else:
        answers = [not each.any() for each in gaps if len(each)]
    known = [answer for answer in answers if answer is not None]
    return all(known) if known else None


def _verdict(
    question: MetricQuestion,
    rungs: Sequence[BucketBias],
    gaps: Sequence[Floats],
    biases: Sequence[Measured],
    shapes: Sequence[LevelShape],
) -> Verdict:
    buckets = [rung.bucket for rung in rungs]
    safe = _from_the_smallest(buckets, (rung.within is True for rung in rungs))
    matching = _from_the_smallest(buckets, (len(each) > question.random and not each.any() for each in gaps))
    exact_up_to = matching[-1] if len(matching) > 1 else None  # one bucket may match by accident
    outcome: Literal["within", "outside", "unsure"]
    outcome = "within" if safe else "outside" if rungs[-1].within is False else "unsure"
    bias_rate = Rate() if exact_up_to else _bias_rate(question, buckets, gaps, biases)
    variance_rate = Rate() if exact_up_to else _variance_rate(question, buckets, shapes)
    return Verdict(
        metric=question.metric,
        engine=rungs[0].engine,
        outcome=outcome,
        text=_verdict_text(rungs, len(safe), question.tolerance, question.time_unit),
        bucket=safe[-1] if safe else None,
        tolerance=question.bound,
        exact_up_to=exact_up_to,
        bias_rate=bias_rate.value,
        variance_rate=variance_rate.value,
        cost_rate=-fitted_rate([(rung.bucket, rung.cost) for rung in rungs]),
        bias_rate_low=bias_rate.low,
        bias_rate_high=bias_rate.high,
        variance_rate_low=variance_rate.low,
        variance_rate_high=variance_rate.high,
    )


def _verdict_text(rungs: Sequence[BucketBias], safe: int, tolerance: Tolerance, unit: str) -> str:
    """`rungs` are widest first, and the last `safe` of them are within the tolerance."""
    bound = f"{100 * tolerance.relative:g}%" if tolerance.relative else f"{tolerance.absolute:g}"
    claim = f"{rungs[0].metric} within {bound}"
    if safe:
        text = f"Buckets up to {duration(rungs[-safe].bucket, unit)} keep {claim}."
        if safe < len(rungs) and rungs[-safe - 1].within is None:
            return f"{text} For {duration(rungs[-safe - 1].bucket, unit)} the runs are too few to tell."
        return text
    smallest = duration(rungs[-1].bucket, unit)
    if rungs[-1].within is None:
        return f"The runs are too few to tell whether even a bucket of {smallest} keeps {claim}."
    if any(rung.within is not False for rung in rungs):
        return f"No bucket can be trusted to keep {claim}: the smallest tried, {smallest}, does not."
    return f"No bucket keeps {claim}, down to {smallest}."


def _from_the_smallest(buckets: Sequence[float], holds: Iterable[bool]) -> list[float]:
    """The buckets, smallest first, up to the first for which it does not hold."""
    upwards = reversed(list(zip(buckets, holds, strict=True)))
    return [bucket for bucket, _ in takewhile(lambda pair: pair[1], upwards)]


def _bias_rate(
    question: MetricQuestion, buckets: Sequence[float], gaps: Sequence[Floats], biases: Sequence[Measured]
) -> Rate:
    """A bias that changes sign is small there by accident, so only the longest stretch of one sign counts."""
    clear = [step for step, bias in enumerate(biases) if bias.is_clear][::-1]
    steps = max((list(each) for _, each in groupby(clear, lambda step: biases[step].mean > 0)), key=len, default=[])
    covariance = np.zeros((len(steps), len(steps)))
    if question.random and len(steps) > 1:
        covariance += np.cov([gaps[step] / biases[step].mean for step in steps]) / len(gaps[0])
    return rate_with_interval([(buckets[step], biases[step].mean) for step in steps], covariance, question.confidence)


def _variance_rate(question: MetricQuestion, buckets: Sequence[float], shapes: Sequence[LevelShape]) -> Rate:
    clear = {bucket: shape for bucket, shape in zip(buckets, shapes, strict=True) if shape.is_clear}
    covariance = np.diag([(shape.kurtosis - 1) / shape.runs for shape in clear.values()])
    points = [(bucket, shape.variance) for bucket, shape in clear.items()]
    return rate_with_interval(points, covariance, question.confidence)
