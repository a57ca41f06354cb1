"""Users' metrics, worked out from what one replication recorded."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from lleap.des.calls import as_metric, failure, quoted
from lleap.model.errors import ModelError
from lleap.model.hooks import Hooks, hook_label
from lleap.model.metric_kinds import USERS
from lleap.model.metrics import Metric, parse_metric
from lleap.model.model import Model
from lleap.model.reading import read_text
from lleap.model.replication import TraceEntry

if TYPE_CHECKING:
    import pandas as pd

_WHEN = "at the end of a run"


class NotRecorded(BaseException):
    """A user's metric read what was not recorded: these built-in `metrics`, or else the trace or the memory.

    Nobody knows what a function reads until it does, so the caller records that too and runs again. It is no
    `Exception`, so that the function's own handlers let it through.
    """

    def __init__(self, *metrics: Metric) -> None:
        self.metrics = metrics


class Record:
    """Implements `lleap.Run`. `values` has built-in metrics by name. A time-bucket engine has no memory or rows."""

    __slots__ = ("_memory", "_model", "_parameters", "_rows", "_values")

    def __init__(
        self,
        model: Model,
        values: Mapping[str, float],
        parameters: Mapping[str, float],
        memory: Mapping[str, Any] | None = None,
        rows: list[TraceEntry] | None = None,
    ) -> None:
        self._model = model
        self._values = values
        self._parameters = parameters
        self._memory = memory
        self._rows = rows

    def metric(self, name: str) -> float:
        if name not in self._values:
            raise NotRecorded(replace(parse_metric(self._model, read_text(str(name))), name=name))
        return self._values[name]

    def trace(self) -> "pd.DataFrame":
        if self._rows is None:
            raise NotRecorded
        import pandas as pd

        return pd.DataFrame(self._rows, columns=["time", "kind", "name", "value"])

    @property
    def parameters(self) -> Mapping[str, float]:
        return self._parameters

    @property
    def memory(self) -> Mapping[str, Any]:
        if self._memory is None:
            raise NotRecorded
        return self._memory


def built_in(metrics: Sequence[Metric]) -> tuple[Metric, ...]:
    return tuple(metric for metric in metrics if metric.kind != USERS)


def value_of(metric: Metric, record: Record, hooks: Hooks) -> float:
    if metric.kind != USERS:
        return record.metric(metric.name)
    try:
        returned = hooks.metrics[metric.name](record)
    except Exception as error:
        raise failure(hook_label("metrics", metric.name), _WHEN, error) from error
    if (value := as_metric(returned)) is None:
        raise ModelError(
            f"{hook_label('metrics', metric.name)} returned {quoted(returned)} {_WHEN}. "
            "Return a finite number, or True or False, for every run."
        )
    return value
