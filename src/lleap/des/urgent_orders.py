"""What a policy orders ahead of its ordinary order: it borrows, and then it expedites."""

from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from math import ceil, floor

from lleap.des.inventory import Inventory
from lleap.des.levels import PolicyLevel
from lleap.des.materials import Output
from lleap.des.producer import Lot, Producer
from lleap.des.setting import Setting
from lleap.des.sourcing import Supplier
from lleap.des.stepwise import Stepwise


class Borrowing:
    """Takes what the claims lack from sister parts, each of which is the one input of a lender."""

    def __init__(self, inventory: Inventory, lenders: Sequence[Supplier], keep: int) -> None:
        self.lenders = [each for each in lenders if each.producer.inputs]
        self._inventory, self._keep = inventory, keep

    def orders(self) -> Iterator[tuple[Producer, int]]:
        """Place each before taking the next."""
        for producer, output, _ in self.lenders:
            need = producer.inputs[0]
            spare = floor((need.inventory.unclaimed - self._keep) * need.split / need.size)
            if (runs := min(ceil(self._lack() * output.split / output.size), spare)) > 0:
                yield producer, runs

    def _lack(self) -> int:
        borrowed = sum(output.expected_from(each.ordered + each.under_way) for each, output, _ in self.lenders)
        return -self._inventory.unclaimed - borrowed


class Expediting:
    """The dual-index rule: lifts the near position to a level, from a quicker source."""

    def __init__(
        self,
        inventory: Inventory,
        source: Supplier,
        level: PolicyLevel,
        producers: Mapping[str, Producer],
        setting: Setting,
    ) -> None:
        self._inventory, self._source, self._level = inventory, source, level
        self._timing = _MeanTiming(source.producer, setting)
        self._others = [
            _Pipeline(producer, output, setting)
            for producer in map(producers.__getitem__, inventory.makers)
            for output in producer.outputs
            if output.inventory is inventory and producer is not source.producer
        ]

    def orders(self) -> Iterator[tuple[Producer, int]]:
        latest = self._timing.of_new_order()
        near = self._inventory.position() - sum(each.units_after(latest) for each in self._others)
        producer, output, _ = self._source
        if (units := self._level.now() - near) > 0:
            yield producer, ceil(units * output.split / output.size)


class _Pipeline:
    """When a process's open runs are expected, by mean times."""

    def __init__(self, producer: Producer, output: Output, setting: Setting) -> None:
        self._producer, self._output = producer, output
        self._timing = _MeanTiming(producer, setting)
        self._expected = {lot: time for time, lot in producer.opening_lots}
        producer.on_start.append(self._note_start)
        producer.on_lot_end.append(self._expected.pop)

    def units_after(self, time: float) -> int:
        """The part of the position that is expected later. Runs that have yet to start count as if ordered now."""
        producer = self._producer
        later = sum(lot.runs for lot, expected in self._expected.items() if expected > time)
        later += producer.ordered if self._timing.of_new_order() > time else 0
        runs = producer.ordered + producer.under_way
        return self._output.expected_from(runs) - self._output.expected_from(runs - later)

    def _note_start(self, lot: Lot) -> None:
        self._expected[lot] = self._timing.of_start()


class _MeanTiming:
    """When a run of a process would arrive, if each of its times were its mean."""

    def __init__(self, producer: Producer, setting: Setting) -> None:
        self._producer, self._env = producer, setting.env
        delays = setting.layout.mean_delays[producer.name]
        self._cycle, self._shipping = setting.time(delays.cycle), setting.time(delays.shipping)
        self._lead_times = Stepwise(delays.lead_time, "", setting, partial(setting.one_time, "delay"))

    def of_new_order(self) -> float:
        """It starts at the next departure, if it is carried, and when its calendar is open."""
        start, hours = max(self._env.now, self._producer.next_departure), self._producer.hours
        return self._after(hours.next_open(start) if hours else start)

    def of_start(self) -> float:
        return self._after(self._env.now)

    def _after(self, start: float) -> float:
        hours, days = self._producer.hours, self._producer.working_days
        sent = (hours.after(start, self._cycle) if hours else start + self._cycle) + self._shipping
        lead_time = self._lead_times.at(self._env.now)
        return days.after(sent, lead_time) if days else sent + lead_time
