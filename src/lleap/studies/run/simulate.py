"""`simulate`, the entry point of `run`."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import chain
from typing import Any, Literal

import numpy as np

from lleap.arrays import Floats
from lleap.exact.support import missing_features
from lleap.execution.bottleneck import diagnose
from lleap.execution.bucket_engines import BUCKET_ENGINES, approximated_features
from lleap.execution.context import Execution
from lleap.execution.engines import Engines
from lleap.execution.means import name_means, ratio_warnings, unreached_warnings
from lleap.execution.observed import Observed
from lleap.execution.route import refuse_overlong_des
from lleap.execution.stopping import Stopwatch
from lleap.execution.study import ModelSource, Study, refuse_hooks
from lleap.execution.workers.executors import AnyExecutor
from lleap.mlmc.level import LEAST_RUNS
from lleap.mlmc.problem import TRUTH, Job, split
from lleap.model.arguments import one_of, positive_number, whole_number
from lleap.model.errors import ModelError
from lleap.model.hooks import Hooks
from lleap.model.readout import readings_of
from lleap.model.replication import Stopped
from lleap.studies.run.results import Simulation, TraceRow
from lleap.studies.run.view import VIEW

_MOST_RUNS = 10**8  # each run's values are kept
_RUNS_AT_ONCE = 2**16
_OBSERVED_RUNS = 10  # each takes a few times as long as a plain one
_OBSERVED_WORK = 1_000_000  # about three nominal seconds
_BIAS = "Buckets can add waits, and leave a bias that no interval here allows for. lleap estimate removes it."


def simulate(
    model: ModelSource,
    *,
    engine: Literal["des", "exact", "leap", "bucket"] = "des",
    bucket: float | None = None,
    runs: int = 1,
    trace: bool = False,
    time_shares: bool = False,
    metrics: str | Sequence[str] | None = None,
    set: Mapping[str, Any] | None = None,
    hooks: Hooks | None = None,
    seed: int | None = None,
    workers: int | None = None,
    executor: AnyExecutor | None = None,
    confidence: float = 0.95,
    progress: Callable[[float], None] | None = None,
) -> Simulation:
    """Run a model, a file or an example `runs` times, and return each metric's mean over those runs.

    The `engine` "exact" is the DES compiled, with the same results. `bucket` is the leap's step in time; the leap's
    interval leaves out its bias. On the first two engines, `trace` records stock, backlog and starts, and
    `time_shares` measures where each process's time goes, in the first few runs.
    `metrics` replaces the model's list, and `set` the values of parameters. `hooks` are your own functions, for the
    DES to call. `progress` is called with the share of runs done. Ctrl-C ends the work early, with the runs so far.
    `executor` makes the runs in place of the `workers`: any from `concurrent.futures`, or a Dask `Client`.
    """
    one_of("engine", engine, ("des", "exact", *BUCKET_ENGINES))
    runs = whole_number("runs", runs, 1, _MOST_RUNS)
    execution = Execution(seed, workers, confidence, progress, executor, hooks)
    has_buckets = engine in BUCKET_ENGINES
    study = execution.study(model, metrics, set).on("exact" if engine == "exact" else "des")
    _refuse_mismatch(study, engine, bucket, trace)
    if trace and executor is not None:
        raise ModelError("A trace is made in this process alone. Leave out the executor or cluster, or the trace.")
    rows: list[TraceRow] = []
    observed = Observed(study, _OBSERVED_RUNS if time_shares and not has_buckets else 0, _OBSERVED_WORK)
    values = _room_for(runs, study.quantities)
    with execution:
        engines = execution.engines(study, engine if has_buckets else None, with_des=not has_buckets)
        bucket = _checked_bucket(engines, bucket) if has_buckets else None
        job, done = Job((bucket or TRUTH,), 0, range(runs)), 0
        with execution.stopwatch as stopwatch:
            here = (
                () if executor is not None else _made_here(engines, job, stopwatch, observed, rows if trace else None)
            )
            for batch in chain(here, _batches(engines, job, stopwatch)):
                values[done : done + len(batch)] = batch
                done += len(batch)
                execution.progress(done / runs)
            if executor is not None:  # whose workers send back metrics alone
                observed.make(engines.runner, stopwatch.should_stop, done)
    values = values[:done]
    columns = _columns(study, values)
    means = name_means(study, *columns)
    diagnosis = diagnose(study.model, observed.runs)
    warnings = [*study.warnings, *_agreement_warnings(study, values), *unreached_warnings(means)]
    warnings += [*ratio_warnings(study, columns[0]), *_risk_warnings(study, done)]
    warnings += [_BIAS] if has_buckets else []
    if engine == "leap" and (rough := approximated_features(engine, study.model, study.metrics)):
        warnings.append(f"The leap only approximates {'; '.join(rough)}, so some bias remains at any bucket.")
    return Simulation(
        **execution.facts(study.on(None), VIEW, "done" if done == runs else stopwatch.reason, warnings),
        metrics=means,
        engine=engine,
        bucket=bucket,
        runs=done,
        bottleneck=diagnosis.bottleneck,
        observed_runs=diagnosis.runs,
        processes=diagnosis.processes,
        _observed=tuple(observed.runs),
        _values=values[:, : len(study.metrics)],
        _trace=rows if trace else None,
    )


def _room_for(runs: int, quantities: int) -> Floats:
    try:
        return np.empty((runs, quantities))
    except MemoryError:
        raise ModelError(
            f"runs is {runs:,}, whose values do not fit in memory. Ask for fewer runs or metrics, or use estimate."
        ) from None


def _refuse_mismatch(study: Study, engine: str, bucket: float | None, trace: bool) -> None:
    if engine != "des":
        refuse_hooks(study, f'the engine "{engine}"', 'Choose the engine "des", or leave out the hooks.')
    if engine in BUCKET_ENGINES:
        if trace:
            raise ModelError('Buckets cannot be traced. Choose the engine "des" or "exact", or leave out the trace.')
        return
    if bucket is not None:
        name = "The DES" if engine == "des" else "The exact engine"
        raise ModelError(f'{name} has no buckets. Choose the engine "leap", or leave out the bucket.')
    if engine == "exact" and (missing := missing_features(study.model, study.metrics)):
        raise ModelError(
            f'The engine "exact" lacks what this model uses: {"; ".join(missing)}. Choose the engine "des".'
        )
    refuse_overlong_des(study)


def _checked_bucket(engines: Engines, bucket: float | None) -> float:
    leap = engines.leap
    if bucket is None:
        return engines.plain_bucket()
    if positive_number("bucket", bucket) < leap.smallest_bucket:
        least = 1.01 * leap.smallest_bucket
        raise ModelError(f"bucket is {bucket:g}, which would take too much memory. Give {least:.3g} or more.")
    return min(float(bucket), leap.horizon)


def _made_here(
    engines: Engines, job: Job, stopwatch: Stopwatch, observed: Observed, rows: list[TraceRow] | None
) -> Iterator[Floats]:
    """The runs that are observed or traced, which come first."""
    runner, trace = engines.runner, rows is not None
    for block in job.blocks:
        if not (trace or observed.wants_more) or stopwatch.should_stop():
            return
        luck = engines.study.replications(replace(job, blocks=range(block, block + 1)))
        try:
            run = runner.truth.run_one(luck, stopwatch.should_stop, trace=trace, observe=observed.wants_more)
        except Stopped:
            return
        observed.keep(run)
        if rows is not None:
            rows.extend((block + 1, *row) for row in run.trace or ())
        engines.des.runs += 1
        engines.des.events += run.work
        yield runner.study.columns.rows(readings_of([run]))


def _batches(engines: Engines, job: Job, stopwatch: Stopwatch) -> Iterator[Floats]:
    """The runs not yet made. The first of all shows what the others will cost, and so how to batch them."""
    made = engines.des.runs
    for blocks in (job.blocks[made:1], job.blocks[max(made, 1) :]):
        if blocks and not stopwatch.should_stop():
            for values in engines.run(split(replace(job, blocks=blocks), engines)):
                yield values[0, :, 0]


def _agreement_warnings(study: Study, values: Floats) -> list[str]:
    """Warn of intervals of no width, which would pass for exact."""
    if len(values) < 2 or not study.random:
        return []
    return [
        f"{metric.name} was the same in all {len(values):,} runs, but others may differ. "
        "For an interval that allows for them, use estimate."
        for metric, column in zip(study.metrics, values.T, strict=False)
        if column.min() == column.max()
    ]


def _risk_warnings(study: Study, runs: int) -> list[str]:
    if runs < 2:
        return []
    if study.stated_risks.least_runs <= max(runs, LEAST_RUNS):
        return study.stated_risks.warnings(runs)
    return [
        f"The model names a risk that {runs:,} runs may have missed, and their intervals leave that out. "
        f"Make {study.stated_risks.least_runs:,} runs, or use estimate."
    ]


def _columns(study: Study, values: Floats) -> Floats:
    """The mean, standard error, half-width and spread of each quantity, as four rows."""
    (runs, quantities), ratios = values.shape, study.columns.ratios
    if runs < 2 or not study.random:
        errors = np.full((3, quantities), 0.0 if runs and not study.random else math.nan)
        return np.vstack([values[0] if runs else errors[0], errors])
    from scipy.special import stdtrit

    plain = values.mean(axis=0)
    mean, squares = ratios.pooled(plain), np.zeros((2, quantities))
    for some in np.array_split(values, math.ceil(runs / _RUNS_AT_ONCE)):  # as `std` would copy them all
        squares += ((some - plain) ** 2).sum(axis=0), ((ratios.linear(some, plain) - mean) ** 2).sum(axis=0)
    sd, stderr = np.sqrt(squares / (runs - 1) / [[1], [runs]])
    return np.array([mean, stderr, stderr * stdtrit(runs - 1, (1 + study.confidence) / 2), sd])
