"""The adaptive MLMC loop: start each level, then add runs where they narrow the interval most for their cost."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Literal, NamedTuple, TypeAlias

import numpy as np

from lleap.arrays import Floats
from lleap.mlmc.curve import Curve, curve
from lleap.mlmc.interval import Interval, interval, joined, remaining_bias, spread_of, stalled
from lleap.mlmc.ladder import Pilot, choose_ladder
from lleap.mlmc.level import LEAST_RUNS, LevelRuns
from lleap.mlmc.linearising import linearised
from lleap.mlmc.pooling import agree, fit_to_pool, pooled, tolerance_beside
from lleap.mlmc.problem import TRUTH, Buckets, Goal, Job, Sampler, split
from lleap.mlmc.state import EstimatorState

Verdict: TypeAlias = Literal["met", "stopped", "unsure", "biased"]

_PILOT_RUNS = 32
_ALWAYS_TRIED = 1 / 30  # of a run of the truth, for a run on a rung
_WORTH_A_LEVEL = 1 / 4  # of the same, for a rung that follows the truth closely
_PILOT_BUDGET = 4  # runs of the truth, or
_SMALL_PILOT = 0.05  # nominal seconds
_CLEARLY_CHEAPER = 0.85
_TINY_WORK = 1e-3  # less than it costs to look at the interval again
_BIAS_SHARE = 0.5  # of the tolerance
_SECOND_LOOK = 256  # runs of the truth
_FAR = 3  # times the tolerance: about a tenth of the work is done


@dataclass(frozen=True)
class EstimatorResult:
    """The estimator's answer. `interval` is None with fewer than two runs; `levels` then holds the one run, if any.

    The verdict `unsure` means narrow enough but not yet to be trusted, and `biased` that the finest rung on offer is
    too coarse. `cut_short` is set when the upper levels were never run, and their sum was guessed. `pooled` indexes the
    earlier states that the interval includes. `curves` answer the goal's risks. The levels are `linearised`, and `sds`
    are those of single runs' own values.
    """

    verdict: Verdict
    interval: Interval | None
    levels: Sequence[LevelRuns]
    work: float
    cut_short: bool = False
    pooled: Sequence[int] = ()
    curves: Sequence[Curve] = ()
    sds: Floats | None = None

    @property
    def runs(self) -> int:
        """Those of the first level, which has the most."""
        return self.levels[0].runs if self.levels else 0


class _Snapshot(NamedTuple):
    """The current estimates. `every` has the means and then the `curves`' chances, each with its `tolerance`."""

    levels: Sequence[LevelRuns]
    means: Interval
    curves: Sequence[Curve]
    every: Interval
    tolerance: Floats


class _StoppedError(Exception):
    pass


