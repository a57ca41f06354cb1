"""What `plan` returns."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Literal, TypeAlias

from lleap.arrays import Floats
from lleap.execution.results import Mean, Result
from lleap.model.model import Model

if TYPE_CHECKING:
    import pandas as pd

Ending: TypeAlias = Literal["settled", "cycle", "limit"] | None


@dataclass(frozen=True, kw_only=True)
class Iteration:
    """One program, and the mean cost of its plan over the runs of the search. Number 0 is the model's own policies.

    A `quantile` of None stands for the mean delay. `ending` says why it was that quantile's last.
    """

    quantile: float | None
    number: int
    objective: float
    simulated: float
    ending: Ending
    is_kept: bool


@dataclass(frozen=True, kw_only=True)
class Plan(Result):
    """A plan set against the model's own policies, on fresh random numbers.

    `metrics` are the plan's, `policies` the model's own, and `differences` plan less policies.
    `objective` is what the program expected of the plan, and `delays` what it allowed each process.
    `left_undone` is the worth of the goods by which the plan ends behind the policies.
    `gap` is the share by which exact lots might still have been improved.
    """

    is_better: bool
    metrics: Mapping[str, Mean]
    policies: Mapping[str, Mean]
    differences: Mapping[str, Mean]
    left_undone: float
    runs: int
    period: float
    delay_quantile: float | None
    exact_lots: bool
    objective: float
    gap: float
    delays: Mapping[str, float]
    iterations: tuple[Iteration, ...]
    _model: Model = field(repr=False, compare=False)
    _starts: Floats = field(repr=False, compare=False)
    _runs: Mapping[str, tuple[int, ...]] = field(repr=False, compare=False)
    _loads: Mapping[str, tuple[Floats, Floats]] = field(repr=False, compare=False)

    @property
    def model(self) -> Model:
        """With schedules in place of its policies."""
        return self._model

    def table(self) -> "pd.DataFrame":
        """A row for each order, by process and time."""
        import pandas as pd

        schedules = ((name, self._model.processes[name].schedule or {}) for name in self.delays)
        rows = [(name, time, int(runs)) for name, schedule in schedules for time, runs in schedule.items()]
        return pd.DataFrame(rows, columns=["process", "time", "runs"]).set_index("process")
