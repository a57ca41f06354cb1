"""The row of numbers that a run gives a study."""

from collections.abc import Sequence

import numpy as np

from lleap.arrays import Floats
from lleap.mlmc.ratios import Ratios
from lleap.model.metrics import Metric
from lleap.model.readout import Readings


class Columns:
    """A row has the metrics, whether each `timed` one was never reached, and the totals of the pooled ones.

    `above` maps each pooled ratio to its numerator, which its denominator follows. A mean wait has a second ratio, at
    `so_far`, in which the units that are still waiting count with their waits so far.
    """

    def __init__(self, metrics: Sequence[Metric]) -> None:
        self.timed = [place for place, metric in enumerate(metrics) if metric.count is not None]
        self.unreached = {place: column for column, place in enumerate(self.timed, len(metrics))}
        self.width = self.before_totals = len(metrics) + len(self.timed)
        self.above: dict[int, int] = {}
        for place, metric in enumerate(metrics):
            if tallies := metric.pooled_tallies:
                self.above[place] = self.width
                self.width += len(tallies)
        waits = [place for place in self.above if metrics[place].declared.left_out]
        self.so_far = {place: column for column, place in enumerate(waits, self.width)}
        self.width += len(waits)
        if_empty = [metrics[place].declared.if_empty for place in [*self.above, *waits]]
        self.above |= {column: self.above[place] + 2 for place, column in self.so_far.items()}
        self.ratios = Ratios.of(self.above, if_empty)

    def bounded_by(self, metric: int, at_least: bool) -> list[int]:
        """The columns that must all meet a requirement. A limit on waits is not met by never serving the orders."""
        return [metric, self.so_far[metric]] if metric in self.so_far and not at_least else [metric]

    def rows(self, readings: Readings) -> Floats:
        values, unreached, totals = readings
        rows: Floats = np.concatenate([values, unreached[:, self.timed], totals, values[:, list(self.so_far)]], axis=1)
        for place, column in self.so_far.items():
            own = self.above[place]
            rows[:, own + 2 : own + 4] += rows[:, own : own + 2]
            rows[:, column] = rows[:, own + 2] / np.maximum(rows[:, own + 3], 1e-300)
        return rows
