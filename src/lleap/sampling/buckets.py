"""The interface of a time-bucket engine, so that a study can use any of them."""

from collections.abc import Callable, Sequence
from typing import NamedTuple, Protocol

from lleap.arrays import Floats
from lleap.model.readout import Readings
from lleap.sampling.replications import Replications


class StockPaths(NamedTuple):
    """The units on hand of each part at each of `times`."""

    times: Floats
    stock: dict[str, Floats]


class Workload(Protocol):
    """How much work a replication is: counted and never timed, so that a seed gives one answer on any machine."""

    @property
    def des_events(self) -> float:
        """About how many lots, claims and orders the DES would handle."""

    @property
    def shortest_cycle(self) -> float:
        """Buckets above this may hide a bias from the differences between them. Infinite if there is none."""

    def seconds(self, bucket: float, grain: float) -> float:
        """Nominal seconds for a replication at `bucket`, coupled to a finest bucket of `grain` (0 for the DES)."""


class BucketEngine(Protocol):
    """A time-bucket engine for one settled model and its metrics. Threads may share one."""

    horizon: float
    slot: float
    least_batch: int
    """In a smaller batch of replications, most of the time goes to the batch itself."""

    @property
    def smallest_bucket(self) -> float: ...

    def compile(self) -> None:
        """Do whatever should not be timed."""

    def workload(self, replications: Replications) -> Workload:
        """Typical work, judged from these few replications."""

    def run_coupled(
        self, replications: Replications, buckets: Sequence[float], beside_des: bool, should_stop: Callable[[], bool]
    ) -> list[Readings] | None:
        """Run the replications at each bucket with common random numbers, or return None if told to stop.

        The buckets, in any order, are the smallest times powers of two. With `beside_des` they share as much
        of the DES's luck as the engine can. No bucket's distribution depends on the others.
        """

    def stock_paths(self, replications: Replications, bucket: float) -> StockPaths:
        """For the first replication, with as much of the DES's luck as the engine can share."""
