"""Detecting stocks, backlogs and open orders that do not settle."""

import math

import numpy as np

from lleap.analysis.means import mean_of
from lleap.arrays import Floats
from lleap.model.changing import unchanging
from lleap.model.errors import shown
from lleap.model.model import Model
from lleap.model.structure import levels_of, perishable_parts
from lleap.studies.steady.question import SteadyQuestion
from lleap.studies.steady.ratios import evenly

_STRETCHES = 16
_MOVING, _SURELY_RISING = 4, 6  # standard errors of the change over a stretch
_SAMPLES, _MOST_CORRELATION = 64, 0.7
_PATIENCE = 4  # times the length of the run when the rise was first seen


class Drift:
    """A trend test on the levels of a `LongRun`. `moving` names those that drifted at the last look."""

    def __init__(self, question: SteadyQuestion) -> None:
        model = question.study.model
        self._names = [f"the stock of {shown(name)}" for name in model.parts]
        self._names += [f"the backlog of {shown(name)}" for name in model.demands]
        self._names += [f"the queue of orders for {shown(name)}" for name in model.processes]
        self._watched = np.ones(len(self._names), bool)
        self._watched[: len(model.parts)] = [name not in question.open_ends for name in model.parts]
        self._ordinary = np.array(_ordinary_levels(model))
        self._rising_since = np.full(len(self._names), math.inf)
        self._least_time = question.least_time
        self.moving: list[str] = []

    def endless(self, now: float, levels: Floats) -> list[str]:
        """Those that grow without end. `levels` is (evenly spaced times, levels)."""
        half = len(levels) // 2
        changes = np.diff(evenly(levels, _STRETCHES + 1, half), axis=0)
        noise = np.maximum(changes.std(axis=0, ddof=1) / math.sqrt(_STRETCHES), 1e-9)
        pace = self._watched * changes.mean(axis=0) / noise
        wanders = self._watched & _wanders(levels[half // 2 :])
        self.moving = [self._names[place] for place in np.flatnonzero((np.abs(pace) > _MOVING) | wanders)]
        # While something runs down, what it feeds may rise for a time.
        rising = (pace > _SURELY_RISING) & (pace >= -_MOVING).all()
        self._rising_since = np.where(rising, np.minimum(self._rising_since, now), math.inf)
        is_sure = (now >= np.maximum(_PATIENCE * self._rising_since, self._least_time)) & (levels[-1] > self._ordinary)
        return [self._names[place] for place in np.flatnonzero(is_sure)]


def _wanders(levels: Floats) -> np.ndarray:
    """Like a random walk, which may take any time to reach the point where it matters."""
    samples = evenly(levels, _SAMPLES)
    return np.asarray((np.diff(samples, axis=0) ** 2).mean(axis=0) < 2 * (1 - _MOST_CORRELATION) * samples.var(axis=0))


def _ordinary_levels(model: Model) -> list[float]:
    """A level may rise for long on its way to a target, a capacity or a full lot."""
    reach = {}
    for name, part in model.parts.items():
        policy = part.policy
        sizes = (*levels_of(policy), policy.min_order, float(policy.multiple) - 1) if policy else ()
        reach[name] = sum(abs(float(unchanging(size or 0.0))) for size in (*sizes, part.capacity))
    lots = [mean_of(process.min_lot, {}) for process in model.processes.values()]
    for process, lot in zip(model.processes.values(), lots, strict=True):
        for name, units in (*process.inputs.items(), *process.expected_outputs.items()):
            reach[name] += lot * mean_of(units, {})
    backlogs = [reach[demand.part] + max(lots, default=0) for demand in model.demands.values()]
    reach |= dict.fromkeys(perishable_parts(model), math.inf)  # what piles up expires in the end
    return [2 * level for level in (*reach.values(), *backlogs, *[max(lots, default=0)] * len(lots))]
