"""The loop: start each level, then add runs where they narrow the interval most for their cost."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import count, pairwise
from typing import Literal

import numpy as np

from lleap.mlmc.interval import Interval, interval, remaining_bias, stalled
from lleap.mlmc.ladder import Pilot, choose_ladder
from lleap.mlmc.level import LEAST_RUNS, Level
from lleap.mlmc.problem import TRUTH, Buckets, Floats, Goal, Job, Sampler, split

_PILOT_RUNS = 32
_PILOT_SHARE = 1 / 30  # of a run of the truth, for a run on the pilot's finest rung
_PILOT_BUDGET = 1 / 8  # of the same, for a run on all its rungs
_CLEARLY_CHEAPER = 0.85
_TRIFLING_WORK = 1e-3  # less than it costs to look at the interval again
_BIAS_SHARE = 0.5  # of the tolerance


@dataclass(frozen=True)
class Outcome:
    """`interval` is None if fewer than two runs were made; `levels` then holds the one run, if any.

    The verdict `unsure` means narrow enough but not yet to be trusted, and `biased` that the finest rung on
    offer is too coarse. `cut_short` is set when the upper levels were never run, and their sum was guessed.
    """

    verdict: Literal["met", "stopped", "unsure", "biased"]
    interval: Interval | None
    levels: Sequence[Level]
    work: float
    cut_short: bool = False


class _StoppedError(Exception):
    pass


class Estimator:
    """One study. `report` is told the share of the work done, as well as that can be foreseen."""

    def __init__(self, sampler: Sampler, goal: Goal, report: Callable[[float], None] = lambda _: None) -> None:
        self._sampler = sampler
        self._goal = goal
        self._report = report
        self._quantities = len(goal.absolute)
        self._streams = count(1)
        self._levels: list[Level] = []
        self._pilot: Pilot | None = None
        self._smallest_bucket: float | None = None
        self._work = 0.0
        self._foreseen_work = 0.0

    def once(self) -> Outcome:
        """One run of a truth that never varies."""
        self._levels = [self._new_level(TRUTH)]
        try:
            self._run(Job((TRUTH,), 0, range(1)), self._levels[0].add)
        except _StoppedError:
            return self._so_far()
        return Outcome("met", None, self._levels, self._work)

    def plain(self) -> Outcome:
        """Independent runs of the truth."""
        return self._climb(lambda: [TRUTH])

    def to_truth(self, buckets: Buckets) -> Outcome:
        """A ladder that ends at the truth, and so has no bias."""

        def ladder() -> list[float]:
            truth_cost = self._sampler.cost([TRUTH])
            most = max(_PILOT_SHARE * truth_cost, 2 * self._sampler.cost([buckets.coarsest]))
            offered = buckets.down_to(buckets.smallest)
            cheap = sum(self._sampler.cost([bucket]) <= most for bucket in offered)
            ladders = (self._worth_trying(offered[:end]) for end in range(min(max(cheap, 2), len(offered)), 1, -1))
            tried = next((each for each in ladders if self._sampler.cost(each) <= _PILOT_BUDGET * truth_cost), None)
            if tried is None:
                return [TRUTH]
            return choose_ladder(self._run_pilot(tried, _PILOT_RUNS), self._goal, self._sampler, to_truth=True)

        return self._climb(ladder)

    def extrapolating(self, buckets: Buckets) -> Outcome:
        """A ladder without the truth, lengthened until its bias fits. Four rungs must be on offer."""
        self._smallest_bucket = buckets.smallest

        def ladder() -> list[float]:
            *tried, finer, finest = buckets.down_to(buckets.resolving)
            pilot = self._run_pilot(self._worth_trying(tried), LEAST_RUNS)
            return [*choose_ladder(pilot, self._goal, self._sampler, to_truth=False), finer, finest]

        return self._climb(ladder)

    def _climb(self, ladder: Callable[[], list[float]]) -> Outcome:
        try:
            self._start(ladder())
            while True:
                now = self._interval()
                too_biased = self._too_biased(now)
                finest = self._levels[-1].rungs[0]
                if too_biased and finest / 2 < (self._smallest_bucket or 0):
                    return Outcome("biased", now, self._levels, self._work)
                if too_biased:
                    level = self._new_level(finest / 2, finest)
                    self._grow(level)
                    self._levels.append(level)
                elif not self._refine(now):
                    return Outcome("met", now, self._levels, self._work)
        except _StoppedError:
            return self._so_far()

    def _worth_trying(self, buckets: list[float]) -> list[float]:
        """The finest two, and each coarser one that is clearly cheaper than those below it."""
        kept = buckets[-2:]
        for bucket in reversed(buckets[:-2]):
            if self._sampler.cost([bucket]) < _CLEARLY_CHEAPER * self._sampler.cost(kept[:1]):
                kept.insert(0, bucket)
        return kept

    def _run_pilot(self, buckets: list[float], runs: int) -> Pilot:
        batches: list[Floats] = []
        try:
            self._run(Job(tuple(buckets), 0, range(runs)), lambda _, values: batches.append(values[:, :, 0]))
        finally:
            if sum(batch.shape[1] for batch in batches) > 1:
                self._pilot = Pilot(buckets, np.concatenate(batches, axis=1))
        assert self._pilot is not None
        return self._pilot

    def _start(self, rungs: list[float]) -> None:
        self._levels = [
            self._new_level(rungs[0]),
            *(self._new_level(*pair[::-1]) for pair in pairwise(rungs)),
        ]
        top = self._levels[-1]
        corrects = len(rungs) > 1 and rungs[-1] == TRUTH
        if corrects and self._pilot:
            top.least_variance = self._pilot.distance_to_truth(rungs[-2]) / 2
        self._foreseen_work = self._work + LEAST_RUNS * sum(self._cost(level) for level in self._levels)
        for level in self._levels:
            self._grow(level)
        if corrects and self._is_useless(top):
            self._levels = [top.finer_alone()]

    def _is_useless(self, top: Level) -> bool:
        """Whether the truth alone would be as quick, as when the leap follows it less well than it promised."""
        allowed = self._goal.tolerance(top.finer.mean) ** 2
        allowed = np.where(allowed > 0, allowed, np.inf)
        return bool((top.term.variance / allowed).max() > 0.8 * (top.finer.variance / allowed).max() > 0)

    def _new_level(self, *rungs: float) -> Level:
        return Level(rungs, next(self._streams), self._quantities, self._sampler.spreads_points)

    def _cost(self, level: Level) -> float:
        return self._sampler.cost(level.rungs)

    def _interval(self) -> Interval:
        extrapolating = self._smallest_bucket is not None
        bias = remaining_bias(self._levels) if extrapolating else np.zeros(self._quantities)
        return interval(self._levels, self._goal.confidence, bias)

    def _tolerance(self, now: Interval) -> Floats:
        """A share of a quantity that has always been zero could never be met, so it is waived."""
        tolerance = self._goal.tolerance(now.value)
        return np.where(now.constant & (tolerance == 0), np.inf, np.maximum(tolerance, 1e-300))

    def _too_biased(self, now: Interval) -> bool:
        """Whether to add a rung. While the bias may be only noise, more runs come first."""
        if self._smallest_bucket is None:
            return False
        tolerance = self._tolerance(now)
        noise = np.sqrt(now.errors[-2:].sum(axis=0))
        too_large = (now.bias > _BIAS_SHARE * tolerance) & (now.bias > 4 * noise)
        return bool(np.any(too_large | (stalled(self._levels) & (now.bias > _BIAS_SHARE * tolerance / 2))))

    def _runs_owed(self, now: Interval) -> Floats:
        """The runs that each level needs, whatever its variance says."""
        owed = np.zeros(len(self._levels))
        owed[-1] = self._goal.least_corrections if self._levels[-1].rungs[0] == TRUTH else 0
        owed[0] = max(owed[0], self._goal.runs_on_first_level(now.constant))
        return owed

    def _refine(self, now: Interval) -> bool:
        """Grow the level that is furthest behind its best size. False if none needs to grow."""
        runs = np.array([level.runs for level in self._levels])
        costs = np.array([self._cost(level) for level in self._levels])
        tolerance = self._tolerance(now)
        wide = now.doubted_half_width > tolerance
        wanted = np.zeros(len(runs))
        if wide.any():
            # Runs in proportion to sqrt(variance / cost) reach a given error at the least cost.
            room = (np.maximum(tolerance - now.bias, tolerance / 4) / now.multiplier)[wide]
            variances = now.doubted_errors[:, wide] * runs[:, None] / np.maximum(room**2, 1e-200)
            total = np.sqrt(variances * costs[:, None]).sum(axis=0)
            wanted = (np.sqrt(variances / costs[:, None]) * total).max(axis=1)
        elif np.all(runs >= self._runs_owed(now)):
            return False
        wanted = np.maximum(wanted, self._runs_owed(now))
        self._foreseen_work = self._work + float((np.maximum(wanted - runs, 0) * costs).sum())
        behind = int(np.argmax(wanted / runs))
        # Errors fall faster than 1/runs at first, so go half the way, in ratio, and look again.
        most = 4 if runs[behind] * costs[behind] < _TRIFLING_WORK else 2
        self._grow(self._levels[behind], float(np.clip(np.sqrt(wanted[behind] / runs[behind]), 1.1, most)))
        return True

    def _grow(self, level: Level, growth: float = 1) -> None:
        self._run(level.next_job(growth), level.add)

    def _run(self, job: Job, keep: Callable[[Job, Floats], None]) -> None:
        jobs = split(job, self._sampler)
        done = 0
        for values in self._sampler.run(jobs):
            keep(jobs[done], values)
            self._work += jobs[done].runs * self._sampler.cost(job.rungs)
            done += 1
            if self._foreseen_work:
                self._report(min(self._work / self._foreseen_work, 1.0))
        if done < len(jobs):
            raise _StoppedError

    def _so_far(self) -> Outcome:
        levels = [level for level in self._levels if level.blocks > 1]
        pilot, confidence = self._pilot, self._goal.confidence
        if levels and len(levels) == len(self._levels):
            now = self._interval()
            narrow = bool(np.all(now.half_width <= self._tolerance(now)))
            return Outcome("unsure" if narrow else "stopped", now, levels, self._work)
        if pilot is None or (self._levels and self._levels[0].rungs == (TRUTH,) and self._levels[0].runs):
            return Outcome("stopped", None, [level for level in self._levels if level.runs], self._work)
        if not levels:
            levels = [Level((pilot.buckets[-1],), 0, self._quantities, even=False)]
            levels[0].add(Job(levels[0].rungs, 0, range(pilot.values.shape[1])), pilot.values[-1:, :, None])
        bias = pilot.rough_bias(max(levels[-1].rungs[0], pilot.buckets[-1]))
        return Outcome("stopped", interval(levels, confidence, bias), levels, self._work, cut_short=True)
