"""The runs behind a report's pictures. Their number is set by counted work, so a seed gives one page."""

from collections.abc import Mapping, Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from lleap.des import Replication
from lleap.mlmc.problem import TRUTH, Floats, Job, split
from lleap.model.errors import ModelError
from lleap.studies.bottleneck import Diagnosis, diagnose
from lleap.studies.bucket_engines import missing_features
from lleap.studies.levels import Levels, des_levels, telling_parts
from lleap.studies.lost_hooks import has_lost_hooks
from lleap.studies.observed import Observed
from lleap.studies.results import Result, Simulation
from lleap.studies.runner import Runner
from lleap.studies.sampler import Engines
from lleap.studies.study import Study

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


@dataclass(frozen=True)
class Portrait:
    """`samples` is (runs, metrics), and `stock` has only the parts that tell most. An `obstacle` stopped the DES."""

    study: Study
    diagnosis: Diagnosis
    stock: Levels
    stock_source: Source
    backlog: Levels
    backlog_source: Source
    samples: Floats
    samples_source: Source
    obstacle: str | None


def portrait_of(result: Result) -> Portrait:
    """A `Simulation`'s own runs are used first."""
    study = result._study
    own = result._observed if isinstance(result, Simulation) else ()
    with ExitStack() as stack:
        leap = _Leap(study, stack)
        runs, obstacle = _des_runs(study, own, leap)
        diagnosis = diagnose(study.model, own or runs)
        stock, backlog = des_levels(study.model, runs)
        stock_source = des = Source(len(runs))
        if len(runs) < (_ENOUGH_FOR_A_BAND if study.random else 1) and leap.affordable_runs() > len(runs):
            stock, stock_source = leap.stock(diagnosis)
        else:
            stock = stock.of(telling_parts(study, diagnosis, stock))
        samples, source = _samples(result, study, runs, leap)
    return Portrait(study, diagnosis, stock, stock_source, backlog, des, samples, source, obstacle)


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


def _samples(result: Result, study: Study, runs: Sequence[Replication], leap: "_Leap") -> tuple[Floats, Source]:
    values, source = np.array([run.values for run in runs]), Source(len(runs))
    if isinstance(result, Simulation) and result.runs > source.runs:
        values, source = result._values, Source(result.runs, result.engine, result.bucket)
    if source.runs < _ENOUGH_FOR_A_HISTOGRAM and study.random and leap.affordable_runs() > source.runs:
        return leap.samples()
    return values, source


class _Leap:
    """The leap is built only if it is wanted."""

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

    def stock(self, diagnosis: Diagnosis) -> tuple[Levels, Source]:
        """The first run chooses the parts, so that the paths of thousands need not be kept."""
        study, engines, bucket = self._study, self._engines, self._bucket
        runs = min(_LEAP_PATHS if study.random else 1, self.affordable_runs())
        replications = engines.replications(Job((), 0, range(runs)))
        kept: dict[str, list[Floats]] = {}
        for run in range(runs):
            times, stock = engines.leap.stock_paths(replications[run : run + 1], bucket)
            if not run:
                first: Mapping[str, Floats] = {part: path[None] for part, path in stock.items()}
                kept = {part: [] for part in telling_parts(study, diagnosis, Levels(times, first))}
            for part, paths in kept.items():
                paths.append(stock[part])
        levels = Levels(times, {part: np.array(paths) for part, paths in kept.items()})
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
