"""Which runs a validation makes, and in what order. Their numbers follow from counted work, never the clock."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np

from lleap.analysis.rare_events import RUNS_FOR_UNNAMED_RISKS, runs_for_rare_risks
from lleap.arrays import Floats
from lleap.execution.engines import Engines
from lleap.execution.stand_ins import NoStandInError
from lleap.mlmc.level import LEAST_RUNS
from lleap.mlmc.problem import TRUTH, Job, split
from lleap.model.errors import ModelError
from lleap.validation.tested_engines import PAIRED_STREAM, TestedEngine

# Budgets are in nominal seconds.
_DES_BUDGET = 3.0
_LONG_DES_BUDGET = 30.0  # for the runs that rare events need
_LEVELS_BUDGET = 1.0
_CHECKING_RUNS = 32  # with fewer, the telescoping check could hardly fail
_MOST_RUNS = 256
_LEVEL_RUNS_PER_DES_RUN = 8
_FEWEST_RUNGS = 4
_MOST_SHARED_STEPS = 2**12
_FIRST_SHARE = 1 / 8


@dataclass
class Series:
    """Runs on some rungs with common random numbers, which may stop short of those `wanted`."""

    engines: Engines
    rungs: tuple[float, ...]
    stream: int
    wanted: int
    cost: float
    beside_des: bool = False
    done: int = 0
    _batches: list[Floats] = field(default_factory=list)

    def grow(self, runs: int) -> Iterator[float]:
        """Make runs until there are this many, and yield the work of each batch."""
        if runs > self.done:
            job = Job(self.rungs, self.stream, range(self.done, runs))
            for batch in self.engines.run(split(job, self.engines), beside_des=self.beside_des):
                self._batches.append(batch[:, :, 0])
                self.done += batch.shape[1]
                yield batch.shape[1] * self.cost

    def values(self, quantity: int) -> Floats:
        """Shaped (rungs, runs)."""
        return np.concatenate([np.empty((len(self.rungs), 0)), *(batch[..., quantity] for batch in self._batches)], 1)


@dataclass(frozen=True)
class Ladder:
    """One engine's runs. `paired` has every bucket with the DES's luck, widest first.

    Each of the `levels` has luck of its own. The first is the widest bucket alone, and each later one is a
    bucket and the one before it.
    """

    tested: TestedEngine
    paired: Series
    levels: Sequence[Series]

    @property
    def buckets(self) -> tuple[float, ...]:
        return self.paired.rungs


def default_runs(des_cost: float, for_rare_events: int) -> int:
    """A power of two that takes a few seconds, or more where that is needed and bearable."""
    quick = min(2 ** math.floor(math.log2(max(_DES_BUDGET / des_cost, 1))), _MOST_RUNS)
    return int(max(quick, min(for_rare_events, _LONG_DES_BUDGET // des_cost), LEAST_RUNS))


def plan_truth(des: Engines, des_cost: float, runs: int | None) -> Series:
    study = des.study
    for_rare_events = max(runs_for_rare_risks(study.model)[0], RUNS_FOR_UNNAMED_RISKS if study.hooks else 0)
    wanted = (runs or default_runs(des_cost, for_rare_events)) if study.random else 1
    return Series(des, (TRUTH,), PAIRED_STREAM, wanted, des_cost)


def plan_ladders(all_tested: Sequence[TestedEngine], truth: Series) -> list[Ladder]:
    """Plan each engine's buckets, down to where the estimator would extrapolate from, or the DES is as cheap.

    So that they can be compared, an engine also follows another's ladder further down, while the steps are few.
    """
    deepest = min(tested.engines.buckets().resolving for tested in all_tested)
    ladders = []
    for tested in all_tested:
        engines = tested.engines
        offered = engines.buckets()
        buckets = offered.down_to(min(offered.resolving, max(deepest, engines.leap.horizon / _MOST_SHARED_STEPS)))
        cheap = sum(engines.cost([bucket]) <= truth.cost for bucket in buckets)
        ladders.append(_plan_ladder(tested, buckets[: max(cheap, _FEWEST_RUNGS)], truth.wanted))
    return ladders


def _plan_ladder(tested: TestedEngine, buckets: Sequence[float], des_runs: int) -> Ladder:
    engines = tested.engines
    pairs = [(buckets[0],), *zip(buckets[1:], buckets, strict=False)]
    paired_runs = level_runs = 1
    if des_runs > 1:
        affordable = int(_LEVELS_BUDGET / sum(map(engines.cost, pairs)))
        paired_runs = max(des_runs, _CHECKING_RUNS)
        level_runs = max(paired_runs, min(affordable, _LEVEL_RUNS_PER_DES_RUN * des_runs))
    levels = [
        Series(engines, pair, stream, level_runs, engines.cost(pair))
        for stream, pair in enumerate(pairs, PAIRED_STREAM + 1)
    ]
    paired = Series(engines, tuple(buckets), PAIRED_STREAM, paired_runs, engines.cost(buckets), beside_des=True)
    return Ladder(tested, paired, levels)


class Schedule:
    """Makes all the runs, a few paired ones first, so that a study that is cut short still has a verdict."""

    def __init__(self, truth: Series, ladders: Sequence[Ladder], report: Callable[[float], None]) -> None:
        # The DES comes last, so that each of its runs finds its partners ready.
        self._paired = [*(ladder.paired for ladder in ladders), truth]
        self._series = [*(level for ladder in ladders for level in ladder.levels), *self._paired]
        self._all_work = sum(series.wanted * series.cost for series in self._series)
        self._work = 0.0
        self._report = report

    @property
    def is_complete(self) -> bool:
        return all(series.done == series.wanted for series in self._series)

    def start(self) -> None:
        for series in self._paired:
            self._grow(series, min(max(math.ceil(_FIRST_SHARE * series.wanted), 2), series.wanted))

    def finish(self) -> None:
        for series in self._series:
            self._grow(series, series.wanted)

    def _grow(self, series: Series, runs: int) -> None:
        try:
            for work in series.grow(runs):
                self._work += work
                self._report(min(self._work / self._all_work, 1.0))
        except NoStandInError as reason:
            raise ModelError(f"{reason}. Leave it out of the metrics.") from None
