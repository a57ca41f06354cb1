"""Choosing the rungs, from pilot runs on all of them with common random numbers."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from lleap.arrays import Floats
from lleap.mlmc.curve import fewest_runs
from lleap.mlmc.level import LEAST_RUNS
from lleap.mlmc.problem import TRUTH, Goal, Risk, Sampler
from lleap.mlmc.ratios import Ratios

_UNSEEN_JUMP = 12  # the runs that the charge for one costs a level, if it is a little over two standard deviations


@dataclass(frozen=True)
class Pilot:
    """Trial runs on two buckets or more, coarsest first. `values` is (buckets, runs, quantities)."""

    buckets: Sequence[float]
    values: Floats

    @property
    def runs(self) -> int:
        return int(self.values.shape[1])

    def linearised(self, ratios: Ratios) -> "Pilot":
        return Pilot(self.buckets, ratios.linear(self.values, self.values[-1].mean(axis=0)))

    def distance_to_truth(self, bucket: float) -> Floats:
        """The variance of (truth - this rung), with the finest rung standing in for the truth.

        The truth's own runs take no part in the choice: picking the rung that happens to match so few runs
        best would make the interval too narrow.
        """
        finest = self.values[-1]
        beyond = (finest - self.values[-2]).var(axis=0, ddof=1)
        return np.asarray((finest - self.values[self.buckets.index(bucket)]).var(axis=0, ddof=1) + beyond)

    def rough_bias(self, bucket: float) -> Floats:
        """A generous guess at a rung's bias, for a study that stopped before it could measure one."""
        to_finest = (self.values[-1] - self.values[self.buckets.index(bucket)]).mean(axis=0)
        beyond = (self.values[-1] - self.values[-2]).mean(axis=0)
        noise = np.sqrt(self.distance_to_truth(bucket) / self.runs)
        return np.asarray(np.abs(to_finest) + 2 * np.abs(beyond) + 2 * noise)


def choose_ladder(pilot: Pilot, goal: Goal, sampler: Sampler, to_truth: bool) -> list[float]:
    """The cheapest rungs, coarsest first, that end at the truth or else at the pilot's finest bucket."""
    rungs = [*pilot.buckets, TRUTH] if to_truth else list(pilot.buckets)
    variances = _scaled_variances(pilot.linearised(goal.ratios), goal, to_truth)
    for risk in goal.risks:
        variances = np.maximum(variances, _scaled_crossings(pilot, risk, to_truth))
    variances *= 1 + _UNSEEN_JUMP / np.maximum(variances, LEAST_RUNS)
    costs = np.ones_like(variances)
    for finer, rung in enumerate(rungs):
        costs[0, finer + 1] = sampler.cost([rung])
        costs[1 : finer + 1, finer + 1] = [sampler.cost([rung, coarser]) for coarser in rungs[:finer]]
    floors = np.full_like(variances, LEAST_RUNS)
    floors[0] = max(LEAST_RUNS, goal.runs_on_first_level(np.ptp(pilot.values[-1], axis=0) == 0))
    floors[0] = np.maximum(floors[0], goal.spare_runs(costs[0]))
    floors[:, -1] = np.maximum(floors[:, -1], goal.least_corrections)
    floors = np.maximum(floors, fewest_runs(goal.risks, goal.confidence))
    # With no floor on the runs, the best ladder has the least sum of sqrt(variance * cost). The floor makes
    # the choice depend on the price of variance, which depends on the ladder, so take turns.
    path = _cheapest_path(np.sqrt(variances * costs))
    for _ in range(2):
        steps = tuple(np.array(list(pairwise(path))).T)
        price = _price_of_variance(variances[steps], costs[steps], floors[steps])
        runs = np.maximum(price * np.sqrt(variances / costs), floors)
        path = _cheapest_path(runs * costs + price**2 * variances / runs)
    return [rungs[node - 1] for node in path[1:]]


def _scaled_variances(pilot: Pilot, goal: Goal, to_truth: bool) -> Floats:
    """[i, j] is the variance of rung j less rung i, over that allowed, for the quantity where this is worst.

    Rungs count from 1. Rung 0 is nothing at all, so [0, j] is the variance of rung j itself.
    """
    values = np.concatenate([np.zeros_like(pilot.values[:1]), pilot.values])
    variances = np.array([(values - coarser).var(axis=1, ddof=1) for coarser in values])
    if to_truth:
        variances = np.pad(variances, ((0, 1), (0, 1), (0, 0)))
        variances[0, -1] = variances[0, -2]
        variances[1:-1, -1] = [pilot.distance_to_truth(bucket) for bucket in pilot.buckets]
    allowed = (goal.tolerance(values[-1].mean(axis=0)) / 2) ** 2
    return np.asarray((variances / np.where(allowed > 0, allowed, np.inf)).max(axis=2))


def _scaled_crossings(pilot: Pilot, risk: Risk, to_truth: bool) -> Floats:
    """The same for a chance, whose variance is about the share of runs with two rungs on either side of a threshold.

    The pilot is too short to meet such runs. But over all thresholds, that share is their mean distance in rank.
    """
    values = pilot.values[..., risk.quantity]
    distinct, counts = np.unique(values[-1], return_counts=True)
    ranks = np.interp(values, distinct, counts.cumsum() / pilot.runs)
    crossings = np.pad(np.abs(ranks[None] - ranks[:, None]).mean(axis=2), (1, int(to_truth)))
    if to_truth:
        crossings[1:-1, -1] = crossings[1:-1, -2] + crossings[-3, -2]
    crossings[0] = 1 / 4
    return np.asarray(crossings / (risk.tolerance / 2) ** 2)


def _cheapest_path(weights: Floats) -> list[int]:
    """From the first node to the last, always to a later one."""
    totals, paths = [0.0], [[0]]
    for node, column in enumerate(weights.T.tolist()[1:], 1):
        total, previous = min((totals[earlier] + column[earlier], earlier) for earlier in range(node))
        totals.append(total)
        paths.append([*paths[previous], node])
    return paths[-1]


def _price_of_variance(variances: Floats, costs: Floats, floors: Floats) -> float:
    """The p at which max(p * sqrt(variance / cost), the floor) runs on each level just meet the goal."""
    highest = float(np.sqrt(variances * costs).sum())
    prices = highest * np.geomspace(1e-3, 1, 40)
    runs = np.maximum(prices[:, None] * np.sqrt(variances / costs), floors)
    return float(prices[np.argmax((variances / runs).sum(axis=1) <= 1 + 1e-9)])
