"""What `simulate` returns."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, TypeAlias

from lleap.arrays import Floats
from lleap.execution.bottleneck import TimeShares
from lleap.execution.results import Means
from lleap.model.replication import STATES, Replication

if TYPE_CHECKING:
    import pandas as pd

TraceRow: TypeAlias = tuple[int, float, str, str, float]


@dataclass(frozen=True, kw_only=True)
class Simulation(Means):
    """Plain runs on one engine. `bucket` is None for the DES.

    `processes` has each one's time shares, from the first `observed_runs`, and `bottleneck` is the process or resource
    that they point to. Where no run was observed, it is the one with the highest mean load, as in `check`.
    """

    engine: str
    bucket: float | None
    runs: int
    bottleneck: str | None
    observed_runs: int
    processes: Mapping[str, TimeShares] = field(repr=False)
    _observed: tuple[Replication, ...] = field(repr=False, compare=False)
    _values: Floats = field(repr=False, compare=False)
    _trace: list[TraceRow] | None = field(repr=False, compare=False)

    def samples(self) -> "pd.DataFrame":
        """A row for each run and a column for each metric."""
        import pandas as pd

        runs = pd.RangeIndex(1, self.runs + 1, name="run")
        return pd.DataFrame(self._values, index=runs, columns=list(self.metrics))

    def time_shares(self) -> "pd.DataFrame":
        """A row for each process, with a column for each state and for the part that it is most often starved of."""
        import pandas as pd

        if not self._observed:
            raise ValueError('No run was observed. Call simulate(..., engine="des", time_shares=True).')
        rows = [
            (name, *(getattr(shares, state) for state in STATES), next(iter(shares.starved_of), None))
            for name, shares in self.processes.items()
        ]
        table = pd.DataFrame(rows, columns=["process", *STATES, "mostly_of"]).set_index("process")
        return table[[*STATES[:6], "mostly_of", *STATES[6:]]]  # scripts also find a column by its place

    def trace(self) -> "pd.DataFrame":
        """Stock, backlog and starts over time, with a row for each change."""
        import pandas as pd

        if self._trace is None:
            raise ValueError("Nothing was traced. Call simulate(..., trace=True).")
        return pd.DataFrame(self._trace, columns=["run", "time", "kind", "name", "value"])
