"""A replication that its caller moves forward bit by bit, and the log of what happens in it."""

from collections.abc import Sequence

import numpy as np

from lleap.arrays import Floats
from lleap.des.chain import SupplyChain
from lleap.des.customer import Customer
from lleap.des.endless import EndlessGuard
from lleap.des.layout import Layout
from lleap.des.producer import Lot, Producer
from lleap.des.tallies import Meter
from lleap.model.metrics import Tally
from lleap.model.model import Model
from lleap.model.replication import ARRIVED, DELIVERED, ENDED, ORDERED, PLACED, STARTED, ShouldStop
from lleap.sampling.luck import Luck
from lleap.sampling.ticks import ticks


class DesCourse:
    """The DES's `Course`. It never ends early, and its log is empty unless it is `logged`."""

    def __init__(
        self,
        model: Model,
        tallies: Sequence[Tally],
        luck: Luck,
        should_stop: ShouldStop | None,
        *,
        logged: bool = False,
        most_span: float | None = None,
    ) -> None:
        self._chain = chain = SupplyChain(Layout(model, most_span=most_span), luck, should_stop)
        self._meter = Meter(chain, tallies)
        self._until = 0.0
        self._log: list[tuple[int, int, float, int, int]] = []
        chain.on_further_pass.append(EndlessGuard(chain).check)
        if logged:
            for place, producer in enumerate(chain.producers.values()):
                self._log_runs(place, producer)
            for place, customer in enumerate(chain.customers.values()):
                self._log_units(place, customer)

    def advance(self, until: float) -> None:
        setting = self._chain.setting
        self._until = max(self._until, min(ticks(setting.clock, min(until, 1e30)), setting.horizon))
        self._chain.advance(self._until)

    def tallies(self) -> Floats:
        return self._meter.read(self._until)

    def work(self) -> int:
        return self._chain.work()

    def take_log(self) -> Floats:
        entries, self._log = self._log, []
        return np.array(entries, float).reshape(-1, 5)

    def _log_runs(self, owner: int, producer: Producer) -> None:
        def note_order(runs: int) -> None:
            self._write(ORDERED, owner, producer.started + producer.ordered - runs, runs)

        def note_lot(kind: int, lot: Lot) -> None:
            if lot.first >= 0 and lot.runs:
                self._write(kind, owner, lot.first, lot.runs)

        producer.on_order.append(note_order)
        producer.on_start.append(lambda lot: note_lot(STARTED, lot))
        (producer.on_start if not producer.has_cycle else producer.on_cycle_end).append(
            lambda lot: note_lot(ENDED, lot)
        )
        producer.on_arrival.append(lambda lot: note_lot(ARRIVED, lot))

    def _log_units(self, owner: int, customer: Customer) -> None:
        customer.on_order.append(lambda order: self._write(PLACED, owner, 0, order.units))
        customer.on_delivery.append(lambda _, units: self._write(DELIVERED, owner, 0, units))

    def _write(self, kind: int, owner: int, first: int, count: int) -> None:
        self._log.append((kind, owner, self._chain.env.now / self._chain.setting.clock.unit, first, count))
