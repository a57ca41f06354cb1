"""What `compare` returns."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal

from lleap.execution.results import Mean, Result, interval_columns

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, kw_only=True)
class Scenario:
    """One scenario, with the grid's values in `set` (a distribution as text) and its `differences` from the first.

    `meets` says whether it meets every requirement, and is None if the intervals leave that open.
    """

    name: str
    set: Mapping[str, float | str]
    metrics: Mapping[str, Mean]
    differences: Mapping[str, Mean]
    meets: bool | None


@dataclass(frozen=True, kw_only=True)
class Comparison(Result):
    """Scenarios compared. `differences` are the last one's metrics less the first's.

    `best` names the scenario that does best on the objective, of those sure to meet the requirements.
    `contenders` name the others that may be the best. `runs` and `des_runs` are of each scenario.
    """

    differences: Mapping[str, Mean]
    scenarios: tuple[Scenario, ...]
    minimise: str | None
    maximise: str | None
    require: tuple[str, ...]
    best: str | None
    contenders: tuple[str, ...]
    truth: Literal["des", "extrapolate"]
    runs: int
    des_runs: int

    def table(self) -> "pd.DataFrame":
        """A row for each scenario and metric."""
        import pandas as pd

        rows = []
        for scenario in self.scenarios:
            for name, mean in scenario.metrics.items():
                rows.append(
                    {"scenario": scenario.name, "metric": name}
                    | {f"set {parameter}": value for parameter, value in scenario.set.items()}
                    | {"value": mean.value, "low": mean.low, "high": mean.high}
                    | interval_columns("difference", scenario.differences[name])
                    | {"meets": scenario.meets, "best": scenario.name == self.best}
                )
        return pd.DataFrame(rows).set_index(["scenario", "metric"])
