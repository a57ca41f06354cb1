"""Makes the runs that a report plots. Their number is set by counted work, not time, so a seed gives one page."""

from collections.abc import Mapping, Sequence
from contextlib import ExitStack, suppress
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from lleap.analysis.effort import expected_events
from lleap.arrays import Floats
from lleap.execution.bottleneck import Diagnosis, diagnose
from lleap.execution.bucket_engines import missing_features
from lleap.execution.engines import Engines
from lleap.execution.lost_hooks import has_lost_hooks
from lleap.execution.observed import Observed
from lleap.execution.runner import Runner, Task
from lleap.execution.study import Study
from lleap.mlmc.problem import TRUTH, Job, split
from lleap.model.errors import ModelError
from lleap.model.replication import Replication
from lleap.report.stock_levels import StockLevels, des_levels, parts_to_plot

# Each budget of work is about three nominal seconds. SimPy's holds for the exact engine too, since SimPy may be
# standing in for it. Only a model too large to get a fair picture from that draws on the exact engine's own.
_SIMPY_WORK, _EXACT_WORK = 400_000, 100_000_000
_SETUP_WORK = 40  # what it costs SimPy to begin a run
_MOST_OBSERVED, _FAIR_OBSERVED = 200, 20
_MOST_SAMPLES, _FAIR_SAMPLES = 2_000, 100
_LEAP_RUNS, _LEAP_SECONDS = 2_000, 3.0
_ENOUGH_FOR_A_BAND = 5
_LEAP_PATHS = 20
_MOST_HALVINGS, _RUNS_BEFORE_HALVING = 3, 1_000
_LONGEST_DES_RUN = 15.0  # nominal seconds
_LOST_HOOKS = "the result was pickled or copied, which leaves its hooks behind."


class Source(NamedTuple):
    """Where some runs came from. `bucket` is None for the DES."""

    runs: int
    engine: str = "des"
    bucket: float | None = None


class OwnRuns(NamedTuple):
    """Runs that the study has made already, which are used first. `values` is (runs, metrics)."""

    observed: Sequence[Replication]
    values: Floats
    source: Source


@dataclass(frozen=True)
class PictureRuns:
    """The data for a report's plots. `samples` is (runs, metrics). An `obstacle` says what stopped the DES."""

    study: Study
    diagnosis: Diagnosis
    stock: StockLevels
    stock_source: Source
    backlog: StockLevels
    backlog_source: Source
    samples: Floats
    samples_source: Source
    obstacle: str | None


def runs_for_pictures(study: Study, made: OwnRuns | None = None) -> PictureRuns:
    study, own = study.on(None), made.observed if made else ()
    runner = Runner(study, None)
    with ExitStack() as stack:
        leap = _Leap(study, stack)
        runs, obstacle = _observed_runs(runner, own, leap)
        diagnosis = diagnose(study.model, own or runs)
        stock, backlog = des_levels(study.model, runs)
        stock_source = des = Source(len(runs))
        if len(runs) < (_ENOUGH_FOR_A_BAND if study.random else 1) and leap.affordable_runs() > len(runs):
            stock, stock_source = leap.stock(diagnosis)
        else:
            stock = stock.of(parts_to_plot(study, diagnosis, stock))
        samples, source = _samples(made, runner, runs, leap)
    return PictureRuns(study, diagnosis, stock, stock_source, backlog, des, samples, source, obstacle)


