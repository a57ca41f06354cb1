"""An inventory policy of the model: when it reviews, and how much it orders."""

from collections.abc import Callable, Iterator
from functools import partial
from heapq import heappush

from simpy.events import ProcessGenerator

from lleap.des.inventory import Inventory
from lleap.des.producer import Lot, Producer
from lleap.des.setting import Setting, advancing
from lleap.des.sourcing import Sourcing
from lleap.model.network import Policy
from lleap.model.values import Distribution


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
        self.quantity: int | None = setting.field(policy, "quantity")
        self.target: int = setting.field(policy, "base_stock") or setting.field(policy, "order_up_to") or 0
        self.reorder_point: int = setting.field(policy, "reorder_point")
        if policy.reorder_point is None:
            self.reorder_point = self.target - 1
        self.order_hook: Callable[[int], int | None] | None = None  # takes the plain units, and gives others or None
        self.on_order: list[Callable[[], None]] = []
        self._env = setting.env
        self._sourcing = sourcing
        self._rank = rank
        self._to_review = to_review
        self._is_listed = False
        self._last_review = 0.0
        self._last_asked: object = None

        every = policy.review_every or 0
        self._is_periodic = isinstance(every, Distribution) or setting.time(every) > 0
        if self._is_periodic:
            gaps = setting.times("review_every", inventory.name, every)
            self._env.process(self._reviews(advancing(gaps, f"parts.{inventory.name}.policy.review_every")))
        inventory.on_change.append(self._wake)
        inventory.on_claim.append(self._wake)
        self._wake()

    def review(self) -> None:
        self._is_listed = False
        if self.order_hook is None:
            self._replenish()
        elif self._occasion() != self._last_asked:
            if (units := self.order_hook(self.shortfall())) is None:
                self._replenish()
            elif units:
                self._place_order(units)
            self._last_asked = self._occasion()

    def shortfall(self) -> int:
        """The units that the policy would order now."""
        position = self.inventory.position()
        if position > self.reorder_point:
            return 0
        if self.quantity is None:
            return max(self.target - position, 0)
        return self.quantity and ((self.reorder_point - position) // self.quantity + 1) * self.quantity

    def _reviews(self, gaps: Iterator[float]) -> ProcessGenerator:
        for gap in gaps:
            yield self._env.timeout(gap)
            self._last_review = self._env.now
            self._wake()

    def _wake(self, _: object = None) -> None:
        if not self._is_listed and (not self._is_periodic or self._last_review == self._env.now):
            self._is_listed = True
            heappush(self._to_review, self._rank)

    def _occasion(self) -> object:
        """A hook is asked once for each periodic review, or else once for each state of the part."""
        inventory = self.inventory
        return self._last_review if self._is_periodic else (inventory.stock, inventory.unclaimed, inventory.position())

    def _replenish(self) -> None:
        if units := self.shortfall():
            self._place_order(units)
            # Several suppliers may each round a fraction of a unit away.
            while len(self._sourcing.suppliers) > 1 and (units := self.shortfall()):
                self._buy(units)

    def _place_order(self, units: int) -> None:
        for listener in self.on_order:
            listener()
        self._buy(units)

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

    def shortfall(self) -> int:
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
