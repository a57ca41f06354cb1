"""The tallies of one replication: the totals and times from which metrics are computed."""

import math
from collections.abc import Callable, Iterator, Sequence
from functools import partial

import numpy as np

from lleap.arrays import Floats
from lleap.des.buyer import Buyer
from lleap.des.carrier import Carrier
from lleap.des.chain import SupplyChain
from lleap.des.customer import Customer, CustomerOrder
from lleap.des.hours import OpenHours
from lleap.des.inventory import Inventory
from lleap.des.producer import Lot, Producer
from lleap.des.setting import Setting
from lleap.model.changing import unchanging
from lleap.model.laws import Number
from lleap.model.metrics import Tally

Reader = Callable[[float], float]
"""Gives a tally up to a time that the chain has advanced to."""


class Meter:
    """Keeps the tallies that are listed in `model/metric_kinds.py`, by listening to a chain that has yet to run."""

    def __init__(self, chain: SupplyChain, tallies: Sequence[Tally]) -> None:
        self._chain = chain
        self._setting = chain.setting
        self._services: dict[Customer, _Service] = {}
        self._milestones: list[_Milestone] = []
        self._readers = [self._reader(tally) for tally in tallies]
        self.has_only_times = 0 < len(self._milestones) == len(tallies)

    def read(self, until: float) -> Floats:
        return np.array([read(until) for read in self._readers], float)

    def has_every_time(self) -> bool:
        """Whether each time-to has been reached."""
        return all(milestone.missing <= 0 for milestone in self._milestones)

    def _reader(self, tally: Tally) -> Reader:
        if tally.count is not None:
            return self._time_to(tally, tally.count)
        if tally.name == "window":
            return self._window
        if tally.name == "cost":
            return _sum_of(
                [(price, read()) for number, read in self._charges() if (price := self._setting.real(number))]
            )
        if tally.name == "expired" and tally.part is None:
            return _sum_of([(1.0, self._of_part("expired", each)) for each in self._chain.inventories.values()])
        if tally.part is not None:
            return self._of_part(tally.name, self._chain.inventories[tally.part])
        if tally.process is not None:
            return self._of_process(tally.name, self._chain.producers[tally.process])
        return _sum_of([(1.0, self._of_demand(tally.name, self._chain.customers[name])) for name in tally.demands])

    def _window(self, until: float) -> float:
        return max(until - self._setting.warmup, 0) / self._setting.clock.unit

    def _open_time(self, hours: OpenHours | None, until: float) -> float:
        if hours is None:
            return self._window(until)
        return max(hours.open_until(until) - hours.open_until(self._setting.warmup), 0) / self._setting.clock.unit

    def _time_to(self, tally: Tally, units: int) -> Reader:
        milestone = _Milestone(self._setting, units)
        self._milestones.append(milestone)
        if tally.part is not None:
            self._chain.inventories[tally.part].on_change.append(lambda change: milestone.add(max(change, 0)))
        for name in tally.demands:
            self._chain.customers[name].on_delivery.append(lambda _, units: milestone.add(units))
        return lambda _: milestone.time

    def _of_part(self, name: str, inventory: Inventory) -> Reader:
        match name:
            case "stock":
                return lambda _: inventory.stock
            case "produced":
                produced = _Count(self._setting)
                inventory.on_change.append(lambda change: produced.add(max(change, 0)))
                return produced.read
            case "expired":
                expired = _Count(self._setting)
                inventory.on_expiry.append(expired.add)
                return expired.read
            case "stock_time":
                stock = _Integral(self._setting, inventory.stock)
                inventory.on_change.append(stock.change)
                return stock.read
        raise NotImplementedError(name)

    def _of_process(self, name: str, producer: Producer) -> Reader:
        match name:
            case "ordered" | "under_way" | "started" | "lots":
                return lambda _: getattr(producer, name)
            case "server_time":
                return lambda until: self._open_time(producer.hours, until) * producer.servers.count
            case "busy_time":
                busy = _Integral(self._setting, 0)
                if producer.workshop:
                    producer.workshop.on_pace.append(busy.change)
                elif producer.has_cycle:
                    producer.on_start.append(lambda _: busy.change(1))
                    producer.on_cycle_end.append(lambda _: busy.change(-1))
                return busy.read
        raise NotImplementedError(name)

    def _of_demand(self, name: str, customer: Customer) -> Reader:
        match name:
            case "backlog" | "orders":
                return lambda _: getattr(customer, name)
            case "lost":
                lost = _Count(self._setting)
                customer.on_loss.append(lost.add)
                return lost.read
            case "backlog_time":
                backlog = _Integral(self._setting, 0)
                customer.on_backlog.append(backlog.change)
                return backlog.read
        if customer not in self._services:
            self._services[customer] = _Service(self._setting, customer)
        service = self._services[customer]
        match name:
            case "delivered" | "promised" | "on_time" | "served":
                return lambda _: getattr(service, name)
            case "waited":
                return lambda _: service.waited / self._setting.clock.unit
            case "missed":
                return lambda _: service.promised - service.on_time
            case "late_time":
                return service.late_time
            case "unserved":
                return lambda _: sum(order.units for order in service.unserved())
            case "unserved_time":
                return service.unserved_time
        raise NotImplementedError(name)

    def _charges(self) -> Iterator[tuple[Number, Callable[[], Reader]]]:
        """Each price in the model, with a function that begins to keep the total that it is charged on."""
        chain, model = self._chain, self._chain.model
        for name, inventory in chain.inventories.items():
            yield model.parts[name].holding_cost, partial(self._of_part, "stock_time", inventory)
            yield model.parts[name].expiry_cost, partial(self._of_part, "expired", inventory)
        for buyer in chain.buyers:
            if (policy := model.parts[buyer.inventory.name].policy) is not None:
                yield policy.order_cost, partial(self._orders_placed, buyer)
        for name, producer in chain.producers.items():
            process = model.processes[name]
            if not producer.has_varying_price:
                yield unchanging(process.cost), partial(self._over_starts, producer, lambda lot: lot.runs)
            else:
                yield 1.0, partial(self._over_starts, producer, lambda lot: lot.runs * lot.price)
            yield process.lot_cost, partial(self._over_starts, producer, lambda _: 1)
            yield process.transit_cost, partial(self._transit_time, producer)
        for name, customer in chain.customers.items():
            yield model.demands[name].backlog_cost, partial(self._of_demand, "late_time", customer)
            yield model.demands[name].lost_cost, partial(self._of_demand, "lost", customer)
            short = "lost" if model.demands[name].unmet == "lost" else "missed"
            yield model.demands[name].stockout_cost, partial(self._of_demand, short, customer)
        for name, carrier in chain.carriers.items():
            yield model.shipments[name].cost, partial(_vehicles_used, carrier)

    def _orders_placed(self, buyer: Buyer) -> Reader:
        orders = _Count(self._setting)
        buyer.on_order.append(lambda: orders.add(1))
        return orders.read

    def _over_starts(self, producer: Producer, amount_of: Callable[[Lot], float]) -> Reader:
        total = _Count(self._setting)
        producer.on_start.append(lambda lot: total.add(amount_of(lot)))
        return total.read

    def _transit_time(self, producer: Producer) -> Reader:
        runs = _Integral(self._setting, producer.under_way)
        producer.on_start.append(lambda lot: runs.change(lot.runs))
        producer.on_arrival.append(lambda lot: runs.change(-lot.runs))
        return runs.read


