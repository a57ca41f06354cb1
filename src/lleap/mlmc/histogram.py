"""How a level's samples of one quantity are distributed. Memory does not grow with their number."""

import math
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import NDArray

from lleap.arrays import Floats

_MOST_EDGES = 4096
_BITS = 36  # about eleven digits; beyond them, engines that agree differ by their rounding
_NEARLY_ZERO = 1e-10


@dataclass
class Histogram:
    """Run `counts` shaped (edges, 3): by the value on the finer rung, on the coarser, and the larger of the two.

    Each value is its own edge until there are too many. Then it moves up to the next multiple of `width`, a power of
    two, or to a nearer one of the `thresholds`. So the count at or below an edge is always exact. A run whose quantity
    `failed` is set counts as infinite.
    """

    quantity: int
    failed: int | None
    thresholds: tuple[float, ...]
    width: float = 0.0
    edges: Floats = field(default_factory=lambda: np.empty(0))
    counts: NDArray[np.int64] = field(default_factory=lambda: np.empty((0, 3), np.int64))

    def add(self, values: Floats) -> None:
        """`values` is (one or two rungs, runs, quantities)."""
        sides = snapped(values[..., self.quantity])
        if self.failed is not None:
            sides = np.where(values[..., self.failed] > 0, np.inf, sides)
        if len(sides) > 1:
            sides = np.concatenate([sides, sides.max(axis=0, keepdims=True)])
        ones = np.repeat(np.eye(3, dtype=np.int64)[: len(sides)], sides.shape[1], axis=0)
        self._merge(np.concatenate([self.edges, sides.ravel()]), np.concatenate([self.counts, ones]))
        while len(self.edges) > _MOST_EDGES + len(self.thresholds):
            usual_gap = float(np.median(np.diff(self.edges)))
            self.width = 2 * self.width or 2.0 ** math.floor(math.log2(usual_gap))
            self._merge(self.edges, self.counts)

    def moved_up(self, values: Floats, width: float) -> Floats:
        if not width:
            return values
        marks = np.array([*sorted(snapped(np.array(self.thresholds))), np.inf])
        return np.asarray(np.minimum(np.ceil(values / width) * width, marks[np.searchsorted(marks, values)]))

    def at_most(self, edges: Floats) -> NDArray[np.int64]:
        """Shaped (3, edges)."""
        sums = np.concatenate([np.zeros((1, 3), np.int64), self.counts.cumsum(axis=0)])
        return sums[np.searchsorted(self.edges, edges, side="right")].T

    def finer_alone(self) -> "Histogram":
        return replace(self, counts=np.pad(self.counts[:, :1], ((0, 0), (0, 2))))

    def _merge(self, values: Floats, counts: NDArray[np.int64]) -> None:
        self.edges, places = np.unique(self.moved_up(values, self.width), return_inverse=True)
        self.counts = np.array([np.bincount(places, column) for column in counts.T], np.int64).T


def snapped(values: Floats) -> Floats:
    fractions, exponents = np.frexp(np.where(np.abs(values) < _NEARLY_ZERO, 0.0, values))
    return np.asarray(np.ldexp(np.round(fractions * 2**_BITS), exponents - _BITS))
