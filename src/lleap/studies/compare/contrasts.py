"""The quantities of a comparison: each scenario's own, and the differences that its answer needs."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import combinations

import numpy as np

from lleap.arrays import Floats
from lleap.execution.engines import Engines
from lleap.execution.requirements import Requirement
from lleap.execution.study import Study
from lleap.mlmc.jumps import Jumps
from lleap.mlmc.problem import Batches, Goal
from lleap.mlmc.ratios import beyond_rounding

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

    def goal(self, own: Goal, requirements: Sequence[Requirement]) -> Goal:
        """From the goal of one scenario. Differences from the first get its tolerance, and others in a close call."""
        study, tolerances = self._study, np.transpose([own.absolute, own.relative])
        wanted = np.concatenate([np.tile(tolerances, (len(study.scenarios), 1)), np.empty((len(self._later), 2))])
        marks, reference = np.full(self._quantities, np.nan), np.arange(self._quantities)
        only_shown = (reference < self._owns) & bool(self._differences)
        for (earlier, _, metric), column in self._differences.items():
            wanted[column], reference[column] = tolerances[metric], self.own(0, metric)
            marks[column] = 0.0 if earlier else np.nan
        for requirement in requirements:
            metric = study.metric_names.index(requirement.metric)
            has_two_bounds = sum(each.metric == requirement.metric for each in requirements) > 1
            for quantity in study.columns.bounded_by(metric, requirement.at_least):
                columns = [self.own(scenario, quantity) for scenario in range(len(study.scenarios))]
                wanted[columns], only_shown[columns] = tolerances[metric], False
                marks[columns] = np.nan if has_two_bounds else requirement.bound
        pairs = dict(enumerate(zip(self._later.tolist(), self._earlier.tolist(), strict=True), self._owns))
        return replace(
            own,
            absolute=wanted[:, 0],
            relative=wanted[:, 1],
            reference=reference,
            marks=marks,
            only_shown=only_shown,
            ratios=own.ratios.side_by_side(len(study.scenarios), study.quantities, pairs),
        )

    def jumps(self, own: Jumps) -> Jumps:
        """From those of the scenarios' own quantities."""
        return replace(
            own,
            changes=self._with_differences(own.changes),
            steps=np.concatenate([own.steps, np.maximum(own.steps[self._earlier], own.steps[self._later])]),
            is_steady=np.concatenate([own.is_steady, own.is_steady[self._earlier] & own.is_steady[self._later]]),
        )

    def cost(self, rungs: Sequence[float]) -> float:
        return self._engines.cost(rungs) + _QUANTITY * self._quantities * len(rungs)

    def run(self, batches: Batches) -> Iterator[Floats]:
        return map(self._with_differences, self._engines.run(batches))

    def _with_differences(self, values: Floats) -> Floats:
        earlier, later = values[..., self._earlier], values[..., self._later]
        return np.concatenate([values, beyond_rounding(later - earlier, np.abs(earlier))], axis=-1)
