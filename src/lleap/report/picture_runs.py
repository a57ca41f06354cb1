"""Makes the runs that a report plots. Their number is set by counted work, not time, so a seed gives one page."""

from collections.abc import Mapping, Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from lleap.arrays import Floats
from lleap.execution.bottleneck import Diagnosis, diagnose
from lleap.execution.bucket_engines import missing_features
from lleap.execution.engines import Engines
from lleap.execution.lost_hooks import has_lost_hooks
from lleap.execution.observed import Observed
from lleap.execution.runner import Runner
from lleap.execution.study import Study
from lleap.mlmc.problem import TRUTH, Job, split
from lleap.model.errors import ModelError
from lleap.model.replication import Replication
from lleap.report.stock_levels import StockLevels, des_levels, parts_to_plot

_DES_RUNS, _DES_WORK = 200, 1_000_000  # about three nominal seconds
_LEAP_RUNS, _LEAP_SECONDS = 2_000, 3.0
_ENOUGH_FOR_A_HISTOGRAM, _ENOUGH_FOR_A_BAND = 100, 5
_LEAP_PATHS = 20
_MOST_HALVINGS, _RUNS_BEFORE_HALVING = 3, 1_000
_LONGEST_DES_RUN = 60.0  # nominal seconds
_CHECKS_BEFORE_DOUBT = 2_000  # the DES makes one about every nominal millisecond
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
    own = made.observed if made else ()
    with ExitStack() as stack:
        leap = _Leap(study, stack)
        runs, obstacle = _des_runs(study, own, leap)
        diagnosis = diagnose(study.model, own or runs)
        stock, backlog = des_levels(study.model, runs)
        stock_source = des = Source(len(runs))
        if len(runs) < (_ENOUGH_FOR_A_BAND if study.random else 1) and leap.affordable_runs() > len(runs):
            stock, stock_source = leap.stock(diagnosis)
        else:
            stock = stock.of(parts_to_plot(study, diagnosis, stock))
        samples, source = _samples(made, study, runs, leap)
    return PictureRuns(study, diagnosis, stock, stock_source, backlog, des, samples, source, obstacle)


def _des_runs(study: Study, own: Sequence[Replication], leap: "_Leap") -> tuple[list[Replication], str | None]:
    observed, checks = Observed(study, _DES_RUNS, _DES_WORK, own), 0

    def is_too_slow() -> bool:
        """The leap can tell how long a run will be, but is not worth compiling for that until one drags on."""
        nonlocal checks
        checks += 1
        return checks > _CHECKS_BEFORE_DOUBT and not observed.runs and leap.foresees_a_long_des_run

    if has_lost_hooks(study):
        return observed.runs, _LOST_HOOKS
    try:
        observed.make(Runner(study, None), is_too_slow, _DES_RUNS)
    except ModelError as error:
        return observed.runs, f"run {len(observed.runs) + 1} failed. {error}"
    return observed.runs, None if observed.runs else "one run would take too long."


def _samples(made: OwnRuns | None, study: Study, runs: Sequence[Replication], leap: "_Leap") -> tuple[Floats, Source]:
    values, source = np.array([run.values for run in runs]), Source(len(runs))
    if made and made.source.runs > source.runs:
        values, source = made.values, made.source
    if source.runs < _ENOUGH_FOR_A_HISTOGRAM and study.random and leap.affordable_runs() > source.runs:
        return leap.samples()
    return values, source


class _Leap:
    """Runs on the leap, for when the DES gives too few. The engine is built on first use."""

    def __init__(self, study: Study, stack: ExitStack) -> None:
        self._can_run = study.hooks is None and not missing_features("leap", study.model, study.metrics)
        self._study = study
        self._stack = stack

    @cached_property
    def foresees_a_long_des_run(self) -> bool:
        return self._can_run and self._engines.cost([TRUTH]) > _LONGEST_DES_RUN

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
