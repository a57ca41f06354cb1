"""What `sensitivity` returns."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING

from lleap.execution.results import Figure, Result, interval_columns

if TYPE_CHECKING:
    import pandas as pd

CHANCE = "(chance within a run)"


@dataclass(frozen=True, kw_only=True)
class Index:
    """Sobol indices: the share of variance that knowing a factor removes (`first`), and with interactions (`total`)."""

    first: Figure
    total: Figure


@dataclass(frozen=True, kw_only=True)
class Sensitivity(Result):
    """Sobol `indices` by metric and then parameter, the largest total first, and those of `chance` within a run.

    Correlated parameters share one entry, under their names joined by " & ". Derived ones have none.
    `bucket` is the leap's, or None if the DES made the `runs`. The figures are `anchored`, and so the DES's, unless
    it was too slow for the time allowed. It made `des_runs` runs. `mismatch` is by metric the variance of the DES less
    the leap over that of the DES, in runs with the same luck, and 0 if the DES ran alone.
    """

    indices: Mapping[str, Mapping[str, Index]]
    chance: Mapping[str, Index]
    bucket: float | None
    runs: int
    des_runs: int
    mismatch: Mapping[str, float]
    anchored: bool = True

    def table(self) -> "pd.DataFrame":
        """A row for each metric and parameter, and one for the chance within a run."""
        import pandas as pd

        rows = [
            {"metric": metric, "parameter": name}
            | interval_columns("first", index.first)
            | interval_columns("total", index.total)
            for metric, indices in self.indices.items()
            for name, index in [*indices.items(), (CHANCE, self.chance[metric])]
        ]
        return pd.DataFrame(rows).set_index(["metric", "parameter"])
