"""Each scenario's means, and the selection of the best."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from lleap.arrays import Floats
from lleap.execution.means import empty_ratios, name_means, ratio_warnings, unreached_warnings
from lleap.execution.outcomes import columns_of
from lleap.execution.requirements import Requirement
from lleap.execution.results import Mean
from lleap.execution.study import Study
from lleap.mlmc.estimator import EstimatorResult
from lleap.mlmc.interval import interval
from lleap.mlmc.problem import Goal
from lleap.studies.compare.contrasts import Contrasts

_NO_DIFFERENCE = Mean(value=0.0, stderr=0.0, low=0.0, high=0.0, sd=0.0)


class Findings:
    """Reads the estimator's result by scenario. Indices count only the distinct scenarios."""

    def __init__(self, study: Study, contrasts: Contrasts, goal: Goal, outcome: EstimatorResult) -> None:
        self._study = study
        self._contrasts = contrasts
        self._goal = goal
        self._outcome = outcome
        self._columns = columns_of(outcome, len(goal.absolute))

    def means(self, scenario: int) -> dict[str, Mean]:
        return name_means(self._study, *self._own(scenario))

    def warnings(self, scenario: int) -> list[str]:
        risks = self._study.scenarios[scenario].stated_risks.warnings(self._outcome.runs)
        ratios = ratio_warnings(self._study, self._own(scenario)[0])
        return [*risks, *unreached_warnings(self.means(scenario)), *ratios]

    def _own(self, scenario: int) -> Floats:
        first = self._contrasts.own(scenario, 0)
        return self._columns[:, first : first + self._study.quantities]

    def differences(self, scenario: int) -> dict[str, Mean]:
        if scenario == 0:
            return dict.fromkeys(self._study.metric_names, _NO_DIFFERENCE)
        found = {}
        for place, name in enumerate(self._study.metric_names):
            value, stderr, reach, sd, bias = self._columns[:, self._contrasts.difference(0, scenario, place)].tolist()
            found[name] = Mean(value=value, stderr=stderr, low=value - reach, high=value + reach, sd=sd, bias=bias)
        return found

    def meets(self, scenario: int, requirements: Sequence[Requirement]) -> bool | None:
        means = self.means(scenario)
        met, (value, _, reach, *_) = [], self._own(scenario)
        for each in requirements:
            mean = means[each.metric]
            _, *others = self._study.columns.bounded_by(self._study.metric_names.index(each.metric), each.at_least)
            met.append(each.is_met(mean.low, mean.high, mean.unreached))
            met += [each.is_met(value[other] - reach[other], value[other] + reach[other]) for other in others]
        return False if False in met else None if None in met else True

    def choose(self, objective: int, sign: int, meets: Sequence[bool | None]) -> tuple[int | None, list[int]]:
        """The best by the least of `sign` times the objective, and all that may be the best, in that order.

        One is ruled out if it surely fails, or is surely worse than one that surely does not. The true best faces
        every other, so each of those tests gets its share of the chance of error (Bonferroni).
        """
        values = sign * self._columns[0, [self._contrasts.own(scenario, objective) for scenario in range(len(meets))]]
        reaches = self._half_widths_for(len(meets) - 1)

        def is_beaten(scenario: int, rival: int) -> bool:
            column = self._contrasts.difference(min(scenario, rival), max(scenario, rival), objective)
            excess = sign * self._columns[0, column] * (1 if scenario > rival else -1)
            return bool(excess > reaches[column])

        ranked = [int(scenario) for scenario in np.argsort(values, kind="stable") if meets[scenario] is not False]
        known = [one for one in ranked if objective not in empty_ratios(self._study, self._own(one)[0])]
        sure = [scenario for scenario in known if meets[scenario] and not math.isnan(reaches[0])]
        left = [one for one in ranked if not any(is_beaten(one, rival) for rival in sure if rival != one)]
        return (sure[0] if sure else None), left

    def _half_widths_for(self, tests: int) -> Floats:
        """Each test is one-sided, but none is easier than the interval that is shown."""
        if (now := self._outcome.interval) is None:
            return np.asarray(self._columns[2])
        confidence = 1 - (1 - self._goal.confidence) * min(2 / max(tests, 1), 1)
        return interval(self._outcome.levels, replace(self._goal, confidence=confidence), now.bias).half_width
