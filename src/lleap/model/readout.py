"""Computes the values of metrics from the tallies (running totals) that an engine returns."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from lleap.arrays import Flags, Floats
from lleap.model.metrics import Metric, Tally
from lleap.model.replication import Replication


class Readings(NamedTuple):
    """Values of metrics, as (replications, metrics). An `unreached` time has the horizon for its value.

    `totals` has the `pooled_tallies` of each metric in turn.
    """

    values: Floats
    unreached: Flags
    totals: Floats

    def of_first(self) -> tuple[tuple[float, ...], tuple[bool, ...], tuple[float, ...]]:
        return tuple(self.values[0].tolist()), tuple(self.unreached[0].tolist()), tuple(self.totals[0].tolist())


class Readout:
    """Computes metrics from `tallies`, the distinct totals that an engine must keep for them."""

    def __init__(self, metrics: Sequence[Metric]) -> None:
        places: dict[Tally, int] = {}
        of_metrics = [[places.setdefault(tally, len(places)) for tally in metric.tallies] for metric in metrics]
        pooled = [places.setdefault(tally, len(places)) for metric in metrics for tally in metric.pooled_tallies]
        self.tallies, self._pooled = tuple(places), np.array(pooled, np.intp)
        self._above = np.array([own[0] for own in of_metrics], np.intp)
        self._ratios = np.flatnonzero([len(own) == 2 for own in of_metrics])
        self._below = np.array([own[1] for own in of_metrics if len(own) == 2], np.intp)
        self._if_empty = np.array([metric.declared.if_empty for metric in metrics])[self._ratios]

    def read(self, tallies: Floats, horizon: float | Floats) -> Readings:
        """`tallies` is (replications, tallies). `horizon` is one for all, or a column."""
        values = tallies[:, self._above]
        if len(self._ratios):
            is_empty = (below := tallies[:, self._below]) <= 0
            below[is_empty] = 1
            values[:, self._ratios] = np.where(is_empty, self._if_empty, values[:, self._ratios] / below)
        unreached = np.isinf(values)
        return Readings(np.where(unreached, horizon, values), unreached, tallies[:, self._pooled])


def readings_of(runs: Sequence[Replication]) -> Readings:
    values, unreached = np.array([run.values for run in runs]), np.array([run.unreached for run in runs])
    return Readings(values, unreached, np.array([run.totals for run in runs]))
