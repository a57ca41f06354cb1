"""Setting an extrapolation's finest rung beside a few runs of the truth."""

from collections.abc import Sequence

import numpy as np
from scipy.special import stdtrit

from lleap.arrays import Floats
from lleap.mlmc.interval import Interval
from lleap.mlmc.level import LevelRuns
from lleap.mlmc.problem import TRUTH, Goal, Job, Sampler, split

_STREAM = 2**34
_SURE = 0.995
_TELLING = 0.25  # of the half-width; a smaller bias costs under 1% of coverage


def is_contradicted(sampler: Sampler, goal: Goal, found: Interval, finest: float, runs: int) -> bool | None:
    """Whether the rung's bias is surely more than the interval allows for. None if stopped."""
    job = Job((TRUTH, finest), _STREAM, range(runs))
    batches = [values[:, :, 0] for values in sampler.run(split(job, sampler))]
    if sum(each.shape[1] for each in batches) < runs:
        return None
    truth, rung = (goal.ratios.linear(each, each.mean(axis=0)) for each in np.concatenate(batches, axis=1))
    gaps: Floats = truth - rung
    least = np.abs(gaps.mean(axis=0)) - stdtrit(runs - 1, _SURE) * gaps.std(axis=0, ddof=1) / np.sqrt(runs)
    allowed = np.maximum(found.bias, _TELLING * found.half_width) + 1e-9 * np.abs(found.value)
    return bool(np.any((least > allowed) & np.isfinite(goal.absolute)))


def has_shown_no_bias(levels: Sequence[LevelRuns], goal: Goal) -> bool:
    """Whether the last two rungs agree in every run on something that is asked."""
    last = levels[-1].term
    return bool(np.any((last.reach == 0) & (last.mean == 0) & np.isfinite(goal.absolute)))
