"""Batches of DES replications, here or in a worker process."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from lleap.des import Simulator
from lleap.sampling.replications import Replications
from lleap.studies.workers import ignore_interrupts

_workers_simulator: Simulator | None = None


class DesRuns(NamedTuple):
    """`values` and `unreached` are (replications, metrics)."""

    values: NDArray[np.float64]
    unreached: NDArray[np.bool_]
    events: int


def run_des(
    simulator: Simulator, replications: Replications, should_stop: Callable[[], bool] | None = None
) -> DesRuns | None:
    """Run each replication, or return None if told to stop."""
    runs = []
    for luck in replications:
        if (should_stop and should_stop()) or (run := simulator.run(luck, should_stop=should_stop)) is None:
            return None
        runs.append(run)
    values, unreached = np.array([run.values for run in runs]), np.array([run.unreached for run in runs])
    return DesRuns(values, unreached, sum(run.work for run in runs))


def start_worker(simulator: Simulator) -> None:
    """Keep the model in the worker, so that it is sent once and not with every batch."""
    global _workers_simulator
    _workers_simulator = simulator
    ignore_interrupts()


def run_in_worker(replications: Replications) -> DesRuns | None:
    assert _workers_simulator is not None
    return run_des(_workers_simulator, replications)
