"""One attempt at an estimate, as a checkpoint stores it."""

from dataclasses import dataclass, field
from typing import Literal, Self, TypeAlias

from lleap.execution.columns import Columns
from lleap.execution.engines import DesCount
from lleap.mlmc.records import Record, read_state, state_record
from lleap.mlmc.state import EstimatorState

Strategy: TypeAlias = Literal["once", "plain", "to_truth", "extrapolating"]


@dataclass
class Attempt:
    """One run of the estimator on one ladder, by the strategy `plan`. `notes` say why that is not the first tried.

    It is `outgrown` if a later one took over for a tighter tolerance, and not because the engines changed. It
    `averages_ratios` if it is from a version that took the mean of each run's ratio, and kept no totals.
    """

    plan: Strategy
    state: EstimatorState = field(default_factory=EstimatorState)
    des: DesCount = field(default_factory=DesCount)
    notes: list[str] = field(default_factory=list)
    outgrown: bool = False
    averages_ratios: bool = False

    def record(self) -> Record:
        return {
            "plan": self.plan,
            "state": state_record(self.state),
            "des": {"runs": self.des.runs, "events": self.des.events},
            "notes": self.notes,
            "outgrown": self.outgrown,
            "totals": not self.averages_ratios,
        }

    @classmethod
    def read(cls, record: Record, columns: Columns) -> Self:
        averages_ratios = bool(columns.ratios) and not record.get("totals")
        state = read_state(record["state"], columns.before_totals if averages_ratios else columns.width)
        des = DesCount(**record["des"])
        return cls(record["plan"], state, des, record["notes"], record["outgrown"], averages_ratios)
