"""The supply chain of one replication, and the steps of an instant, numbered as in docs/reference/rules.md."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable
from functools import partial
from heapq import heappop
from operator import itemgetter

from simpy.events import ProcessGenerator

from lleap.des.buyer import Buyer, StockBuyer
from lleap.des.carrier import Carrier
from lleap.des.customer import Customer
from lleap.des.disruptions import disrupt, keep_hours
from lleap.des.hours import OpenHours
from lleap.des.inventory import Inventory
from lleap.des.layout import Layout
from lleap.des.levels import PolicyLevel
from lleap.des.orders import demand_orders, scheduled_orders
from lleap.des.producer import NO_LIMIT, Producer, Servers
from lleap.des.sequencer import Sequencer
from lleap.des.setting import Setting
from lleap.des.sourcing import Sourcing, Supplier, suppliers_of
from lleap.des.urgent_orders import Borrowing, Expediting
from lleap.des.workshop import Machines
from lleap.model.errors import ModelError
from lleap.model.network import Policy, Process, Resource
from lleap.model.replication import ShouldStop
from lleap.model.structure import names_in, resource_of, units_owed
from lleap.sampling.luck import Luck

_EFFORT_TO_BUILD = 30


class SupplyChain:
    """A model's parts, processes, demands and policies at work, each under its name. `buyers` are in review order.

    SimPy keeps the calendar, and its processes are step 1. They decide nothing, as a decision must see all that
    happens in its instant. So they only note what has changed, and the other steps deal with that.
    """

    def __init__(self, layout: Layout, luck: Luck, should_stop: ShouldStop | None) -> None:
        self.model = layout.model
        self.setting = Setting(layout, luck, should_stop)
        self.env = self.setting.env
        self.sequencer = Sequencer(self.setting)
        self.inventories: dict[str, Inventory] = {}
        self.producers: dict[str, Producer] = {}
        self.customers: dict[str, Customer] = {}
        self.buyers: list[Buyer] = []
        self.carriers: dict[str, Carrier] = {}
        self.on_further_pass: list[Callable[[], None]] = []
        self.on_instant_end: list[Callable[[], None]] = []

        self._to_place: list[tuple[int, Callable[[int], None], int]] = []  # the rank, who takes the order, its size
        self._to_review: list[int] = []  # a heap of places in `buyers`
        self._to_allot: dict[Inventory, None] = {}  # dicts serve as sets whose order never varies
        self._to_serve: dict[Customer, None] = {}

        self._add_inventories()
        self._add_producers(layout)
        self._add_customers()
        self._add_buyers(layout)
        self._add_outside_orders()
        self._add_disruptions()
        self._add_carriers()
        self.env.timeout(0)  # time 0 is an instant, even if nothing is due then

    def advance(self, until: float, is_done: Callable[[], bool] = lambda: False) -> None:
        """Simulate every instant up to and including `until`, which is not after the horizon, or until `is_done`."""
        while (now := self.env.peek()) <= until and not is_done():
            self._make_pass(now)
            while self.env.peek() == now or (self.carriers and self._ship()):
                for listener in self.on_further_pass:
                    listener()
                self._make_pass(now)
            for listener in self.on_instant_end:
                listener()

    def work(self) -> int:
        """The lots, the inputs of each lot, and the orders of demands."""
        processes = self.model.processes
        of_lots = sum(each.lots * (1 + len(processes[name].inputs)) for name, each in self.producers.items())
        return of_lots + sum(customer.orders for customer in self.customers.values())

    def _make_pass(self, now: float) -> None:
        self._run_events(now)  # step 1
        if now == self.setting.horizon:
            self._serve_customers()
            return
        if self._to_place:
            self._place_orders()  # step 2
        while self._to_review or self._to_allot or self._to_serve or self.sequencer.woken:
            while self._to_review:
                self.buyers[heappop(self._to_review)].review()  # step 3
            self._serve_customers()  # step 4
            self.sequencer.start_lots()

    def _ship(self) -> bool:
        """Let the first shipment that is due depart, if any is. That comes last in an instant."""
        for carrier in self.carriers.values():
            carrier.note_ready()
        if due := next((carrier for carrier in self.carriers.values() if carrier.is_due), None):
            due.depart()
        return due is not None

    def _run_events(self, now: float) -> None:
        env, effort = self.env, self.setting.effort
        try:
            while env.peek() == now:
                env.step()
                effort.spend()
        except ModelError as copy:  # SimPy raises a copy of what a process raised, which hides a hook's own error
            error = copy.__cause__ or copy
            raise error from error.__cause__

    def _place_orders(self) -> None:
        self._to_place.sort(key=itemgetter(0))
        for _, place, size in self._to_place:
            place(size)
            self.setting.effort.spend()
        self._to_place.clear()

    def _serve_customers(self) -> None:
        while self._to_allot:
            self._to_allot.popitem()[0].allot()
        while self._to_serve:
            self._to_serve.popitem()[0].collect()

    def _send_orders(
        self, orders: Iterable[tuple[float, int]], place: Callable[[int], None], rank: int
    ) -> ProcessGenerator:
        """The SimPy process of a demand or a schedule. It leaves each order for step 2."""
        for time, size in orders:
            if time >= self.setting.horizon:
                return
            yield self.env.timeout(time - self.env.now)
            self._to_place.append((rank, place, size))

    def _add_inventories(self) -> None:
        for name, part in self.model.parts.items():
            stock, capacity = self.setting.field(part, "stock"), self.setting.field(part, "capacity")
            stock -= units_owed(part)
            self.inventories[name] = Inventory(name, stock, capacity, self._to_allot, self.setting.effort)
            if name in self.setting.layout.perishable_parts:
                self.inventories[name].let_expire(part, self.setting)

    def _add_producers(self, layout: Layout) -> None:
        setting, woken = self.setting, self.sequencer.woken
        pools = {name: self._servers(f"pool\n{name}", resource_of(self.model, name)) for name in self.model.resources}
        for name, process in self.model.processes.items():
            if process.unlimited:
                servers = Servers(NO_LIMIT)
            elif process.resource is not None:
                servers = pools[process.resource]
            else:
                servers = self._servers(name, process)
            producer = Producer(name, process, self.inventories, servers, woken, setting, pushes=name in layout.pushers)
            self.producers[name] = producer
            shares_servers = not process.unlimited and process.resource in layout.shared_resources
            self.sequencer.add(producer, shares_servers=shares_servers)
            setting.effort.spend(_EFFORT_TO_BUILD)

    def _servers(self, name: str, owner: Process | Resource) -> Servers:
        count = 1 if owner.servers is None else self.setting.field(owner, "servers")
        return Servers(count, Machines(name, owner.breakdowns, self.setting) if owner.breakdowns else None)

    def _add_customers(self) -> None:
        for name, demand in self.model.demands.items():
            self.customers[name] = Customer(name, demand, self.inventories[demand.part], self._to_serve, self.setting)

    def _add_buyers(self, layout: Layout) -> None:
        setting = self.setting
        for name in layout.review_order:
            inventory, policy = self.inventories[name], self.model.parts[name].policy
            shares = {self.producers[source]: setting.real(share) for source, share in layout.sources[name].items()}
            if policy is not None and (suppliers := suppliers_of(inventory, shares)):
                kind = StockBuyer if policy.watch == "stock" else Buyer
                sourcing = Sourcing(suppliers, setting.effort)
                self.buyers.append(kind(inventory, policy, sourcing, len(self.buyers), self._to_review, setting))
                self._add_urgent_orders(self.buyers[-1], policy)
            setting.effort.spend(_EFFORT_TO_BUILD)

    def _add_urgent_orders(self, buyer: Buyer, policy: Policy) -> None:
        def suppliers(names: str | tuple[str, ...]) -> list[Supplier]:
            return suppliers_of(buyer.inventory, {self.producers[name]: 1.0 for name in names_in(names)})

        def note_spare_stock(change: int) -> None:
            if change > 0:
                buyer.wake()

        inventory, setting = buyer.inventory, self.setting
        if policy.borrow:
            borrowing = Borrowing(inventory, suppliers(policy.borrow.sources), setting.field(policy.borrow, "keep"))
            buyer.urgent_orders.append(borrowing.orders)
            for lender in borrowing.lenders:
                lender.producer.inputs[0].inventory.on_change.append(note_spare_stock)
        if policy.expedite:
            level = PolicyLevel(policy.expedite.up_to, -math.inf, inventory.name, setting)
            if not isinstance(policy.expedite.up_to, float | str):
                buyer.changing_levels.append(level)
            for source in suppliers(policy.expedite.source):
                buyer.urgent_orders.append(Expediting(inventory, source, level, self.producers, setting).orders)

    def _add_outside_orders(self) -> None:
        for time, name, number in self.setting.layout.waiting_orders:
            if units := self.setting.count(number):
                self._to_place.append(
                    (-1, partial(self.customers[name].take_over, self.setting.signed_time(time)), units)
                )
        for rank, (name, demand) in enumerate(self.model.demands.items()):
            orders = demand_orders(name, demand, self.setting)
            self.env.process(self._send_orders(orders, self.customers[name].order, rank))
        for rank, (name, process) in enumerate(self.model.processes.items(), len(self.customers)):
            if schedule := scheduled_orders(process, self.setting):
                self.env.process(self._send_orders(schedule, self.producers[name].order, rank))

    def _add_disruptions(self) -> None:
        for name, disruption in self.model.disruptions.items():
            stopped = [self.producers[each] for each in self.setting.layout.stopped_by[name]]
            self.env.process(disrupt(name, disruption, stopped, self.setting))
        alike: defaultdict[OpenHours, list[Producer]] = defaultdict(list)
        for producer in self.producers.values():
            if producer.hours:
                alike[producer.hours].append(producer)
        for hours, producers in alike.items():
            self.env.process(keep_hours(hours, producers, self.setting))

    def _add_carriers(self) -> None:
        processes, setting = self.model.processes, self.setting
        for name, shipment in self.model.shipments.items():
            volumes = {
                self.producers[each]: setting.real(processes[each].volume) for each in names_in(shipment.carries)
            }
            self.carriers[name] = Carrier(name, shipment, volumes, setting)
