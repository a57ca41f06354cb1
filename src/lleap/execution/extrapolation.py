"""Extrapolating only where that can be trusted: from buckets that resolve the model, checked against the truth."""

import math
from dataclasses import replace

from lleap.analysis.resolution import Resolution, exposed_metrics, resolution_of
from lleap.execution.attempt import Attempt
from lleap.execution.engines import Engines
from lleap.mlmc.estimator import Estimator, EstimatorResult
from lleap.mlmc.level import LEAST_RUNS
from lleap.mlmc.problem import TRUTH, Goal, Sampler
from lleap.mlmc.spot_check import has_shown_no_bias, is_contradicted
from lleap.model.errors import listed

_FEWEST_CHECKS, _MOST_CHECKS = 4, 1_000
_CHECK_SHARE, _SMALL_CHECK = 0.25, 0.01  # of the work so far, or nominal seconds
_START = 8  # runs on each level cost about so many times those of the finest bucket alone


class Extrapolation:
    """`seconds` are the nominal ones that the fewest runs of the truth may take. The attempt's plan may change."""

    def __init__(self, engines: Engines, sampler: Sampler, goal: Goal, attempt: Attempt, seconds: float) -> None:
        self._engines, self._sampler, self._goal, self._attempt = engines, sampler, goal, attempt
        self._seconds = seconds if engines.runner.engine == "leap" else 0.0  # the paper's scheme is asked for as it is
        exposed = {
            place: exposed_metrics(each.model, each.metrics) for place, each in enumerate(engines.study.scenarios)
        }
        self._exposed = list(dict.fromkeys(name for names in exposed.values() for name in names))
        needs = (resolution_of(engines.study.scenarios[place].model) for place, names in exposed.items() if names)
        self._need = min(needs, default=Resolution(math.inf, ""))

    def run(self, estimator: Estimator) -> EstimatorResult:
        buckets, state, need = self._engines.buckets(), self._attempt.state, self._need
        if not state.levels and buckets.down_to(buckets.resolving)[-1] > need.bucket:
            finer = replace(buckets, resolving=need.bucket / 2)
            finest = finer.down_to(finer.resolving)[-1]
            cost = self._sampler.cost([finest]) if finest <= need.bucket else math.inf
            if self._can_run(LEAST_RUNS) and cost >= self._sampler.cost([TRUTH]):
                return self._anchored(estimator, f"{need.cause}, and buckets that resolve it would be slower")
            if _START * LEAST_RUNS * cost <= self._seconds or self._can_run(LEAST_RUNS):
                buckets = finer
        outcome = estimator.extrapolating(buckets)
        if outcome.verdict == "biased" and self._can_run(LEAST_RUNS):
            return self._anchored(estimator, "even the smallest bucket leaves too much bias")
        return self._checked(estimator, outcome) if outcome.verdict == "met" else self._unless_blind(outcome)

    def _checked(self, estimator: Estimator, outcome: EstimatorResult) -> EstimatorResult:
        assert outcome.interval is not None
        finest = outcome.levels[-1].rungs[0]
        if finest > self._need.bucket:
            if self._can_run(LEAST_RUNS):
                return self._anchored(estimator, f"{self._need.cause}, which the buckets do not resolve")
            return self._unless_blind(outcome)
        if not (self._exposed or has_shown_no_bias(outcome.levels, self._goal)) or not self._can_run(_FEWEST_CHECKS):
            return outcome
        work = max(_CHECK_SHARE * outcome.work, _SMALL_CHECK) if self._exposed else 0.0
        runs = int(min(max(work / self._sampler.cost([TRUTH, finest]), _FEWEST_CHECKS), _MOST_CHECKS))
        is_wrong = is_contradicted(self._sampler, self._goal, outcome.interval, finest, runs)
        if not is_wrong:
            return replace(outcome, verdict="unsure") if is_wrong is None else outcome
        if self._can_run(LEAST_RUNS):
            return self._anchored(estimator, "exact runs showed a bias that the buckets did not")
        self._note("Exact runs showed a bias that the buckets did not, so the interval is too narrow.")
        return replace(outcome, verdict="biased")

    def _can_run(self, runs: int) -> bool:
        return self._engines.study.random and runs * self._sampler.cost([TRUTH]) <= self._seconds

    def _anchored(self, estimator: Estimator, reason: str) -> EstimatorResult:
        self._attempt.plan = "to_truth"
        self._note(f"The answer is anchored on the DES and not extrapolated, because {reason}.")
        estimator.anchor()
        return estimator.to_truth(self._engines.buckets())

    def _unless_blind(self, outcome: EstimatorResult) -> EstimatorResult:
        if outcome.levels and (finest := outcome.levels[-1].rungs[0]) > self._need.bucket:
            self._note(
                f"The smallest bucket is {finest:.3g} and {self._need.cause}, so {listed(self._exposed)} may be far "
                "outside the interval. Shorten the horizon, or allow more time."
            )
            return outcome if outcome.cut_short else replace(outcome, verdict="biased")
        return outcome

    def _note(self, note: str) -> None:
        if note not in self._attempt.notes:
            self._attempt.notes.append(note)