def _observed_runs(runner: Runner, own: Sequence[Replication], leap: "_Leap") -> tuple[list[Replication], str | None]:
    study = runner.study
    observed = Observed(study, _MOST_OBSERVED, _SIMPY_WORK, own)
    if has_lost_hooks(study):
        return observed.runs, _LOST_HOOKS
    try:
        if not own and leap.foresees_a_long_des_run():
            return [], "one run would take too long."
        observed.make(runner, lambda: False, _MOST_OBSERVED)
        if study.is_exact:
            observed = Observed(study, _FAIR_OBSERVED, _EXACT_WORK // 2, observed.runs)
            observed.make(runner, lambda: False, _FAIR_OBSERVED)
    except ModelError as error:
        return observed.runs, f"run {len(observed.runs) + 1} failed. {error}"
    return observed.runs, None


def _samples(made: OwnRuns | None, runner: Runner, runs: Sequence[Replication], leap: "_Leap") -> tuple[Floats, Source]:
    """The study's own runs if they are many, or else the DES's, or the leap's if both are too few."""
    study, own = runner.study, made.source.runs if made else 0
    on_des = _affordable_samples(study, runs)
    if study.random and max(own, on_des) < _FAIR_SAMPLES and leap.affordable_runs() > max(own, on_des):
        return leap.samples()
    if made and (own > min(on_des, _MOST_OBSERVED)):
        return made.values, made.source
    values = _des_samples(runner, runs, on_des)
    return values, Source(len(values))


def _affordable_samples(study: Study, runs: Sequence[Replication]) -> int:
    if not (runs and study.random and study.is_exact):
        return len(runs)
    work = _SETUP_WORK + sum(run.work for run in runs) // len(runs)
    return max(len(runs), min(_SIMPY_WORK // work, _MOST_SAMPLES), min(_EXACT_WORK // work, _FAIR_SAMPLES))


def _des_samples(runner: Runner, runs: Sequence[Replication], wanted: int) -> Floats:
    """The metrics of the observed runs, and of the ones after them."""
    study, values = runner.study, np.array([run.values for run in runs])
    with suppress(ModelError):  # a run that fails takes only the further ones with it
        if wanted > len(runs) and (more := runner.run(Task(Job((TRUTH,), 0, range(len(runs), wanted))))):
            return np.concatenate([values, more.values[0, :, 0, : len(study.metrics)]])
    return values


class _Leap:
    """Runs on the leap, for a model of such volume that the DES gives too few. The engine is built on first use."""

    def __init__(self, study: Study, stack: ExitStack) -> None:
        self._can_run = study.hooks is None and not missing_features("leap", study.model, study.metrics)
        self._study = study
        self._stack = stack

    def foresees_a_long_des_run(self) -> bool:
        """It sees where a run ends early, but is worth compiling for that only if a whole one has many events."""
        has_many = self._can_run and expected_events(self._study.model)[0] > _EXACT_WORK / 4
        return has_many and self._engines.cost([TRUTH]) > _LONGEST_DES_RUN

    def affordable_runs(self) -> int:
        return min(int(_LEAP_SECONDS / self._engines.cost([self._bucket])), _LEAP_RUNS) if self._can_run else 0

    def samples(self) -> tuple[Floats, Source]:
        engines, bucket, runs = self._engines, self._bucket, self.affordable_runs()
        batches = engines.run(split(Job((bucket,), 0, range(runs)), engines))
        values = np.concatenate([batch[0, :, 0, : len(self._study.metrics)] for batch in batches])
        return values, Source(runs, "leap", bucket)

    def stock(self, diagnosis: Diagnosis) -> tuple[StockLevels, Source]:
        """The first run chooses the parts, so that the paths of thousands need not be kept."""
        study, engines, bucket = self._study, self._engines, self._bucket
        runs = min(_LEAP_PATHS if study.random else 1, self.affordable_runs())
        replications = engines.study.replications(Job((), 0, range(runs)))
        kept: dict[str, list[Floats]] = {}
        for run in range(runs):
            times, stock = engines.leap.stock_paths(replications[run : run + 1], bucket)
            if not run:
                first: Mapping[str, Floats] = {part: path[None] for part, path in stock.items()}
                kept = {part: [] for part in parts_to_plot(study, diagnosis, StockLevels(times, first))}
            for part, paths in kept.items():
                paths.append(stock[part])
        levels = StockLevels(times, {part: np.array(paths) for part, paths in kept.items()})
        return levels.thinned(), Source(runs, "leap", bucket)

    @cached_property
    def _engines(self) -> Engines:
        return self._stack.enter_context(Engines(self._study, lambda: False, "leap"))

    @cached_property
    def _bucket(self) -> float:
        """The usual one, or a smaller one where there is work to spare."""
        engines, usual = self._engines, self._engines.plain_bucket()
        smaller = [usual / 2**halvings for halvings in range(1, _MOST_HALVINGS + 1)]
        most = _LEAP_SECONDS / _RUNS_BEFORE_HALVING
        return min(
            (each for each in smaller if engines.can_run([each]) and engines.cost([each]) <= most), default=usual
        )
