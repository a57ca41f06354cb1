"""What the DES and the exact engine give back for one replication. The two agree in all of it."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple, Protocol, TypeAlias

import numpy as np

from lleap.arrays import Floats

STATES = ("busy", "starved", "blocked", "down", "no_orders", "no_server", "below_min_lot")
ORDERED, STARTED, ENDED, ARRIVED, PLACED, DELIVERED = range(6)
"""The kinds of entry in a log: four for the runs of a process, and two for the units of a demand."""

TraceEntry: TypeAlias = tuple[float, str, str, int]
"""Time, kind ("stock", "backlog" or "starts"), the name of the part, demand or process, and the value."""

_LOOKS = 200
_GROWTH = 1.01
_FIRST_LOOK = 1e-5  # of the horizon


class Stopped(Exception):  # noqa: N818
    """The caller has asked the work to stop."""


class Shares(NamedTuple):
    """Where one process's time went. `states` add up to 1, and `starved_of`, by part, to the share "starved"."""

    states: dict[str, float]
    starved_of: dict[str, float]


@dataclass(frozen=True)
class Observation:
    """What a replication shows besides its metrics. Its size, unlike a trace's, does not grow with the horizon.

    `shares` are by process, and empty if the run ended before its warm-up did. `piled` has, for each part whose
    stock grew, the share of the units made that went to that growth. `stock` is (times, parts) and `backlog`
    (times, demands), in the model's order, as each instant left them.
    """

    shares: dict[str, Shares]
    piled: dict[str, float]
    times: Floats
    stock: Floats
    backlog: Floats


@dataclass(frozen=True)
class Replication:
    """One replication's metrics, with its trace and its observation if those were asked for.

    A time-to metric that never got there is `unreached`, and its value is the horizon. `totals` are as in `Readings`.
    `work` counts the orders of demands, the lots, and the inputs of each lot. `trace` has the stock of each part and
    the backlog of each demand at time 0 and after each instant that changed it, and the starts of each process.
    """

    values: tuple[float, ...]
    unreached: tuple[bool, ...]
    totals: tuple[float, ...]
    work: int
    trace: list[TraceEntry] | None = None
    observation: Observation | None = None


class Course(Protocol):
    """A replication that its caller moves forward bit by bit, and reads in between."""

    def advance(self, until: float) -> None:
        """Simulate every instant up to and including this time, or the horizon. Raises `Stopped` if told to stop."""

    def tallies(self) -> Floats:
        """From the warm-up to the time that it has advanced to, which must not be earlier."""

    def work(self) -> int: ...

    def take_log(self) -> Floats:
        """The entries since the last call, in order of time, as rows of (kind, owner, time, first, count).

        `owner` is the place of the process or demand in the model. A process's runs are numbered from 0 in the
        order of their starts, and an entry is for `count` runs from number `first` on; runs that were under way at
        time 0 have none. A lot without a cycle has ENDED as it starts. For a demand, `first` is 0.
        """


ShouldStop: TypeAlias = Callable[[], bool]


def look_shares(may_end_early: bool) -> Floats:
    """The shares of the horizon at which an observation has the levels. If a run may end early, they grow apart."""
    if may_end_early:
        return np.concatenate([[0], _GROWTH ** np.arange(np.log(_FIRST_LOOK) / np.log(_GROWTH), 0)])
    return np.arange(_LOOKS + 1) / _LOOKS


def no_window(warmup: float, horizon: float) -> str:
    return (
        f"warmup came out as {warmup:g} and horizon as {horizon:g}, which leaves nothing to measure. "
        "Keep the horizon later."
    )
