"""Joining independent estimates of the same truth.

Runs made by other versions of the rungs cannot share a ladder with new ones, as the sum would not telescope. But a
whole ladder that ends at the truth has no bias whatever its rungs were, so two such can be averaged.
"""

from collections.abc import Sequence

import numpy as np

from lleap.arrays import Floats
from lleap.mlmc.interval import Interval, interval
from lleap.mlmc.linearising import linearised
from lleap.mlmc.problem import TRUTH, Goal
from lleap.mlmc.state import EstimatorState

_MOST_ERRORS_APART = 4
_NARROWEST = 1e-100  # keeps the weights finite


def fit_to_pool(state: EstimatorState, goal: Goal) -> Interval | None:
    """The interval of a ladder that has reached the truth, with all the runs that rare events call for."""
    if not state.started or state.levels[-1].rungs[0] != TRUTH:
        return None
    if len(state.levels[0].term.mean) != len(goal.absolute):  # it lacks the totals of the ratios
        return None
    found = interval(linearised(state.levels, goal.ratios), goal, np.zeros(len(goal.absolute)))
    first, last = state.levels[0].runs, state.levels[-1].runs
    return found if first >= goal.runs_on_first_level(found.constant) and last >= goal.least_corrections else None


def agree(one: Interval, other: Interval) -> bool:
    """If they do not, the truth itself may have changed."""
    return bool(np.all(np.abs(one.value - other.value) <= _MOST_ERRORS_APART * np.hypot(one.stderr, other.stderr)))


def pooled(parts: Sequence[Interval]) -> Interval:
    """The narrowest average of intervals that have no bias."""
    if len(parts) == 1:
        return parts[0]
    precisions = np.array([_precision(part) for part in parts])
    weights = precisions / precisions.sum(axis=0)
    errors = [weight**2 * part.errors for weight, part in zip(weights, parts, strict=True)]
    doubted = [weight**2 * part.doubted_errors for weight, part in zip(weights, parts, strict=True)]
    shares = np.array([each.sum(axis=0) for each in doubted]) + _NARROWEST**2
    return Interval(
        value=(weights * [part.value for part in parts]).sum(axis=0),
        errors=np.concatenate(errors),
        doubted_errors=np.concatenate(doubted),
        multiplier=np.sqrt(np.average([part.multiplier**2 for part in parts], axis=0, weights=shares)),
        bias=parts[0].bias,
        spread=(weights * [part.spread for part in parts]).sum(axis=0),
        constant=np.all([part.constant for part in parts], axis=0),
    )


def tolerance_beside(earlier: Sequence[Interval], tolerance: Floats) -> Floats:
    """The half-width that a new estimate needs, to be within `tolerance` once it is pooled with the `earlier`."""
    supplied = sum(np.where(np.isfinite(tolerance), tolerance, 0) ** 2 * _precision(part) for part in earlier)
    return np.asarray(tolerance / np.sqrt(np.maximum(1 - supplied, _NARROWEST)))


def _precision(part: Interval) -> Floats:
    return np.asarray(np.maximum(part.doubted_half_width, _NARROWEST) ** -2.0)
