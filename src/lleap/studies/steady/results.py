"""What `steady` returns."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from typing import TYPE_CHECKING, Literal, TypeAlias

from lleap.arrays import Floats
from lleap.execution.results import Figure, Result

if TYPE_CHECKING:
    import pandas as pd

Method: TypeAlias = Literal["weak", "classical", "batch_means"]


@dataclass(frozen=True, kw_only=True)
class Average(Figure):
    """A metric's long-run average. That of a count, such as `produced`, is for each unit of time."""

    stderr: float


@dataclass(frozen=True, kw_only=True)
class SteadyState(Result):
    """Averages over one run of `length`, less its `warmup`. If there are none, `no_steady_state` says why.

    `cycles` are those of the `method`, and `classical_cycles` those that an empty system began in the same time.
    `barriers` are the weak method's, by stage.
    """

    metrics: Mapping[str, Average]
    method: Method | None
    no_steady_state: str | None
    length: float
    warmup: float
    cycles: int | None = None
    classical_cycles: int | None = None
    barriers: Mapping[str, float] | None = None
    _history: tuple[Floats, Floats] | None = field(default=None, repr=False, compare=False)

    def table(self) -> "pd.DataFrame":
        """A row for each metric."""
        import pandas as pd

        rows = {name: asdict(average) for name, average in self.metrics.items()}
        return pd.DataFrame.from_dict(rows, orient="index").rename_axis("metric")
