"""Which runs a validation makes, and in what order. Their numbers follow from counted work, never the clock."""

import math
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np

from lleap.arrays import Floats
from lleap.execution.engines import Engines
from lleap.execution.goals import RUNS_FOR_UNNAMED_RISKS
from lleap.execution.stand_ins import NoStandInError
from lleap.mlmc.level import LEAST_RUNS
from lleap.mlmc.problem import TRUTH, Job, split
from lleap.mlmc.ratios import Ratios
from lleap.model.errors import ModelError
from lleap.validation.tested_engines import PAIRED_STREAM, TestedEngine

# Budgets are in nominal seconds.
_DES_BUDGET = 3.0
_LONG_DES_BUDGET = 30.0  # for the runs that rare events need
_LEVELS_BUDGET = 1.0
_CHECKING_RUNS = 32  # with fewer, the telescoping check could hardly fail
_MOST_SIMPY_RUNS, _MOST_EXACT_RUNS = 256, 4096
_RUNS_AT_A_BUCKET = 3  # for each of the DES: one beside it, and one in each of two levels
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
        """Each run's own, shaped (rungs, runs)."""
        return np.concatenate([np.empty((len(self.rungs), 0)), *(batch[..., quantity] for batch in self._batches)], 1)

    def pooled_values(self, metric: int, runs: int | None = None) -> Floats:
        """The same for the first `runs`. A ratio's are linearised, so that each rung's mean is the pooled one."""
        columns = self.engines.study.columns
        if metric not in columns.above or not self.done or runs == 0:
            return self.values(metric)[:, :runs]
        above = columns.above[metric]
        own = np.stack([self.values(each)[:, :runs] for each in (metric, above, above + 1)], axis=-1)
        ratio = Ratios.of({0: 1}, [self.engines.study.metrics[metric].declared.if_empty])
        return np.array([ratio.linear(of_rung, of_rung.mean(axis=0))[:, 0] for of_rung in own])


@dataclass(frozen=True)
class Ladder:
    """One engine's runs. `paired` has every bucket with the DES's luck, widest first.

    Each of the `levels` has luck of its own. The first is the widest bucket alone, and each later one is a
    bucket and the one before it. `used` are the buckets that `estimate` would use.
    """

    tested: TestedEngine
    paired: Series
    levels: Sequence[Series]
    used: Collection[float]

    @property
    def buckets(self) -> tuple[float, ...]:
        return self.paired.rungs


def quick_runs(cost: float, most: int = _MOST_SIMPY_RUNS) -> int:
    """A power of two that takes a few seconds, and at least one."""
    return min(1 << math.floor(math.log2(max(_DES_BUDGET / cost, 1))), most)


def default_runs(cost: float, for_rare_events: int, most: int = _MOST_SIMPY_RUNS) -> int:
    """As many as are quick, or more where that is needed and bearable."""
    return int(max(quick_runs(cost, most), min(for_rare_events, _LONG_DES_BUDGET // cost), LEAST_RUNS))


def plan_runs(
    des: Engines, all_tested: Sequence[TestedEngine], simpy_cost: float, used: Collection[float], runs: int | None
) -> tuple[Series, list[Ladder]]:
    """The runs of the truth on `des`, and each engine's beside them. The leap's include the buckets `used`."""
    study = des.study
    own = {tested: used if tested.name == "leap" else () for tested in all_tested}
    buckets = {tested: _buckets(tested, all_tested, simpy_cost, own[tested]) for tested in all_tested}
    for_rare_events = max(study.stated_risks.least_runs, RUNS_FOR_UNNAMED_RISKS if study.hooks else 0)
    if study.is_exact:
        cost = des.cost([TRUTH])
        beside = _RUNS_AT_A_BUCKET * sum(tested.engines.cost(each) for tested, each in buckets.items())
        # The buckets make the checking runs in any case.
        usual = max(default_runs(cost + beside, for_rare_events, _MOST_EXACT_RUNS), quick_runs(cost, _CHECKING_RUNS))
    else:
        cost, usual = simpy_cost, default_runs(simpy_cost, for_rare_events)
    truth = Series(des, (TRUTH,), PAIRED_STREAM, (runs or usual) if study.random else 1, cost)
    return truth, [_plan_ladder(tested, each, own[tested], truth.wanted) for tested, each in buckets.items()]


def _buckets(
    tested: TestedEngine, all_tested: Sequence[TestedEngine], simpy_cost: float, used: Collection[float]
) -> list[float]:
    """Down to where the estimator would extrapolate from, or SimPy is as cheap, and in any case to those `used`.

    So that they can be compared, an engine also follows another's ladder further down, while the steps are few.
    """
    engines, deepest = tested.engines, min(each.engines.buckets().resolving for each in all_tested)
    offered = engines.buckets()
    buckets = offered.down_to(min(offered.resolving, max(deepest, engines.leap.horizon / _MOST_SHARED_STEPS)))
    cheap = sum(engines.cost([bucket]) <= simpy_cost for bucket in buckets)
    return offered.down_to(min([*buckets[: max(cheap, _FEWEST_RUNGS)], *used]))


def _plan_ladder(tested: TestedEngine, buckets: Sequence[float], used: Collection[float], des_runs: int) -> Ladder:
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
    return Ladder(tested, paired, levels, used)


class Schedule:
    """Makes all the runs, a few paired ones first, so that a study that is cut short still has a verdict."""

    def __init__(
        self, truth: Series, ladders: Sequence[Ladder], report: Callable[[float], None], should_stop: Callable[[], bool]
    ) -> None:
        # The DES comes last, so that each of its runs finds its partners ready.
        self._paired = [*(ladder.paired for ladder in ladders), truth]
        self._series = [*(level for ladder in ladders for level in ladder.levels), *self._paired]
        self._all_work = sum(series.wanted * series.cost for series in self._series)
        self._work = 0.0
        self._report, self._should_stop = report, should_stop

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
        if self._should_stop():
            return
        try:
            for work in series.grow(runs):
                self._work += work
                self._report(min(self._work / self._all_work, 1.0))
        except NoStandInError as reason:
            raise ModelError(f"{reason}. Leave it out of the metrics.") from None
