"""The regenerative estimator: cycles of orders between the cuts."""

from typing import Literal

import numpy as np

from lleap.arrays import Floats
from lleap.studies.steady.barriers import choose_barriers, cuts
from lleap.studies.steady.orders import OrderBook, OrderRows
from lleap.studies.steady.ratios import Averages, Ledger, Pieces

LEAST_CYCLES = 100

_PILOT_ORDERS, _PILOT_CYCLES = 4_000, 20
_ORDERS_AT_ONCE = 20_000
_MOST_KEPT = 2**14  # beyond which neighbours are joined, and are still one-dependent
_WORTH_BARRIERS = 1.5  # times the classical cycles


class Cycles:
    """Collects regeneration cycles. `method` is None until a pilot finds enough; unless `asked`, one pilot is tried."""

    def __init__(self, book: OrderBook, asked: Literal["weak", "classical"] | None) -> None:
        self.method: Literal["weak", "classical"] | None = asked if asked == "classical" else None
        self.has_given_up = False
        self.count = self.classical_count = -1  # n cuts enclose n - 1 cycles
        self.began = 0.0
        self.stages = list(book.stages)
        self.barriers = np.zeros(len(self.stages))
        self._book = book
        self._asked = asked
        self._pilot_orders = _PILOT_ORDERS
        self._ledger = Ledger(_MOST_KEPT)
        self._sum: Floats | float = 0.0

    def keep_up(self, *, fully: bool = False) -> None:
        """Take in new orders. Call it often, as it empties the logs."""
        if self.method is None and not self.has_given_up:
            if len(self._book) >= self._pilot_orders:
                self._choose(self._book.take(0))
        elif fully or len(self._book) >= _ORDERS_AT_ONCE:
            orders = self._book.take(self.barriers.max(initial=0))
            if self.method is not None:
                self._add(orders)

    def averages(self, confidence: float) -> Averages | None:
        if self.count < LEAST_CYCLES:
            return None
        pieces = Pieces(np.array(self._ledger.rows))
        variance = pieces.variance + (2 * pieces.covariance if self.method == "weak" else 0)
        return pieces.averages(np.maximum(variance, 0), confidence, pieces.count - 1)

    def _choose(self, pilot: OrderRows) -> None:
        barriers = choose_barriers(pilot)
        weak, classical = (int(cuts(pilot, each).sum()) for each in (barriers, self.barriers))
        if weak < _PILOT_CYCLES:
            self.has_given_up = self._asked is None
            self._pilot_orders = min(2 * self._pilot_orders, 16 * _PILOT_ORDERS)
        elif self._asked == "weak" or weak > _WORTH_BARRIERS * classical:
            self.method, self.barriers = "weak", barriers
        else:
            self.method = "classical"

    def _add(self, orders: OrderRows) -> None:
        totals = self._sum + np.cumsum(orders.amounts, axis=0)
        self._sum = totals[-1] if len(totals) else self._sum
        self.classical_count += int(cuts(orders, np.zeros_like(self.barriers)).sum())
        places = np.flatnonzero(cuts(orders, self.barriers))
        if self.count < 0 and len(places):
            self.began = float(orders.times[places[0]])
        for row in (totals - orders.amounts)[places]:
            self.count += 1
            if not self.count % self._ledger.stride:
                self._ledger.add(row.copy())
