"""Users' metrics on a time-bucket engine, computed from that engine's built-in metrics."""

from collections.abc import Callable, Sequence

import numpy as np

from lleap.des.calls import parameter_view
from lleap.des.user_metrics import NotRecorded, Record, built_in, value_of
from lleap.execution.bucket_engines import build, missing_features
from lleap.execution.study import Study
from lleap.model.errors import ModelError
from lleap.model.hooks import Hooks, hook_label
from lleap.model.metrics import Metric, parse_metric
from lleap.model.readout import Readings
from lleap.sampling.buckets import BucketEngine
from lleap.sampling.replications import Replications


class NoStandInError(Exception):
    """The engine has no value for a user's metric. The message names the metric and says why."""


def engine_metrics(study: Study) -> tuple[Metric, ...]:
    """The metrics that a time-bucket engine is first built with. It needs at least one."""
    return built_in(study.metrics) or (parse_metric(study.model, f"stock:{next(iter(study.model.parts))}"),)


class StandIns:
    """Runs an engine for all of a study's metrics, and learns which built-in ones the user's read."""

    def __init__(self, study: Study, hooks: Hooks, name: str, engine: BucketEngine) -> None:
        self._study = study
        self._hooks = hooks
        self._name = name
        self._built = engine_metrics(study), engine  # one pair, as threads share it

    def run_coupled(
        self, replications: Replications, buckets: Sequence[float], beside_des: bool, should_stop: Callable[[], bool]
    ) -> list[Readings] | None:
        recorded, engine = self._built
        while (found := engine.run_coupled(replications, buckets, beside_des, should_stop)) is not None:
            try:
                return self._completed(found, recorded, replications, should_stop)
            except NotRecorded as wanted:
                recorded += wanted.metrics
                engine = build(self._name, self._study.engine_model, recorded, self._study.slot)
                self._built = recorded, engine
        return None

    def _completed(
        self, found: list[Readings], recorded: Sequence[Metric], replications: Replications, stop: Callable[[], bool]
    ) -> list[Readings] | None:
        study, names = self._study, [metric.name for metric in recorded]
        parameters = [parameter_view(study.knobs, luck.parameters) for luck in replications]
        timed = [names.index(study.metrics[index].name) for index in study.timed]
        completed, totals = [], sum(len(metric.pooled_tallies) for metric in study.metrics)
        for leaps in found:
            rows = []
            for values, drawn in zip(leaps.values.tolist(), parameters, strict=True):
                if stop():
                    return None
                record = Record(study.model, dict(zip(names, values, strict=True)), drawn)
                rows.append([self._value(metric, record) for metric in study.metrics])
            unreached = np.zeros((len(rows), len(study.metrics)), bool)
            unreached[:, study.timed] = leaps.unreached[:, timed]
            completed.append(Readings(np.array(rows), unreached, leaps.totals[:, :totals]))
        return completed

    def _value(self, metric: Metric, record: Record) -> float:
        try:
            return value_of(metric, record, self._hooks)
        except NotRecorded as wanted:
            if not wanted.metrics:
                reason = "reads the trace or the memory"
            elif missing_features(self._name, self._study.model, wanted.metrics):
                reason = f"reads {wanted.metrics[0].name}"
            else:
                raise
        except ModelError:
            reason = "fails on its numbers"  # If the fault is the function's, the DES will report it.
        label = hook_label("metrics", metric.name)
        raise NoStandInError(f'{label} has no value on the engine "{self._name}": it {reason}')
