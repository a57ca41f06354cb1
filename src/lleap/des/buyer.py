"""An inventory policy of the model: when it reviews, and how much it orders."""

import math
from collections.abc import Callable, Iterable
from functools import partial
from heapq import heappush
from itertools import accumulate

from simpy.events import ProcessGenerator

from lleap.des.inventory import Inventory
from lleap.des.levels import PolicyLevel
from lleap.des.producer import Lot, Producer
from lleap.des.setting import Setting, advancing
from lleap.des.sourcing import Sourcing
from lleap.model.changing import Cover
from lleap.model.network import Policy
from lleap.model.structure import levels_of, names_in
from lleap.model.values import Distribution

_LEAST = {"base_stock": 0, "reorder_point": -math.inf, "quantity": 0, "order_up_to": 0}


class Buyer:
    """A policy at work. At the reorder point or below, it orders up to a target or in multiples of a quantity.

    When it has cause to review, it puts its `rank` on the heap `to_review`.
    """

    def __init__(
        self,
        inventory: Inventory,
        policy: Policy,
        sourcing: Sourcing,
        rank: int,
        to_review: list[int],
        setting: Setting,
    ) -> None:
        self.inventory = inventory
        self._levels = {
            name: PolicyLevel(level, least, inventory.name, setting)
            for name, least in (_LEAST | {"quantity": int(isinstance(policy.quantity, Cover))}).items()
            if (level := getattr(policy, name)) is not None
        }
        self._read_levels()
        self.changing_levels = [
            each for name, each in self._levels.items() if not isinstance(getattr(policy, name), float | str)
        ]
        self.urgent_orders: list[Callable[[], Iterable[tuple[Producer, int]]]] = []
        self._min_order: int = setting.field(policy, "min_order")
        self._multiple: int = max(setting.field(policy, "multiple"), 1)
        self._hours = setting.hours(names_in(policy.calendar))
        self.order_hook: Callable[[int], int | None] | None = None  # takes the plain units, and gives others or None
        self.on_order: list[Callable[[], None]] = []
        self._env = setting.env
        self._sourcing = sourcing
        self._rank = rank
        self._to_review = to_review
        self._is_listed = False
        self._last_asked: object = None

        every = policy.review_every or 0
        self._is_periodic = isinstance(every, Distribution) or setting.time(every) > 0
        first = setting.time(policy.first_review)
        self._last_review = self._next_open(first)
        if self._is_periodic:
            gaps = setting.times("review_every", inventory.name, every)
            times = accumulate(advancing(gaps, f"parts.{inventory.name}.policy.review_every"), initial=first)
            self._env.process(self._reviews(times))
        elif self._hours or any(not isinstance(level, float | str) for level in levels_of(policy)):
            self._env.process(self._reviews(iter(self._next_change, None)))
        inventory.on_change.append(self.wake)
        inventory.on_claim.append(self.wake)
        self.wake()

    def review(self) -> None:
        self._is_listed = False
        if self.changing_levels:
            self._read_levels()
        for orders in self.urgent_orders:
            for producer, runs in orders():
                self._note_order()
                producer.order(runs)
        if self.order_hook is None:
            self._replenish()
        elif self._occasion() != self._last_asked:
            if (units := self.order_hook(self.shortfall())) is None:
                self._replenish()
            elif units:
                self._place_order(units)
            self._last_asked = self._occasion()

    def shortfall(self) -> int:
        """The units of the ordinary order that the policy would place now."""
        units = self._lack()
        return units and -(-max(units, self._min_order) // self._multiple) * self._multiple

    def wake(self, _: object = None) -> None:
        now = self._env.now
        may_review = self._last_review == now if self._is_periodic else not self._hours or self._hours.is_open(now)
        if may_review and not self._is_listed:
            self._is_listed = True
            heappush(self._to_review, self._rank)

    def _lack(self) -> int:
        position = self.inventory.position()
        if position > self.reorder_point:
            return 0
        if self.quantity is None:
            return max(self.target - position, 0)
        return self.quantity and ((self.reorder_point - position) // self.quantity + 1) * self.quantity

    def _read_levels(self) -> None:
        levels = {name: level.now() for name, level in self._levels.items()}
        self.quantity = levels.get("quantity")
        self.target = levels.get("base_stock") or levels.get("order_up_to") or 0
        self.reorder_point = levels.get("reorder_point", self.target - 1)

    def _reviews(self, times: Iterable[float]) -> ProcessGenerator:
        """One that falls while its calendar is closed is made at the next opening."""
        for time in map(self._next_open, times):
            if time > self._env.now:
                yield self._env.timeout(time - self._env.now)
                self._last_review = self._env.now
                self.wake()

    def _next_change(self) -> float:
        """Of a level or of the calendar, which a continuous policy must look at."""
        changes = [level.next_change() for level in self.changing_levels]
        return min([*changes, self._hours.next_edge(self._env.now) if self._hours else math.inf])

    def _next_open(self, time: float) -> float:
        return self._hours.next_open(time) if self._hours else time

    def _occasion(self) -> object:
        """A hook is asked once for each periodic review, or else once for each state of the part."""
        inventory = self.inventory
        state = inventory.stock, inventory.unclaimed, inventory.position(), self.reorder_point, self.target
        return self._last_review if self._is_periodic else state

    def _replenish(self) -> None:
        if units := self.shortfall():
            self._place_order(units)
            # Several suppliers may each round a fraction of a unit away.
            while len(self._sourcing.suppliers) > 1 and (units := self.shortfall()):
                self._buy(units)

    def _place_order(self, units: int) -> None:
        self._note_order()
        self._buy(units)

    def _note_order(self) -> None:
        for listener in self.on_order:
            listener()

    def _buy(self, units: int) -> None:
        for producer, runs in self._sourcing.runs_for(units):
            producer.order(runs)


class StockBuyer(Buyer):
    """A policy with `watch: stock`. It goes by the units on hand, and waits for the runs of its last order."""

    def __init__(
        self,
        inventory: Inventory,
        policy: Policy,
        sourcing: Sourcing,
        rank: int,
        to_review: list[int],
        setting: Setting,
    ) -> None:
        super().__init__(inventory, policy, sourcing, rank, to_review, setting)
        self._awaited: dict[
            Producer, tuple[int, int]
        ] = {}  # the number of its first run, and of the one after its last
        self._missing = 0
        for supplier in sourcing.suppliers:
            supplier.producer.on_arrival.append(partial(self._note_arrival, supplier.producer))

    def _lack(self) -> int:
        return 0 if self._missing or self.inventory.stock > self.reorder_point else self.quantity or 0

    def _buy(self, units: int) -> None:
        self._awaited, self._missing = {}, 0
        for producer, runs in self._sourcing.runs_for(units):
            first = producer.started + producer.ordered
            self._awaited[producer] = first, first + runs
            self._missing += runs
            producer.order(runs)

    def _note_arrival(self, producer: Producer, lot: Lot) -> None:
        """Count the runs of its own order: others may order from the same process, and lots may overtake."""
        first, end = self._awaited.get(producer, (0, 0))
        self._missing -= max(min(end, lot.first + lot.runs) - max(first, lot.first), 0)
