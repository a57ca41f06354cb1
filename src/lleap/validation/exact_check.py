"""Setting the exact engine beside SimPy, run for run."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from lleap.arrays import Floats
from lleap.execution.engines import Engines
from lleap.execution.study import Study
from lleap.mlmc.problem import TRUTH, Job
from lleap.report.text import counted
from lleap.validation.results import ExactCheck
from lleap.validation.sampling import Series
from lleap.validation.tested_engines import PAIRED_STREAM

_EQUAL = 1e-9
_COUNTED_RUNS = 4


def count_simpy_cost(simpy: Engines, exact: Engines) -> float:
    """The cost of a run on SimPy, from the work that the exact engine counts in a few."""
    exact.values(Job((TRUTH,), PAIRED_STREAM, range(_COUNTED_RUNS if exact.study.random else 1)))
    simpy.des = replace(exact.des)
    return simpy.cost([TRUTH])


def check_exact(
    simpy: Engines, exact: Engines, runs: int, report: Callable[[float], None]
) -> tuple[ExactCheck, Series]:
    """The finding, and SimPy's runs, which are no more than the exact engine has matched with its own."""
    slow, quick = (Series(each, (TRUTH,), PAIRED_STREAM, runs, each.cost([TRUTH])) for each in (simpy, exact))
    list(quick.grow(runs))
    for _ in slow.grow(quick.done):
        report(slow.done / runs)
    tables = [[each.values(place)[0, : slow.done] for place in range(simpy.study.quantities)] for each in (slow, quick)]
    return _compare(simpy.study, *np.array(tables).transpose(0, 2, 1)), slow


def _compare(study: Study, simpy: Floats, exact: Floats) -> ExactCheck:
    """Both are (runs, quantities)."""
    runs = len(simpy)
    if not runs:
        text = "The work ended before a run was compared with SimPy."
        return ExactCheck(runs=0, equal=None, largest_difference=math.nan, text=text)
    with np.errstate(invalid="ignore"):
        gaps = np.nan_to_num(np.abs(exact - simpy) / np.maximum(np.abs(simpy), 1), nan=math.inf, posinf=math.inf)
    gaps[(exact == simpy) | (np.isnan(exact) & np.isnan(simpy))] = 0
    unequal = np.argwhere(gaps > _EQUAL)
    if len(unequal):
        run, place = unequal[0]
        names = [*study.metric_names, *(f"whether {study.metric_names[each]} is unreached" for each in study.timed)]
        names += ["a total behind a ratio"] * (study.quantities - len(names))
        text = (
            f"NOT equal to SimPy. In run {run + 1:,} of {runs:,}, {names[place]} is {exact[run, place]:.15g} on the "
            f"exact engine and {simpy[run, place]:.15g} on SimPy. This is a fault in lleap. Use --method mc on this "
            "model."
        )
    else:
        text = f"Equal to SimPy on every metric, in {counted(runs, 'run')} with the same luck."
    return ExactCheck(runs=runs, equal=not len(unequal), largest_difference=float(gaps.max()), text=text)
