"""Runs replications of a model."""

from collections.abc import Sequence
from contextlib import suppress
from fractions import Fraction

from lleap.des.chain import SupplyChain
from lleap.des.endless import EndlessGuard
from lleap.des.layout import Layout
from lleap.des.observer import Observer
from lleap.des.support import refuse_unsupported
from lleap.des.tallies import Meter
from lleap.des.trace import Trace
from lleap.des.user_metrics import built_in
from lleap.model.metrics import Metric
from lleap.model.model import Model
from lleap.model.readout import Readout
from lleap.model.replication import Replication, ShouldStop, Stopped
from lleap.sampling.luck import Luck


class Simulator:
    """Simulates one model event by event. It can be pickled, and keeps nothing from one run to the next."""

    def __init__(self, model: Model, metrics: Sequence[Metric], slot: Fraction | None = None) -> None:
        refuse_unsupported(model, metrics)
        self._layout = Layout(model, slot)
        self._readout = Readout(built_in(metrics))

    def run(
        self, luck: Luck, *, trace: bool = False, observe: bool = False, should_stop: ShouldStop | None = None
    ) -> Replication | None:
        """One replication; None if `should_stop`, which is called every few milliseconds, returns true.

        Raises `ModelError` if the values drawn make an instant endless or leave no window.
        """
        with suppress(Stopped):
            return self._simulate(luck, trace, observe, should_stop)
        return None

    def _simulate(self, luck: Luck, trace: bool, observe: bool, should_stop: ShouldStop | None) -> Replication:
        return play(SupplyChain(self._layout, luck, should_stop), self._readout, trace=trace, observe=observe)


def play(
    chain: SupplyChain, readout: Readout, *, trace: bool, observe: bool, may_end_early: bool = True
) -> Replication:
    """Run a chain that is newly built, and measure it. If it measures only times, it ends once they are known."""
    horizon = chain.setting.horizon
    meter = Meter(chain, readout.tallies)
    ends_early = may_end_early and meter.has_only_times and not trace
    rows = Trace(chain).rows if trace else None
    observer = Observer(chain, may_end_early=ends_early) if observe else None
    chain.on_further_pass.append(EndlessGuard(chain).check)

    def is_done() -> bool:
        return ends_early and meter.has_every_time()

    if observer is not None:
        for time in observer.look_times:
            chain.advance(time, is_done)
            if is_done():
                break
            observer.look(time)
    chain.advance(horizon, is_done)

    end = chain.env.now if is_done() else horizon
    found = readout.read(meter.read(end)[None], horizon / chain.setting.clock.unit)
    observation = None if observer is None else observer.observation(end)
    return Replication(*found.of_first(), chain.work(), rows, observation)