class Estimator:
    """Samples until a goal is met, and tells `report` the estimated share of the work done.

    It keeps all that it learns in `state`, and calls `after_batch` whenever that has grown. Given the state of one that
    stopped, the same method goes on exactly as that one would have. The `earlier` states are of other ladders, with
    other streams, and count where they can be pooled with this one.
    """

    def __init__(
        self,
        sampler: Sampler,
        goal: Goal,
        report: Callable[[float], None] = lambda _: None,
        state: EstimatorState | None = None,
        after_batch: Callable[[], None] = lambda: None,
        earlier: Sequence[EstimatorState] = (),
    ) -> None:
        self._sampler = sampler
        self._goal = goal
        self._report = report
        self._state = state or EstimatorState()
        self._after_batch = after_batch
        self._earlier = {place: found for place, each in enumerate(earlier) if (found := fit_to_pool(each, goal))}
        self._earlier_work = [each.work for each in earlier]
        self._quantities = len(goal.absolute)

    def once(self) -> EstimatorResult:
        """One run of a truth that never varies."""
        state = self._state
        state.levels = state.levels or [self._new_level(TRUTH)]
        try:
            if not state.runs:
                self._run(Job((TRUTH,), 0, range(1)))
        except _StoppedError:
            return self.so_far()
        return EstimatorResult("met", None, state.levels, state.work)

    def plain(self) -> EstimatorResult:
        """Independent runs of the truth."""
        return self._estimate(lambda: [TRUTH])

    def to_truth(self, buckets: Buckets) -> EstimatorResult:
        """A ladder that ends at the truth, and so has no bias."""

        def ladder() -> list[float]:
            tried = self._pilot_rungs(buckets)
            if tried is None:
                return [TRUTH]
            return choose_ladder(
                self._run_pilot(tried, self._pilot_runs(tried)), self._goal, self._sampler, to_truth=True
            )

        return self._estimate(ladder)

    def extrapolating(self, buckets: Buckets) -> EstimatorResult:
        """A ladder without the truth, lengthened until its bias fits. Four rungs must be on offer."""
        self._state.smallest_bucket = buckets.smallest

        def ladder() -> list[float]:
            *tried, finer, finest = buckets.down_to(buckets.resolving)
            pilot = self._run_pilot(self._worth_trying(tried), LEAST_RUNS)
            return [*choose_ladder(pilot, self._goal, self._sampler, to_truth=False), finer, finest]

        return self._estimate(ladder)

    def anchor(self) -> None:
        """Put the truth on top of an extrapolation, which `to_truth` will then go on with."""
        state = self._state
        state.smallest_bucket = None
        if state.levels:
            state.levels = [*state.levels, self._new_level(TRUTH, state.levels[-1].rungs[0])]
            state.next_level = state.unfinished = None
            state.started = False

    def has_outgrown_its_ladder(self) -> bool:
        """Whether a goal is so much stricter than the last that it pays to begin on the rungs that suit it."""
        state = self._state
        if not (self._has_new_goal() and state.pilot and state.smallest_bucket is None):
            return False
        now = self._snapshot()
        ladder = choose_ladder(state.pilot, self._goal, self._sampler, to_truth=True)
        is_far = bool(np.any(now.every.half_width > _FAR * now.tolerance))
        return is_far and ladder != [level.rungs[0] for level in state.levels]

    def so_far(self) -> EstimatorResult:
        """The answer from the runs already made."""
        state, goal = self._state, self._goal
        levels = [level for level in state.levels if level.blocks > 1]
        if levels and len(levels) == len(state.levels):
            now = self._snapshot()
            return self._outcome("unsure" if np.all(now.every.half_width <= now.tolerance) else "stopped", now)
        pilot = state.pilot
        if pilot is None or pilot.runs < 2 or any(level.rungs == (TRUTH,) and level.runs for level in state.levels):
            return EstimatorResult("stopped", None, [level for level in state.levels if level.runs], state.work)
        if not levels:
            levels = [LevelRuns((pilot.buckets[-1],), 0, self._quantities, False, ratios=goal.ratios)]
            levels[0].add(Job(levels[0].rungs, 0, range(pilot.runs)), pilot.values[-1:, :, None])
        bias = pilot.linearised(goal.ratios).rough_bias(max(levels[-1].rungs[0], pilot.buckets[-1]))
        views = linearised(levels, goal.ratios)
        rough = interval(views, goal, bias)
        return EstimatorResult("stopped", rough, views, state.work, cut_short=True, sds=spread_of(levels))

    def _estimate(self, ladder: Callable[[], list[float]]) -> EstimatorResult:
        state = self._state
        try:
            if self._is_met_already():
                return self._outcome("met", self._snapshot())
            self._finish_job()
            if not state.levels:
                self._lay_out(ladder())
            if not state.started:
                self._start()
            while True:
                if state.next_level:
                    state.levels, state.next_level = [*state.levels, state.next_level], None
                now = self._snapshot()
                too_biased = self._too_biased(now)
                finest = state.levels[-1].rungs[0]
                if too_biased and finest / 2 < (state.smallest_bucket or 0):
                    return self._outcome("biased", now)
                if too_biased:
                    state.next_level = self._new_level(finest / 2, finest)
                    self._grow(state.next_level)
                elif self._is_enough(now):
                    return self._outcome("met", now)
                elif not (self._may_think_again() and self._drop_useless_rungs()):
                    self._refine(now)
        except _StoppedError:
            return self.so_far()

    def _has_new_goal(self) -> bool:
        return self._state.started and self._state.asked_for != self._goal.numbers()

    def _is_met_already(self) -> bool:
        """Whether a new goal can do without the rest of a job that a stricter one began."""
        if not self._has_new_goal():
            return False
        now = self._snapshot()
        return not self._too_biased(now) and self._is_enough(now)

    def _outcome(self, verdict: Verdict, now: _Snapshot) -> EstimatorResult:
        earlier = self._agreeing(now.means)
        answer = pooled([now.means, *earlier.values()])
        work = self._state.work + sum(self._earlier_work[place] for place in earlier)
        sds = spread_of(self._state.levels) if self._goal.ratios else None
        return EstimatorResult(verdict, answer, now.levels, work, pooled=list(earlier), curves=now.curves, sds=sds)

    def _agreeing(self, now: Interval) -> dict[int, Interval]:
        return {place: each for place, each in self._earlier.items() if agree(each, now)}

    def _pilot_rungs(self, buckets: Buckets) -> list[float] | None:
        """Those that cost little beside the truth, and dearer ones until they resolve the model. None if too few.

        Coarse buckets can agree with each other and all be far from the truth, so the pilot must not stop at those.
        """
        cost, truth_cost = self._sampler.cost, self._sampler.cost([TRUTH])
        offered = buckets.down_to(buckets.smallest)
        shares = (_WORTH_A_LEVEL if bucket >= 2 * buckets.resolving else _ALWAYS_TRIED for bucket in offered)
        affordable = [
            bucket for bucket, share in zip(offered, shares, strict=True) if cost([bucket]) <= share * truth_cost
        ]
        return self._worth_trying(affordable) if len(affordable) > 1 else None

    def _pilot_runs(self, rungs: list[float]) -> int:
        cost = self._sampler.cost(rungs)
        if _PILOT_RUNS * cost <= max(_PILOT_BUDGET * self._sampler.cost([TRUTH]), _SMALL_PILOT):
            return _PILOT_RUNS
        return _PILOT_RUNS // (2 if cost < _SMALL_PILOT else 4)

    def _worth_trying(self, buckets: list[float]) -> list[float]:
        """The finest two, and each coarser one that is clearly cheaper than those below it."""
        kept = buckets[-2:]
        for bucket in reversed(buckets[:-2]):
            if self._sampler.cost([bucket]) < _CLEARLY_CHEAPER * self._sampler.cost(kept[:1]):
                kept.insert(0, bucket)
        return kept

    def _run_pilot(self, buckets: list[float], runs: int) -> Pilot:
        if self._state.pilot is None:
            self._state.pilot = Pilot(buckets, np.empty((len(buckets), 0, self._quantities)))
            self._run(Job(tuple(buckets), 0, range(runs)))
        return self._state.pilot

    def _lay_out(self, rungs: list[float]) -> None:
        state = self._state
        state.levels = [self._new_level(rungs[0]), *(self._new_level(*pair[::-1]) for pair in pairwise(rungs))]
        if len(rungs) > 1 and rungs[-1] == TRUTH and state.pilot:
            state.levels[-1].least_variance = state.pilot.linearised(self._goal.ratios).distance_to_truth(rungs[-2]) / 2
        state.foreseen_work = state.work + LEAST_RUNS * sum(self._cost(level) for level in state.levels)

    def _start(self) -> None:
        state = self._state
        for level in state.levels:
            if not level.runs:
                self._grow(level)
        self._drop_useless_rungs()
        state.started = True

    def _drop_useless_rungs(self) -> bool:
        state = self._state
        if is_useless := len(state.levels) > 1 and state.levels[-1].rungs[0] == TRUTH and self._is_useless():
            state.levels = [state.levels[-1].finer_alone()]
        return is_useless

    def _may_think_again(self) -> bool:
        """The first runs may have met none of the rare events that now make most of the variance."""
        state = self._state
        return state.levels[-1].runs >= _SECOND_LOOK and state.foreseen_work > _FAR * state.work

    def _is_useless(self) -> bool:
        """Whether the truth alone would be as quick, as when the leap follows it less well than it promised."""
        top = linearised(self._state.levels, self._goal.ratios)[-1]
        allowed = self._goal.tolerance(top.finer.mean) ** 2
        allowed = np.where(allowed > 0, allowed, np.inf)
        return bool((top.term.variance / allowed).max() > 0.8 * (top.finer.variance / allowed).max() > 0)

    def _new_level(self, *rungs: float) -> LevelRuns:
        sampler = self._sampler
        even = sampler.spreads_truth if rungs == (TRUTH,) else sampler.spreads_points and TRUTH not in rungs
        level = LevelRuns(rungs, self._state.next_stream, self._quantities, even, self._goal.risks, self._goal.ratios)
        self._state.next_stream += 1
        return level

    def _cost(self, level: LevelRuns) -> float:
        return self._sampler.cost(level.rungs)

    def _snapshot(self) -> _Snapshot:
        goal, extrapolating = self._goal, self._state.smallest_bucket is not None
        levels = linearised(self._state.levels, goal.ratios)
        bias = remaining_bias(levels) if extrapolating else np.zeros(self._quantities)
        means = interval(levels, goal, bias)
        curves = [curve(levels, place, goal.confidence, extrapolating) for place in range(len(goal.risks))]
        tolerance = np.concatenate([self._tolerance(means), *map(Curve.tolerance, curves, goal.risks)])
        return _Snapshot(levels, means, curves, joined([means, *(each.chances for each in curves)]), tolerance)

    def _tolerance(self, now: Interval) -> Floats:
        """A share of a quantity that has always been zero could never be met, so it is waived."""
        earlier = list(self._agreeing(now).values())
        tolerance = self._goal.tolerance(pooled([now, *earlier]).value, now.constant)
        tolerance = np.where(now.constant & (tolerance == 0), np.inf, np.maximum(tolerance, 1e-300))
        return tolerance_beside(earlier, tolerance) if earlier else tolerance

    def _too_biased(self, now: _Snapshot) -> bool:
        """Whether to add a rung. While the bias may be only noise, more runs come first."""
        if self._state.smallest_bucket is None:
            return False
        allowed, noise = _BIAS_SHARE * now.tolerance, np.sqrt(now.every.errors[-2:].sum(axis=0))
        too_large = (now.every.bias > allowed) & (now.every.bias > 4 * noise)
        stuck = stalled(now.levels) & (now.means.bias > allowed[: self._quantities] / 2)
        return bool(too_large.any() or stuck.any())

    def _runs_owed(self, now: _Snapshot) -> Floats:
        """The runs that each level needs, whatever its variance says."""
        owed = np.zeros(len(self._state.levels))
        owed[-1] = self._goal.least_corrections if self._state.levels[-1].rungs[0] == TRUTH else 0
        spare = float(self._goal.spare_runs(self._cost(self._state.levels[0])))
        owed[0] = max(owed[0], spare, self._goal.runs_on_first_level(now.means.constant))
        return owed

    def _is_enough(self, now: _Snapshot) -> bool:
        if self._goal.jumps and self._goal.jumps.is_unknown:
            return False
        runs = [level.runs for level in self._state.levels]
        return bool(not np.any(now.every.doubted_half_width > now.tolerance) and np.all(runs >= self._runs_owed(now)))

    def _refine(self, look: _Snapshot) -> None:
        """Grow the level that is furthest behind its best size."""
        runs = np.array([level.runs for level in self._state.levels])
        costs = np.array([self._cost(level) for level in self._state.levels])
        now, tolerance = look.every, look.tolerance
        wide = now.doubted_half_width > tolerance
        wanted = np.zeros(len(runs))
        if wide.any():
            # Runs in proportion to sqrt(variance / cost) reach a given error at the least cost.
            room = (np.maximum(tolerance - now.bias, tolerance / 4) / now.multiplier)[wide]
            variances = now.doubted_errors[:, wide] * runs[:, None] / np.maximum(room**2, 1e-200)
            total = np.sqrt(variances * costs[:, None]).sum(axis=0)
            wanted = (np.sqrt(variances / costs[:, None]) * total).max(axis=1)
        wanted = np.maximum(wanted, self._runs_owed(look))
        self._state.foreseen_work = self._state.work + float((np.maximum(wanted - runs, 0) * costs).sum())
        behind = int(np.argmax(wanted / runs))
        # Errors fall faster than 1/runs at first, so go half the way, in ratio, and look again.
        most = 4 if runs[behind] * costs[behind] < _TINY_WORK else 2
        self._grow(self._state.levels[behind], float(np.clip(np.sqrt(wanted[behind] / runs[behind]), 1.1, most)))

    def _grow(self, level: LevelRuns, growth: float = 1) -> None:
        self._run(level.next_job(growth))

    def _run(self, job: Job) -> None:
        self._state.unfinished = split(job, self._sampler)
        self._finish_job()

    def _finish_job(self) -> None:
        state = self._state
        state.asked_for = self._goal.numbers()
        if batches := state.unfinished:
            for values, batch in zip(self._sampler.run(batches), batches, strict=False):
                state.add(batch, values)
                state.work += batch.runs * self._sampler.cost(batch.rungs)
                self._after_batch()
                if state.foreseen_work:
                    self._report(min(state.work / state.foreseen_work, 1.0))
        if state.unfinished:
            raise _StoppedError
