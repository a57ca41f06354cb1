"""Stock and backlog over time, in many runs at once, and which parts are worth showing."""

from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from lleap.arrays import Floats
from lleap.execution.bottleneck import Diagnosis, shortages
from lleap.execution.study import Study
from lleap.model.model import Model
from lleap.model.replication import Replication
from lleap.report.why import bottleneck_processes

_MOST_PARTS = 4
_MOST_TIMES = 400


class StockLevels(NamedTuple):
    """Levels over time. `units` has a (runs, times) array for each name, NaN where a run had ended."""

    times: Floats
    units: Mapping[str, Floats]

    def of(self, names: Iterable[str]) -> "StockLevels":
        return StockLevels(self.times, {name: self.units[name] for name in names})

    def thinned(self) -> "StockLevels":
        kept = np.unique(np.searchsorted(self.times, np.linspace(0, self.times[-1], _MOST_TIMES)))
        return StockLevels(self.times[kept], {name: units[:, kept] for name, units in self.units.items()})


def des_levels(model: Model, runs: Sequence[Replication]) -> tuple[StockLevels, StockLevels]:
    """Stock by part and backlog by demand, for as long as half of the runs last."""
    seen = sorted((run.observation for run in runs if run.observation), key=lambda each: each.times[-1])
    if not seen:
        return StockLevels(np.empty(0), {}), StockLevels(np.empty(0), {})
    times = StockLevels(seen[len(seen) // 2].times, {}).thinned().times
    both = np.array([_held(each.times, np.hstack([each.stock, each.backlog]), times) for each in seen])
    columns = iter(both.transpose(2, 0, 1))
    stock, backlog = ({name: next(columns) for name in names} for names in (model.parts, model.demands))
    return StockLevels(times, stock), StockLevels(times, backlog)


def parts_to_plot(study: Study, diagnosis: Diagnosis, stock: StockLevels) -> list[str]:
    """Of those whose stock moves: a measured one, the scarcest, the bottleneck's inputs, and then the largest."""
    model = study.model
    moving = {part: np.nanmean(units) for part, units in stock.units.items() if np.nanmax(units) > np.nanmin(units)}
    largest = sorted(moving, key=lambda part: -moving[part])
    inputs = {part for name in bottleneck_processes(model, diagnosis) for part in model.processes[name].inputs}
    measured: set[str | None] = {metric.subject for metric in study.metrics}
    measured |= {model.demands[demand].part for metric in study.metrics for demand in metric.demands}
    ranked = [
        *[part for part in largest if part in measured][:1],
        *[part for part in shortages(diagnosis.processes.values()) if part in moving][:1],
        *[part for part in largest if part in inputs][:2],
        *[part for part in largest if part in measured][:2],
        *largest,
    ]
    return list(dict.fromkeys(ranked))[:_MOST_PARTS]


def _held(own_times: Floats, levels: Floats, times: Floats) -> Floats:
    held = levels[np.searchsorted(own_times, times, side="right") - 1]
    return np.where((times <= own_times[-1])[:, None], held, np.nan)
