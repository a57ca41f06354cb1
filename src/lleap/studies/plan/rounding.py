"""Rounding the program's solution to whole runs and lots."""

import math
from collections.abc import Mapping
from typing import TypeAlias

import numpy as np

from lleap.arrays import Floats
from lleap.studies.plan.formulation import Solution
from lleap.studies.plan.problem import Problem, Recipe
from lleap.studies.plan.terms import Terms

Runs: TypeAlias = dict[str, tuple[int, ...]]
"""By process and period."""

_NOISE = 1e-5


def whole_runs(problem: Problem, terms: Mapping[str, Terms], solution: Solution) -> Runs:
    """Totals so far are rounded up, downstream first, so that each supplier can cover what its customers gained."""
    stock, whole = {part: levels.copy() for part, levels in solution.stock.items()}, {}
    for name, recipe in problem.recipes.items():
        runs = solution.runs[name]
        totals, arrivals = runs.cumsum(), np.minimum(np.arange(len(runs)) + terms[name].lag, len(runs))
        lacking = np.zeros(len(runs))
        for part, units in recipe.outputs.items():
            lacking = np.maximum(lacking, -np.append(stock[part], 0)[arrivals] / units)
        needed = _in_open_periods(np.maximum.accumulate(totals + lacking), _open_periods(problem, name, runs))
        whole[name] = _in_lots(needed, round(problem.mean(recipe.process.min_lot)), recipe)
        gained = np.cumsum(whole[name], dtype=float) - totals
        for part, units in recipe.inputs.items():
            stock[part] -= units * gained
        for part, units in recipe.outputs.items():
            stock[part] += units * problem.periods.sums(arrivals, np.diff(gained, prepend=0)).cumsum()
    return whole


def _open_periods(problem: Problem, name: str, runs: Floats) -> np.ndarray:
    """Those with runs, unless the lots before them still hold every server."""
    recipe, is_open = problem.recipes[name], runs > 0
    if recipe.lot_size > 1 and recipe.lot_time > problem.periods.length:
        servers, free = max(problem.flows.servers(recipe.process), 1), 0
        spacing = problem.periods.needed_for(recipe.lot_time / servers)
        for period in np.flatnonzero(is_open).tolist():
            is_open[period] = period >= free
            free = period + spacing if period >= free else free
    return is_open


def _in_open_periods(totals: Floats, is_open: np.ndarray) -> Floats:
    """A period with no runs stays so, as a lot has its cost: the last open one before it takes its share."""
    opens = np.flatnonzero(is_open)
    if not len(opens):
        return totals * 0
    moved = totals.copy()
    moved[opens] = totals[np.append(opens[1:], len(totals)) - 1]
    return np.maximum.accumulate(moved)


def _in_lots(totals: Floats, least: int, recipe: Recipe) -> tuple[int, ...]:
    """Full lots go first, and a rest below the smallest lot would be left waiting."""
    orders, done, most = [], 0, recipe.lot_size
    for total in totals.tolist():
        runs = max(math.ceil(total - _NOISE - 1e-12 * total) - done, 0)
        runs = runs and recipe.orders.raised(runs)
        if rest := runs if most == math.inf else runs % max(round(most), 1):
            runs += max(least - rest, 0)
        orders.append(runs)
        done += runs
    return tuple(orders)
