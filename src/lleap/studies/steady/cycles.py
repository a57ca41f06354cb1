"""The regenerative estimator: cycles of orders between the cuts."""

from typing import Literal

import numpy as np

from lleap.arrays import Floats, Integers
from lleap.studies.steady.barriers import choose_barriers, cuts
from lleap.studies.steady.orders import OrderBook, OrderRows
from lleap.studies.steady.ratios import Averages, Ledger, Pieces

LEAST_CYCLES = 100

_PILOT_ORDERS, _PILOT_CYCLES = 4_000, 20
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
        self._ledger = Ledger(_MOST_KEPT, book.columns)
        self._sum = np.zeros(book.columns)

    def keep_up(self, log: Floats, now: float) -> None:
        """Take in the log up to this time."""
        if self.has_given_up:
            return
        self._book.note(log, now)
        if self.method is not None:
            self._add(self._book.take(self.barriers.max(initial=0)))
        elif len(self._book) >= self._pilot_orders:
            self._choose(self._book.take(0, most=self._pilot_orders))

    def averages(self, confidence: float) -> Averages | None:
        if self.count < LEAST_CYCLES:
            return None
        pieces = Pieces(np.asfortranarray(self._ledger.rows))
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
        places = np.flatnonzero(cuts(orders, self.barriers))
        are_classical = not self.barriers.any()
        self.classical_count += len(places) if are_classical else int(cuts(orders, 0 * self.barriers).sum())
        if self.count < 0 and len(places):
            self.began = float(orders.times[places[0]])
        kept = places[-(self.count + 1) % self._ledger.stride :: self._ledger.stride]
        self.count += len(places)
        totals = self._sum + _sums_before(orders.amounts, kept)
        self._ledger.add(totals[:-1])
        self._sum = totals[-1]


def _sums_before(amounts: Floats, places: Integers) -> Floats:
    """The sum of the rows before each of these rising places, and then that of all rows."""
    first = places[0] if len(places) else len(amounts)
    return np.vstack([amounts[:first].sum(axis=0), np.add.reduceat(amounts.T, places, axis=1).T]).cumsum(axis=0)
