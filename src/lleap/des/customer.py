"""A demand of the model: its orders, from being placed to being delivered or lost."""

from collections import deque
from collections.abc import Callable
from dataclasses import dataclass

from lleap.des.inventory import Claimant, Inventory
from lleap.des.setting import Setting
from lleap.model.network import Demand
from lleap.model.structure import names_in


@dataclass(slots=True)
class CustomerOrder:
    """An order, with the `units` that it has yet to get."""

    units: int
    placed: float
    due: float


class Customer:
    """A demand at work. It joins `to_serve` when stock is allotted to it."""

    def __init__(
        self, name: str, demand: Demand, inventory: Inventory, to_serve: dict["Customer", None], setting: Setting
    ) -> None:
        self.name = name
        self.orders = 0
        self.backlog = 0
        self.waiting: deque[CustomerOrder] = deque()
        self.on_order: list[Callable[[CustomerOrder], None]] = []
        self.on_delivery: list[Callable[[CustomerOrder, int], None]] = []
        self.on_loss: list[Callable[[int], None]] = []
        self.on_backlog: list[Callable[[int], None]] = []  # it has changed by these units
        self._env, self._effort = setting.env, setting.effort
        self._inventory = inventory
        self._to_serve = to_serve
        self._claimant = Claimant(setting.field(demand, "priority"), self._wake)
        self._waits = demand.unmet == "backlog"
        self._times_allowed = setting.times("due", name, demand.due)
        self._times_once_allowed = setting.times("due when waiting", name, demand.due)
        self._hours = setting.hours(names_in(demand.calendar))
        self._opens_at = 0.0

    def order(self, units: int) -> None:
        now = self._env.now
        order = CustomerOrder(units, now, now + next(self._times_allowed))
        self.orders += 1
        if units:
            self._accept(order, waits=self._waits)

    def take_over(self, ordered_at: float, units: int) -> None:
        """An order that waits at time 0. It counts as placed before any warm-up."""
        self._accept(CustomerOrder(units, -1.0, ordered_at + next(self._times_once_allowed)), waits=True)

    def collect(self) -> None:
        """Take all that is allotted to it, for its oldest orders."""
        if not (left := self._claimant.holds):
            return
        if self._hours and not self._hours.is_open(now := self._env.now):
            if self._opens_at <= now:
                self._opens_at = self._hours.next_edge(now)
                self._env.timeout(self._opens_at - now).callbacks.append(self._wake)
            return
        self._inventory.take(self._claimant, left)
        self._change_backlog(-left)
        while left:
            order = self.waiting[0]
            units = min(left, order.units)
            self._deliver(order, units)
            left -= units
            if not order.units:
                self.waiting.popleft()
            self._effort.spend()

    def _accept(self, order: CustomerOrder, *, waits: bool) -> None:
        for listener in self.on_order:
            listener(order)
        if waits:
            self.waiting.append(order)
            self._change_backlog(order.units)
            self._inventory.claim(self._claimant, order.units)
        else:
            self._take_or_leave(order)

    def _take_or_leave(self, order: CustomerOrder) -> None:
        if units := self._inventory.take_at_once(self._claimant.priority, order.units):
            self._deliver(order, units)
        if order.units:
            for listener in self.on_loss:
                listener(order.units)

    def _deliver(self, order: CustomerOrder, units: int) -> None:
        order.units -= units
        for listener in self.on_delivery:
            listener(order, units)

    def _change_backlog(self, units: int) -> None:
        self.backlog += units
        for listener in self.on_backlog:
            listener(units)

    def _wake(self, _: object = None) -> None:
        self._to_serve[self] = None
