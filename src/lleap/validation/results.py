"""What `validate` returns."""

import math
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, fields
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

from lleap.analysis.formulas.formula import Formula
from lleap.arrays import Floats
from lleap.execution.results import Mean, Result

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, kw_only=True)
class BucketBias:
    """The bias of one metric on one engine at one bucket. What is not known is NaN.

    `bias` is the engine less the DES, with its interval from `low` to `high`. `within` is None while that
    interval straddles the tolerance. The level is this bucket less the one twice as wide, so the widest has
    none. `cost` is the counted work of a run over that of a DES run. `telescopes` is whether the rung has one
    mean whatever it is paired with, and None if the runs are too few to find out.
    """

    metric: str
    engine: str
    bucket: float
    bias: float
    low: float
    high: float
    within: bool | None
    level_runs: int
    level_mean: float
    level_variance: float
    kurtosis: float
    cost: float
    telescopes: bool | None


@dataclass(frozen=True, kw_only=True)
class Verdict:
    """Which buckets are accurate enough, for one metric on one engine.

    `bucket` and all smaller ones keep the bias within `tolerance`, which is in the metric's units. It is None
    unless the `outcome` is `within`. Up to the bucket `exact_up_to`, the engine matched the DES in every run.
    Bias and level variance go as the bucket to the power of their rates, and cost as its inverse does. A rate
    is NaN where there is nothing, or too little, to fit, and so are the ends of its interval with too few points.
    """

    metric: str
    engine: str
    outcome: Literal["within", "outside", "unsure"]
    text: str
    bucket: float | None
    tolerance: float
    exact_up_to: float | None
    bias_rate: float
    variance_rate: float
    cost_rate: float
    bias_rate_low: float = math.nan
    bias_rate_high: float = math.nan
    variance_rate_low: float = math.nan
    variance_rate_high: float = math.nan


@dataclass(frozen=True, kw_only=True)
class ExactCheck:
    """Whether the exact engine was `equal` to SimPy, to 1e-9, on every metric in each of `runs`. None with no runs.

    A difference counts as a share of SimPy's value where that is above 1.
    """

    runs: int
    equal: bool | None
    largest_difference: float
    text: str


class StockPath(NamedTuple):
    """One part's stock in one run. Where there is no `bucket`, the stock holds until the next time."""

    part: str
    engine: str
    bucket: float | None
    times: Floats
    stock: Floats


@dataclass(frozen=True, kw_only=True)
class Validation(Result):
    """The `exact` engine beside SimPy, and each bucket engine's bias. `metrics` are the means of the DES's `runs`.

    `left_out` has the reason for each engine that was not run. `formula` is there if the model has the shape of one.
    `estimate_buckets` has those that `estimate` would start with, by its truth, and none where it runs the DES alone.
    """

    verdicts: tuple[Verdict, ...]
    rungs: tuple[BucketBias, ...]
    left_out: Mapping[str, str]
    metrics: Mapping[str, Mean]
    runs: int
    formula: Formula | None
    estimate_buckets: Mapping[str, tuple[float, ...]] = field(default_factory=dict)
    exact: ExactCheck | None = None
    _paths: tuple[StockPath, ...] | None = field(repr=False, compare=False)

    def table(self) -> "pd.DataFrame":
        """A row for each metric, engine and bucket."""
        import pandas as pd

        return pd.DataFrame(map(asdict, self.rungs), columns=[each.name for each in fields(BucketBias)])

    def trace(self) -> "pd.DataFrame":
        """The stock of a few parts over one run, on the DES and on each engine. Long paths are thinned."""
        import pandas as pd

        if self._paths is None:
            raise ValueError("Nothing was traced. Call validate(..., trace=True).")
        rows = [
            (path.part, path.engine, path.bucket or math.nan, time, stock)
            for path in self._paths
            for time, stock in zip(path.times.tolist(), path.stock.tolist(), strict=True)
        ]
        return pd.DataFrame(rows, columns=["part", "engine", "bucket", "time", "stock"])

    def to_dict(self) -> dict[str, Any]:
        plain = super().to_dict()
        if not self.formula:
            del plain["formula"]
        first = ("verdicts", "rungs", "left_out", "metrics", "runs")
        return {key: plain[key] for key in first} | plain
