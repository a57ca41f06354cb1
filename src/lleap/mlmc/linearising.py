"""Levels as they would be if each run had given, for each ratio, the value that counts in its error."""

from collections.abc import Sequence
from copy import copy

import numpy as np

from lleap.arrays import Floats, Integers
from lleap.mlmc.level import LevelRuns, Moments
from lleap.mlmc.ratios import Ratios, beyond_rounding

_GROUP_NOISE = 2  # standard deviations of a group's other runs, which the farthest group owes to them


def linearised(levels: Sequence[LevelRuns], ratios: Ratios) -> Sequence[LevelRuns]:
    """Copies to be read, in which the levels' means add up to the pooled ratios."""
    if not ratios or not levels:
        return levels
    means = np.sum([level.term.mean for level in levels], axis=0)
    return [_linearised(level, ratios, means) for level in levels]


def _linearised(level: LevelRuns, ratios: Ratios, means: Floats) -> LevelRuns:
    assert level.groups is not None
    view, targets, pooled = copy(level), ratios.targets, ratios.pooled(means)[ratios.targets]
    used = level.groups.runs > 0
    sums, runs = ratios.deviations(level.groups.sums[:, used], means), level.groups.runs[used, None]
    view.term = view.finer = _with_groups(level.finer, targets, sums[0], runs, pooled)
    if len(sums) > 1:
        view.coarser = _with_groups(level.coarser, targets, sums[1], runs, pooled)
        terms = beyond_rounding(sums[0] - sums[1], np.abs(pooled) * runs)
        view.term = _with_groups(level.term, targets, terms, runs, 0.0)
    if level.even:
        view.block_sums = level.block_sums.copy()
        view.block_sums[:, targets] = ratios.deviations(level.block_sums[:, ratios.inputs], means)
        view.forget_variance()
    return view


def _with_groups(raw: Moments, targets: Integers, sums: Floats, runs: Integers, centre: Floats | float) -> Moments:
    mean = sums.sum(axis=0) / raw.count
    apart = sums - runs * mean
    variance = (apart**2 / runs).sum(axis=0) / max(len(runs) - 1, 1)
    sd = np.sqrt(variance)
    noise = _GROUP_NOISE * sd * np.sqrt(raw.count / len(runs) - 1)
    below, above = (np.maximum(far - noise, np.minimum(far, sd)) for far in (-apart.min(axis=0), apart.max(axis=0)))
    found = copy(raw)
    rows = np.array([raw.mean, raw.squares, raw.lowest, raw.highest])
    rows[:, targets] = centre + mean, variance * (raw.count - 1), centre + mean - below, centre + mean + above
    found.mean, found.squares, found.lowest, found.highest = rows
    return found
