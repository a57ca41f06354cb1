"""Plain runs on one engine."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, Literal

import numpy as np

from lleap.mlmc.problem import TRUTH, Floats, Job, split
from lleap.model.errors import ModelError
from lleap.model.hooks import Hooks
from lleap.studies.bucket_engines import BUCKET_ENGINES, missing_features
from lleap.studies.means import name_means, unreached_warnings
from lleap.studies.results import Mean, Simulation, TraceRow
from lleap.studies.sampler import Engines
from lleap.studies.stopping import Stopwatch
from lleap.studies.study import (
    ModelSource,
    Study,
    one_of,
    positive_number,
    prepare,
    refuse_hooks,
    reporter,
    whole_number,
)
from lleap.studies.workers.executors import AnyExecutor, check_executor

_MOST_RUNS = 10**8  # each run's values are kept
_RUNS_AT_ONCE = 2**16


def simulate(
    model: ModelSource,
    *,
    engine: Literal["des", "leap", "bucket"] = "des",
    bucket: float | None = None,
    runs: int = 1,
    trace: bool = False,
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

    `bucket` is the leap's step in time; the leap's interval leaves out its bias. `trace` records stock, backlog
    and starts on the DES. `metrics` replaces the model's list, and `set` the values of parameters. `hooks`
    are your own functions, for the DES to call. `progress` is called with the share of runs done. Ctrl-C ends
    the work early, with the runs made so far.
    `executor` makes the runs in place of the `workers`: any from `concurrent.futures`, or a Dask `Client`.
    """
    one_of("engine", engine, ("des", *BUCKET_ENGINES))
    runs = whole_number("runs", runs, 1, _MOST_RUNS)
    check_executor(executor)
    study = prepare(model, metrics, set, seed, workers, confidence, hooks)
    _refuse_mismatch(study, engine, bucket, trace)
    if trace and executor is not None:
        raise ModelError("A trace is made in this process alone. Leave out the executor or cluster, or the trace.")
    report = reporter(progress)
    stopwatch = Stopwatch(may_hang=study.hooks is not None)
    rows: list[TraceRow] = []
    values = _room_for(runs, study.quantities)
    with Engines(study, stopwatch.should_stop, None if engine == "des" else engine, executor) as engines:
        if engine == "des":
            engines.runner.prepare_des()
        else:
            bucket = _checked_bucket(engines, bucket)
        job, done = Job((bucket or TRUTH,), 0, range(runs)), 0
        with stopwatch:
            for batch in _traced(study, engines, job, stopwatch, rows) if trace else _batches(engines, job):
                values[done : done + len(batch)] = batch
                done += len(batch)
                report(done / runs)
    values = values[:done]
    means = _means(study, values)
    return Simulation(
        metrics=means,
        status="done" if done == runs else stopwatch.reason,
        seed=study.seed,
        seconds=stopwatch.seconds,
        confidence=study.confidence,
        warnings=(*study.warnings, *_agreement_warnings(study, values), *unreached_warnings(means)),
        engine=engine,
        bucket=bucket,
        runs=done,
        _study=study,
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
    if engine == "des":
        if bucket is not None:
            raise ModelError('The DES has no buckets. Choose the engine "leap", or leave out the bucket.')
        return
    if trace:
        raise ModelError('Only the DES can be traced. Choose the engine "des", or leave out the trace.')
    refuse_hooks(study, f'the engine "{engine}"', 'Choose the engine "des", or leave out the hooks.')
    if missing := missing_features(engine, study.model, study.metrics):
        raise ModelError(
            f'The engine "{engine}" lacks what this model uses: {"; ".join(missing)}. Choose the engine "des".'
        )


def _checked_bucket(engines: Engines, bucket: float | None) -> float:
    leap = engines.leap
    if bucket is None:
        return engines.plain_bucket()
    if positive_number("bucket", bucket) < leap.smallest_bucket:
        least = 1.01 * leap.smallest_bucket
        raise ModelError(f"bucket is {bucket:g}, which would take too much memory. Give {least:.3g} or more.")
    return min(float(bucket), leap.horizon)


def _batches(engines: Engines, job: Job) -> Iterator[Floats]:
    # The first run shows what the others will cost, and so how to batch them.
    for blocks in (job.blocks[:1], job.blocks[1:]):
        if blocks:
            for values in engines.run(split(Job(job.rungs, job.stream, blocks), engines)):
                yield values[0, :, 0]


def _traced(study: Study, engines: Engines, job: Job, stopwatch: Stopwatch, rows: list[TraceRow]) -> Iterator[Floats]:
    for number, luck in enumerate(engines.replications(job), 1):
        run = engines.runner.simulator.run(luck, trace=True, should_stop=stopwatch.should_stop)
        if run is None or stopwatch.should_stop():
            return
        rows.extend((number, *row) for row in run.trace or ())
        yield np.array([[*run.values, *(run.unreached[index] for index in study.timed)]])


def _agreement_warnings(study: Study, values: Floats) -> list[str]:
    """An interval of no width would pass for an exact answer."""
    if len(values) < 2 or not study.random:
        return []
    return [
        f"{metric.name} was the same in all {len(values):,} runs, but others may differ. "
        "For an interval that allows for them, use estimate."
        for metric, column in zip(study.metrics, values.T, strict=False)
        if column.min() == column.max()
    ]


def _means(study: Study, values: Floats) -> dict[str, Mean]:
    runs, quantities = values.shape
    unknown = np.full(quantities, math.nan)
    if runs and not study.random:
        return name_means(study, values[0], *np.zeros((3, quantities)))
    if runs < 2:
        return name_means(study, values[0] if runs else unknown, unknown, unknown, unknown)
    from scipy.special import stdtrit

    mean = values.mean(axis=0)
    slices = np.array_split(values, math.ceil(runs / _RUNS_AT_ONCE))  # as `std` would copy them all
    sd = np.sqrt(sum(((some - mean) ** 2).sum(axis=0) for some in slices) / (runs - 1))
    stderr = sd / math.sqrt(runs)
    half_width = stderr * stdtrit(runs - 1, (1 + study.confidence) / 2)
    return name_means(study, mean, stderr, half_width, sd)
