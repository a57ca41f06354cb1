"""The stock of the few parts that matter, over one run, on the DES and on each engine."""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from typing import TypeAlias

import numpy as np

from lleap.arrays import Floats
from lleap.execution.engines import Engines
from lleap.execution.study import Study
from lleap.mlmc.problem import Job
from lleap.model.replication import Stopped
from lleap.validation.results import StockPath
from lleap.validation.tested_engines import PAIRED_STREAM, TestedEngine

Paths: TypeAlias = Mapping[str, StockPath]

_FIRST_RUN = Job((), PAIRED_STREAM, range(1))
_MOST_PARTS = 6
_MOST_POINTS = 1_200
_MOST_TRACED_WORK = 500_000


def des_paths(des: Engines, should_stop: Callable[[], bool], engine: str = "des") -> Paths:
    """Every part's path, or none if told to stop. A run that is too long to trace is looked at now and then."""
    is_long = des.des.events > _MOST_TRACED_WORK * des.des.runs
    try:
        luck = des.study.replications(_FIRST_RUN)
        run = des.runner.truth.run_one(luck, should_stop, trace=not is_long, observe=is_long)
    except Stopped:
        return {}
    if seen := run.observation:
        columns = zip(des.study.model.parts, seen.stock.T, strict=True)
        return {part: StockPath(part, engine, None, seen.times, stock) for part, stock in columns}
    changes = defaultdict(list)
    for time, kind, name, value in run.trace or ():
        if kind == "stock":
            changes[name].append((time, value))
    return {part: StockPath(part, engine, None, *np.array(rows, float).T) for part, rows in changes.items()}


def engine_paths(tested: TestedEngine, bucket: float) -> Paths:
    times, stock = tested.engines.leap.stock_paths(tested.engines.study.replications(_FIRST_RUN), bucket)
    return {part: StockPath(part, tested.name, bucket, times, path) for part, path in stock.items()}


def telling_paths(study: Study, truth: Paths, others: Sequence[Paths]) -> tuple[StockPath, ...]:
    """Half are of parts that the metrics are about, and the rest are those on which an engine strays most."""
    strays = {part: max(_stray(path, other[part]) for other in others) for part, path in truth.items()}
    moving = [part for part, path in truth.items() if strays[part] > 0 or np.ptp(path.stock) > 0] or list(truth)
    ranked = sorted(moving, key=lambda part: -strays[part])
    measured = _measured_parts(study)
    first = [part for part in ranked if part in measured][: _MOST_PARTS // 2]
    chosen = list(dict.fromkeys([*first, *ranked]))[:_MOST_PARTS]
    horizon = max(float(path.times[-1]) for path in others[0].values())
    return tuple(thinned(_held_to(each[part], horizon)) for part in chosen for each in (truth, *others))


def thinned(path: StockPath) -> StockPath:
    """Keep the first, last, lowest and highest point of each short stretch, so that no peak or stock-out is lost."""
    if len(path.times) <= _MOST_POINTS:
        return path
    edges = np.linspace(path.times[0], path.times[-1], _MOST_POINTS // 4 + 1)[1:-1]
    kept = set()
    for stretch in np.split(np.arange(len(path.times)), np.searchsorted(path.times, edges)):
        if len(stretch):
            stock = path.stock[stretch]
            kept |= {stretch[0], stretch[-1], stretch[stock.argmin()], stretch[stock.argmax()]}
    return path._replace(times=path.times[sorted(kept)], stock=path.stock[sorted(kept)])


def _measured_parts(study: Study) -> set[str | None]:
    demanded = {study.model.demands[demand].part for metric in study.metrics for demand in metric.demands}
    return demanded | {metric.subject for metric in study.metrics}


def _stray(truth: StockPath, other: StockPath) -> float:
    """The mean gap, as a share of the largest stock."""
    held: Floats = truth.stock[np.maximum(np.searchsorted(truth.times, other.times, side="right") - 1, 0)]
    return float(np.abs(other.stock - held).mean() / max(truth.stock.max(), other.stock.max(), 1))


def _held_to(path: StockPath, horizon: float) -> StockPath:
    if path.times[-1] >= horizon:
        return path
    return path._replace(times=np.append(path.times, horizon), stock=np.append(path.stock, path.stock[-1]))
