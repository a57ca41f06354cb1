"""Turning a run's logs into a row for each order."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from lleap.analysis.means import mean_of
from lleap.arrays import Floats
from lleap.des.order_log import LoggedNetwork
from lleap.model.metrics import Metric
from lleap.studies.steady.routes import Weights, order_size, runs_by_demand, stages_of


class OrderRows(NamedTuple):
    """A row for each order. `cleared` and `reached` are (orders, stages), and count from the order's time.

    They say when all earlier orders have left the stage, and when this one or a later one first enters it.
    `amounts` is what each order adds to the numerators and denominators.
    """

    times: Floats
    cleared: Floats
    reached: Floats
    amounts: Floats


class OrderBook:
    """Matches logged runs to orders: a process's n-th run counts for the order that set off its n-th run.

    Units are alike, so an overtaken order may really get another's. Over a cycle, that makes no difference.
    """

    def __init__(self, network: LoggedNetwork, metrics: Sequence[Metric]) -> None:
        self.stages = stages_of(network.model)
        self._network = network
        self._weights = Weights(network.model, metrics)
        self._runs = runs_by_demand(network.model).astype(int)
        self._left = np.full(len(self.stages), -np.inf)

    def __len__(self) -> int:
        return sum(len(demand.placed) for demand in self._network.demands.values())

    def take(self, age: float) -> OrderRows:
        """The first orders that are complete and at least so old. They leave the logs."""
        network, weights = self._network, self._weights
        placed = [self._times(demand.placed) for demand in network.demands.values()]
        by_time = np.argsort(np.concatenate(placed), kind="stable")
        times = np.concatenate(placed)[by_time]
        kinds = np.repeat(np.arange(len(placed)), list(map(len, placed)))[by_time]
        amounts = np.diff(times, append=np.nan)[:, None] * weights.of_time  # NaN marks what is not complete
        runs = [
            self._add_runs(name, self._runs[kinds, at], times, amounts) for at, name in enumerate(network.processes)
        ]
        for place, name in enumerate(network.demands):
            self._add_deliveries(name, kinds == place, times, amounts)
        now = network.agenda.now / network.unit
        count = int(np.append(np.isnan(amounts).any(axis=1) | (times + age > now), True).argmax())
        enters, leaves = np.full((len(times), len(self.stages)), now), np.full((len(times), len(self.stages)), -np.inf)
        for stage, uses in enumerate(self.stages.values()):
            for process, enter, leave in uses:
                owners, moments = runs[process]
                np.fmin.at(enters[:, stage], owners, moments[enter])
                np.fmax.at(leaves[:, stage], owners, moments[leave])
        left = np.maximum.accumulate(np.vstack([self._left, leaves[:count]]))
        self._left, reached = left[-1], np.minimum.accumulate(enters[::-1])[::-1]
        self._forget(kinds[:count])
        times = times[:count]
        return OrderRows(times, left[:-1] - times[:, None], reached[:count] - times[:, None], amounts[:count])

    def _add_runs(
        self, name: str, counts: NDArray[np.int_], times: Floats, amounts: Floats
    ) -> tuple[NDArray[np.int_], Floats]:
        process, owners = self._network.processes[name], np.repeat(np.arange(len(times)), counts)
        logs = (process.starts, process.ends, process.arrivals)
        moments = np.array([times[owners], *(self._times(log, len(owners)) for log in logs)])
        sums = [counts, *(np.bincount(owners, each - times[owners], len(times)) for each in moments[1:])]
        amounts += np.transpose(sums) @ self._weights.of_processes[name]
        return owners, moments

    def _add_deliveries(self, name: str, are_own: NDArray[np.bool_], times: Floats, amounts: Floats) -> None:
        demand = self._network.model.demands[name]
        owners = np.repeat(np.flatnonzero(are_own), order_size(demand))
        waits = self._times(self._network.demands[name].deliveries, len(owners)) - times[owners]
        late = waits - mean_of(demand.due, {})
        late[np.abs(late) <= 4 * np.spacing(times[owners] + waits)] = 0
        sums = [np.bincount(owners, each, len(times)) for each in (None, waits, np.maximum(late, 0), late <= 0)]
        amounts += np.transpose(sums) @ self._weights.of_demands[name]

    def _forget(self, kinds: NDArray[np.int_]) -> None:
        orders = np.bincount(kinds, minlength=len(self._runs))
        for process, runs in zip(self._network.processes.values(), (orders @ self._runs).tolist(), strict=True):
            process.forget(runs)
        for (name, demand), count in zip(self._network.demands.items(), orders.tolist(), strict=True):
            del demand.placed[:count], demand.deliveries[: count * order_size(self._network.model.demands[name])]

    def _times(self, steps: list[float], length: int = 0) -> Floats:
        """Filled up to the length with NaN."""
        unit = self._network.unit
        return np.append([each / unit for each in steps], np.full(max(length - len(steps), 0), np.nan))
