"""The buckets that `estimate` would use, found by starting the estimator and stopping it once it has chosen."""

from collections.abc import Iterator, Sequence

from lleap.arrays import Floats
from lleap.execution.attempt import Attempt
from lleap.execution.bucket_engines import approximated_features
from lleap.execution.context import Execution
from lleap.execution.engines import DesCount, Engines
from lleap.execution.estimating import run_estimator, strategy_for
from lleap.execution.goals import goal_for
from lleap.execution.route import choose_route
from lleap.execution.study import Study
from lleap.execution.tolerance import Tolerance
from lleap.mlmc.level import LEAST_RUNS
from lleap.mlmc.problem import TRUTH, Batches

_ESTIMATES_SECONDS = 60  # its default
_QUICK = 3.0  # nominal seconds


def estimate_buckets(
    study: Study, tolerances: Sequence[Tolerance], leap: Engines | None
) -> dict[str, tuple[float, ...]]:
    """By its truth, "des" or "extrapolate", widest first. What cannot be known without the `leap` is left out."""
    found: dict[str, tuple[float, ...]] = {}
    converges = not study.hooks and not approximated_features("leap", study.model, study.metrics)
    for truth in (None, "extrapolate") if leap and study.random and converges else (None,):
        route = choose_route(study, truth, "mlmc", "leap")
        if route.engine is None:
            found["des"] = ()
        elif leap and "extrapolate" not in found:
            attempt = Attempt(strategy_for(study, route, truth))
            execution = Execution(study.seed, 1, max_seconds=_ESTIMATES_SECONDS)
            goal = goal_for(study, tolerances, route.hides_risks)
            run_estimator(execution, leap, goal, route, truth, attempt, sampler=_UntilChosen(leap, attempt))
            leap.des = DesCount()
            if rungs := [level.rungs[0] for level in attempt.state.levels]:
                found["des" if TRUTH in rungs else "extrapolate"] = tuple(rung for rung in rungs if rung != TRUTH)
    return found


class _UntilChosen:
    """A `Sampler` that stops after the pilot.

    If they are quick it also allows each level's first runs, on seeing which the estimator may drop its buckets.
    """

    def __init__(self, engines: Engines, attempt: Attempt) -> None:
        self.spreads_points, self.spreads_truth = engines.spreads_points, engines.spreads_truth
        self.least_batch = engines.least_batch
        self._engines, self._attempt = engines, attempt
        self._is_quick = LEAST_RUNS * engines.cost([TRUTH]) <= _QUICK

    def cost(self, rungs: Sequence[float]) -> float:
        return self._engines.cost(rungs)

    def run(self, batches: Batches) -> Iterator[Floats]:
        state, may_drop = self._attempt.state, self._is_quick and self._attempt.plan == "to_truth"
        has_chosen = state.started if may_drop and len(state.levels) > 1 else bool(state.levels)
        return iter(()) if has_chosen else self._engines.run(batches)
