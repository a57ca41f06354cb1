"""What `stress` returns."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING

from lleap.execution.results import Figure, Result, interval_columns

if TYPE_CHECKING:
    import pandas as pd

UNKNOWN = Figure(value=math.nan, low=math.nan, high=math.nan)


@dataclass(frozen=True, kw_only=True)
class Outage:
    """One process, taken down. `loss` is the harm to the ranking metric, and `changes` what is added to each metric.

    `confirmed` is the loss on the DES: the same as `loss`, but only for the worst few if the study is not anchored.
    `longest` is the longest outage that still meets the requirement. If that is all the time up to the horizon, it
    `outlasts` the study.
    """

    process: str
    loss: Figure
    confirmed: Figure | None
    longest: Figure
    outlasts: bool
    changes: Mapping[str, Figure]
    runs: int


@dataclass(frozen=True, kw_only=True)
class Stress(Result):
    """The `outages`, ranked by their loss in `metric`, of each process when down from `start` for `outage`.

    `normal` has the metrics with no outage. `bucket`, `des_runs`, `mismatch` and `anchored` are as in `Sensitivity`.
    """

    metric: str
    start: float
    outage: float
    require: str
    normal: Mapping[str, Figure]
    outages: tuple[Outage, ...]
    bucket: float | None
    des_runs: int
    mismatch: Mapping[str, float]
    anchored: bool = True

    def table(self) -> "pd.DataFrame":
        """A row for each process, the worst first."""
        import pandas as pd

        rows = []
        for outage in self.outages:
            figures = {"loss": outage.loss, "confirmed": outage.confirmed, "longest": outage.longest}
            figures |= {f"change in {name}": figure for name, figure in outage.changes.items()}
            row: dict[str, object] = {"process": outage.process}
            for label, figure in figures.items():
                row |= interval_columns(label, figure or UNKNOWN)
            rows.append(row | {"outlasts": outage.outlasts})
        return pd.DataFrame(rows).set_index("process")