def _vehicles_used(carrier: Carrier) -> Reader:
    return lambda _: carrier.vehicles_used


def _sum_of(terms: Sequence[tuple[float, Reader]]) -> Reader:
    """A weighted sum, added up in order. The built-in `sum` rounds differently from one Python to the next."""

    def read(until: float) -> float:
        total = 0.0
        for weight, read_term in terms:
            total += weight * read_term(until)
        return total

    return read


class _Count:
    """A total of what happens from the warm-up on."""

    def __init__(self, setting: Setting) -> None:
        self._setting = setting
        self._total: float = 0

    def add(self, amount: float) -> None:
        if self._setting.env.now >= self._setting.warmup:
            self._total += amount

    def read(self, _: float) -> float:
        return self._total


class _Integral:
    """The integral of a level over time, from the warm-up on."""

    def __init__(self, setting: Setting, level: int) -> None:
        self._setting = setting
        self._level = level
        self._area = 0.0
        self._since = setting.warmup

    def change(self, step: int) -> None:
        if step and (now := self._setting.env.now) > self._since:
            self._area += self._level * (now - self._since)
            self._since = now
        self._level += step

    def read(self, until: float) -> float:
        return (self._area + self._level * max(until - self._since, 0)) / self._setting.clock.unit


class _Milestone:
    """The time at which a count of units, from time 0, gets to a number."""

    def __init__(self, setting: Setting, units: int) -> None:
        self.missing = units
        self.time = math.inf if units > 0 else 0.0
        self._setting = setting

    def add(self, units: int) -> None:
        if 0 < self.missing <= units:
            self.time = self._setting.env.now / self._setting.clock.unit
        self.missing -= units


class _Service:
    """How well one demand is served. `promised`, `on_time`, `served` and `waited` cover orders from the warm-up on."""

    def __init__(self, setting: Setting, customer: Customer) -> None:
        self.delivered = self.promised = self.on_time = self.served = 0
        self.waited = self._late = 0.0
        self._setting = setting
        self._customer = customer
        customer.on_order.append(self._note_order)
        customer.on_delivery.append(self._note_delivery)

    def late_time(self, until: float) -> float:
        """The integral of the units that are past due."""
        late = self._late
        for order in self._customer.waiting:
            late += order.units * self._overdue(order, until)
        return late / self._setting.clock.unit

    def unserved(self) -> Iterator[CustomerOrder]:
        return (order for order in self._customer.waiting if order.placed >= self._setting.warmup)

    def unserved_time(self, until: float) -> float:
        waited = 0.0
        for order in self.unserved():
            waited += order.units * (until - order.placed)
        return waited / self._setting.clock.unit

    def _overdue(self, order: CustomerOrder, now: float) -> float:
        return max(now - max(order.due, self._setting.warmup), 0)

    def _note_order(self, order: CustomerOrder) -> None:
        if order.placed >= self._setting.warmup and order.due <= self._setting.horizon:
            self.promised += order.units

    def _note_delivery(self, order: CustomerOrder, units: int) -> None:
        setting, now = self._setting, self._setting.env.now
        if now >= setting.warmup:
            self.delivered += units
        if now > order.due:
            self._late += units * self._overdue(order, now)
        if order.placed >= setting.warmup:
            self.served += units
            self.waited += units * (now - order.placed)
            if now <= order.due <= setting.horizon:
                self.on_time += units
