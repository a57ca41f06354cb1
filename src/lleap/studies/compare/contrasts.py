"""The quantities of a comparison: each scenario's own, and the differences that its answer needs."""

from collections.abc import Iterator, Sequence
from itertools import combinations

import numpy as np

from lleap.arrays import Floats
from lleap.execution.engines import Engines
from lleap.execution.requirements import Requirement
from lleap.execution.study import Study
from lleap.execution.tolerance import Tolerance
from lleap.mlmc.problem import Batches, Goal

_ROUNDING = 1e-11
_QUANTITY = 2e-8  # nominal seconds to keep one for a run


class Contrasts:
    """A `Sampler` that appends differences between the distinct scenarios to their own quantities.

    Every metric is set against the first scenario's, and the `objective` against that of every other.
    """

    def __init__(self, study: Study, engines: Engines, objective: int | None) -> None:
        self.spreads_points = engines.spreads_points
        self.spreads_truth = engines.spreads_truth
        self.least_batch = engines.least_batch
        self._study = study
        self._engines = engines
        scenarios = range(len(study.scenarios))
        pairs = [(0, later, metric) for later in scenarios[1:] for metric in range(len(study.metrics))]
        if objective is not None:
            pairs += [(earlier, later, objective) for earlier, later in combinations(scenarios[1:], 2)]
        self._owns = len(scenarios) * study.quantities
        self._differences = {pair: column for column, pair in enumerate(pairs, self._owns)}
        self._earlier = np.array([self.own(earlier, metric) for earlier, _, metric in pairs], np.intp)
        self._later = np.array([self.own(later, metric) for _, later, metric in pairs], np.intp)
        self._quantities = self._owns + len(pairs)

    def own(self, scenario: int, quantity: int) -> int:
        return scenario * self._study.quantities + quantity

    def difference(self, earlier: int, later: int, metric: int) -> int:
        """The column of `later` less `earlier`."""
        return self._differences[earlier, later, metric]

    def goal(
        self, tolerances: Sequence[Tolerance], requirements: Sequence[Requirement], least_runs: int, corrections: int
    ) -> Goal:
        """Differences from the first scenario get the tolerance. The others need it only in a close call."""
        study = self._study
        wanted, marks = np.tile([np.inf, 0.0], (self._quantities, 1)), np.full(self._quantities, np.nan)
        reference = np.arange(self._quantities)
        for (earlier, _, metric), column in self._differences.items():
            wanted[column], reference[column] = tolerances[metric], self.own(0, metric)
            marks[column] = 0.0 if earlier else np.nan
        for requirement in requirements:
            metric = study.metric_names.index(requirement.metric)
            columns = [self.own(scenario, metric) for scenario in range(len(study.scenarios))]
            has_two_bounds = sum(each.metric == requirement.metric for each in requirements) > 1
            wanted[columns], marks[columns] = tolerances[metric], np.nan if has_two_bounds else requirement.bound
        if not self._differences:
            wanted[: len(study.metrics)] = tolerances
        absolute, relative = wanted.T
        return Goal(absolute, relative, study.confidence, least_runs, corrections, reference=reference, marks=marks)

    def cost(self, rungs: Sequence[float]) -> float:
        return self._engines.cost(rungs) + _QUANTITY * self._quantities * len(rungs)

    def run(self, batches: Batches) -> Iterator[Floats]:
        for values in self._engines.run(batches):
            earlier, later = values[..., self._earlier], values[..., self._later]
            differences = np.where(np.abs(later - earlier) <= _ROUNDING * np.abs(earlier), 0.0, later - earlier)
            yield np.concatenate([values, differences], axis=-1)
