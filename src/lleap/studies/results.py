"""What every study returns, and the results of `simulate` and `estimate`."""

import math
import os
from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, field, is_dataclass
from importlib import import_module
from typing import TYPE_CHECKING, Any, ClassVar, Literal, TypeAlias

import numpy as np
from numpy.typing import NDArray

from lleap.des import Replication
from lleap.des.time_shares import STATES
from lleap.studies.bottleneck import TimeShares
from lleap.studies.lost_hooks import without_hooks
from lleap.studies.study import Study

if TYPE_CHECKING:
    import pandas as pd

Status: TypeAlias = Literal["done", "converged", "out_of_time", "interrupted", "unreliable"]
TraceRow: TypeAlias = tuple[int, float, str, str, float]


@dataclass(frozen=True, kw_only=True)
class Figure:
    """A number with its interval. What is not known is NaN."""

    value: float
    low: float
    high: float


class Figures(dict[str, Figure]):
    """By numbers as they were written, such as "0.05". The number itself finds one too."""

    def __missing__(self, key: object) -> Figure:
        for text, figure in self.items():
            if key == float(text.removesuffix("%")) / (100 if text.endswith("%") else 1):
                return figure
        raise KeyError(key)


@dataclass(frozen=True, kw_only=True)
class Mean:
    """One metric's mean over runs, with its interval from `low` to `high`. What is not known is NaN.

    `sd` is the spread between single runs. `bias` is the part of the half-width that allows for buckets.
    `unreached` is the share of runs in which a time-to metric was never met, and counts as the horizon.
    In `quantiles` and in the chances `at_most`, such a run counts as infinitely late.
    """

    value: float
    stderr: float
    low: float
    high: float
    sd: float
    bias: float = 0.0
    unreached: float = 0.0
    quantiles: Figures = field(default_factory=Figures)
    at_most: Figures = field(default_factory=Figures)


@dataclass(frozen=True, kw_only=True)
class Level:
    """One term of the sum that makes an estimate: runs at `bucket`, less the same runs at `coarser`.

    A `bucket` of None is the DES. The first level has no `coarser`. `work` is its share of all counted work.
    """

    bucket: float | None
    coarser: float | None
    runs: int
    work: float
    means: Mapping[str, float]
    sds: Mapping[str, float]


@dataclass(frozen=True, kw_only=True)
class Result(ABC):
    """`_view` names the module in `lleap.report.views` that puts this kind into words and pictures."""

    _view: ClassVar[str]
    _own_plots_first: ClassVar[bool] = False  # on a page, before the pictures of single runs

    status: Status
    seed: int
    seconds: float
    confidence: float
    warnings: tuple[str, ...]
    _study: Study = field(repr=False, compare=False)

    @abstractmethod
    def table(self) -> "pd.DataFrame": ...

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints."""
        return dict(_plain(self))

    def report(self, path: str | os.PathLike[str]) -> None:
        """Write the page that `--report` writes. Its pictures take some runs of their own, in this process."""
        import_module("lleap.report.study_page").write_report(self, path)  # by name, as reports are a later layer

    def _repr_html_(self) -> str:
        return str(import_module("lleap.report.notebook").result_html(self))

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_study": without_hooks(self._study)}


@dataclass(frozen=True, kw_only=True)
class _Means(Result):
    metrics: Mapping[str, Mean]

    def table(self) -> "pd.DataFrame":
        """A row for each metric."""
        import pandas as pd

        rows = {name: _row(mean) for name, mean in self.metrics.items()}
        return pd.DataFrame.from_dict(rows, orient="index").rename_axis("metric")


@dataclass(frozen=True, kw_only=True)
class Estimate(_Means):
    """`saving` is the counted work of plain Monte Carlo on the DES, for the same accuracy, over this study's.

    `resumed` is the number of runs that a checkpoint already held.
    """

    _view = "estimate"

    truth: Literal["des", "extrapolate"]
    method: Literal["mlmc", "mc"]
    engine: str
    levels: tuple[Level, ...]
    saving: float
    resumed: int = 0


@dataclass(frozen=True, kw_only=True)
class Simulation(_Means):
    """Plain runs on one engine. `bucket` is None for the DES.

    `processes` has each one's time shares, from the first `observed_runs`, and `bottleneck` is the process or resource
    that they point to. Where no run was observed, it is the one with the highest mean load, as in `check`.
    """

    _view = "run"

    engine: str
    bucket: float | None
    runs: int
    bottleneck: str | None
    observed_runs: int
    processes: Mapping[str, TimeShares] = field(repr=False)
    _observed: tuple[Replication, ...] = field(repr=False, compare=False)
    _values: NDArray[np.float64] = field(repr=False, compare=False)
    _trace: list[TraceRow] | None = field(repr=False, compare=False)

    def samples(self) -> "pd.DataFrame":
        """A row for each run and a column for each metric."""
        import pandas as pd

        runs = pd.RangeIndex(1, self.runs + 1, name="run")
        return pd.DataFrame(self._values, index=runs, columns=list(self.metrics))

    def time_shares(self) -> "pd.DataFrame":
        """A row for each process and a column for each state, then the part that it is most often starved of."""
        import pandas as pd

        if not self._observed:
            raise ValueError('No run was observed. Call simulate(..., engine="des", time_shares=True).')
        rows = [
            (name, *(getattr(shares, state) for state in STATES), next(iter(shares.starved_of), None))
            for name, shares in self.processes.items()
        ]
        return pd.DataFrame(rows, columns=["process", *STATES, "mostly_of"]).set_index("process")

    def trace(self) -> "pd.DataFrame":
        """Stock, backlog and starts over time, with a row for each change."""
        import pandas as pd

        if self._trace is None:
            raise ValueError("Nothing was traced. Call simulate(..., trace=True).")
        return pd.DataFrame(self._trace, columns=["run", "time", "kind", "name", "value"])


def _row(mean: Mean) -> dict[str, float]:
    row = {name: number for name, number in vars(mean).items() if not isinstance(number, Figures)}
    for kind, figures in (("quantile", mean.quantiles), ("at_most", mean.at_most)):
        for text, figure in figures.items():
            label = f"{kind} {text}"
            row |= {label: figure.value, f"{label} low": figure.low, f"{label} high": figure.high}
    return row


def _plain(value: Any) -> Any:
    if is_dataclass(value):
        value = {name: each for name, each in vars(value).items() if not name.startswith("_")}
    if isinstance(value, Mapping):
        return {key: _plain(each) for key, each in value.items()}
    if isinstance(value, tuple):
        return [_plain(each) for each in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
