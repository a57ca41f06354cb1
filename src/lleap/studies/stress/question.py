"""What a stress test is asked, with the defaults filled in."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from numbers import Real

from lleap.analysis.means import mean_of, parameter_means
from lleap.execution.requirements import Requirement
from lleap.execution.study import Study
from lleap.model.arguments import positive_number
from lleap.model.errors import ModelError, shown
from lleap.model.metrics import Metric

_USUAL_OUTAGE = 0.1  # of the time from the start to the horizon
_USUAL_HARM = 0.05  # of the normal level


@dataclass(frozen=True)
class StressQuestion:
    """A stress test's settings. `ranking` and `required` index the metrics; `most` is from `start` to the horizon."""

    start: float
    outage: float
    most: float
    ranking: int
    required: int
    best_when_high: bool
    stated: Requirement | None

    def requirement(self, metrics: Sequence[Metric], normal: float) -> Requirement:
        """With none stated, the ranking metric may be a twentieth worse than normal."""
        harm = _USUAL_HARM * abs(normal)
        bound = float(f"{normal - harm if self.best_when_high else normal + harm:.3g}")
        return self.stated or Requirement(metrics[self.ranking].name, self.best_when_high, bound)


def read_question(
    study: Study, start: object, outage: object, stated: Requirement | None, ranks_by_first: bool
) -> StressQuestion:
    model, means = study.model, parameter_means(study.model)
    if not model.processes:
        raise ModelError("The model has no process to take down. Add one under processes.")
    horizon = mean_of(model.horizon, means)
    begins = mean_of(model.warmup, means) if start is None else start
    if not isinstance(begins, Real) or not 0 <= float(begins) < horizon:
        raise ModelError(f"start is {shown(begins)}. Give a time from 0 to before the horizon, {horizon:g}.")
    most = horizon - float(begins)
    usual = math.floor(_USUAL_OUTAGE * most) or _USUAL_OUTAGE * most
    length = min(float(usual) if outage is None else positive_number("outage", outage), most)
    required = study.metric_names.index(stated.metric) if stated else 0
    ranking = 0 if ranks_by_first else required
    is_high = stated.at_least if stated and ranking == required else study.metrics[ranking].declared.better == "high"
    return StressQuestion(float(begins), length, most, ranking, required, is_high, stated)
