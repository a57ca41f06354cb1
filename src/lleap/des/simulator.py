"""Runs replications of a model."""

import gc
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, nullcontext, suppress
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from lleap.des.agenda import Stopped
from lleap.des.endless import EndlessGuard
from lleap.des.layout import Layout
from lleap.des.network import NetworkState
from lleap.des.observer import Observation, Observer
from lleap.des.support import refuse_unsupported
from lleap.des.tallies import AllReached, Meter
from lleap.des.trace import Row, Trace
from lleap.des.user_metrics import built_in
from lleap.model.metrics import Metric
from lleap.model.model import Model
from lleap.model.readout import Readout
from lleap.sampling.luck import Luck


@dataclass(frozen=True)
class Replication:
    """What one replication gave.

    `values` and `unreached` are in the order of the metrics. A time-to metric that never got there is
    `unreached`, and its value is the horizon. `work` is counted, never timed, and is roughly proportional to
    run time: about one for each lot, claim and order. `trace` has (time, kind, name, value) rows: the "stock"
    of a part and the "backlog" of a demand at time 0 and after each instant that changed it, and the "starts" of
    a process. `observation` is there if it was asked for.
    """

    values: tuple[float, ...]
    unreached: tuple[bool, ...]
    work: int
    trace: list[Row] | None = None
    observation: Observation | None = None


class Simulator:
    """Simulates one model event by event. It can be pickled, and keeps nothing from one run to the next."""

    _pauses_collector = True

    def __init__(self, model: Model, metrics: Sequence[Metric], slot: Fraction | None = None) -> None:
        refuse_unsupported(model, metrics)
        self._layout = Layout(model, slot)
        self._readout = Readout(built_in(metrics))

    def run(
        self, luck: Luck, *, trace: bool = False, observe: bool = False, should_stop: Callable[[], bool] | None = None
    ) -> Replication | None:
        """One replication; None if `should_stop`, which is called every few milliseconds, returns true.

        Raises `ModelError` if the values drawn make an instant endless or leave no window.
        """
        with _collector_paused() if self._pauses_collector else nullcontext(), suppress(Stopped):
            return self._simulate(luck, trace, observe, should_stop)
        return None

    def _simulate(self, luck: Luck, trace: bool, observe: bool, should_stop: Callable[[], bool] | None) -> Replication:
        return play(NetworkState(self._layout, luck, should_stop), self._readout, trace=trace, observe=observe)


def play(
    network: NetworkState, readout: Readout, *, trace: bool, observe: bool, may_end_early: bool = True
) -> Replication:
    """Run a network that is newly built, and measure it."""
    meter = Meter(network, readout.tallies, may_end_early=may_end_early and not trace)
    rows = Trace(network).rows if trace else None
    observer = Observer(network, may_end_early=meter.ends_early) if observe else None
    network.agenda.before_repeat = EndlessGuard(network).check
    with suppress(AllReached):
        network.run()
    observation = observer.observation() if observer else None
    values, unreached = readout.read(np.array([meter.tallies()], object), network.agenda.horizon / network.unit)
    return Replication(tuple(values[0].tolist()), tuple(unreached[0].tolist()), network.work(), rows, observation)


@contextmanager
def _collector_paused() -> Iterator[None]:
    """A replication drops no reference cycles until it ends, so searching for them only stalls it.

    On a network of 2,000 stages the search took a quarter of the time, in pauses of 0.2 s.
    """
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()
