"""The estimator's goal for a study."""

import math
from collections.abc import Sequence

import numpy as np

from lleap.execution.study import Study
from lleap.execution.tolerance import Tolerance
from lleap.mlmc.problem import Goal, Risk

RUNS_FOR_UNNAMED_RISKS = 1_000  # such as in a hook; enough to see a 1-in-200 event in over 99% of studies
_SPARE_WORK = 0.01  # nominal seconds


def goal_for(study: Study, tolerances: Sequence[Tolerance], hides_risks: bool, risks: Sequence[Risk] = ()) -> Goal:
    """With a tolerance for each metric. Spare runs are for bursts of orders and the like, which no probe shows."""
    unasked = [(math.inf, 0)] * (study.quantities - len(tolerances))
    absolute, relative = np.array([*tolerances, *unasked], float).T
    has_chance_within = any(not source.is_parameter for each in study.scenarios for source in each.sources)
    return Goal(
        absolute,
        relative,
        study.confidence,
        least_runs=max(each.stated_risks.least_runs for each in study.scenarios),
        least_corrections=RUNS_FOR_UNNAMED_RISKS if hides_risks else 0,
        risks=risks,
        spare_work=_SPARE_WORK if has_chance_within else 0.0,
        ratios=study.columns.ratios,
    )
