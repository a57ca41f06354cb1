"""The ratio of two totals, and its interval, from the pieces of one run."""

from typing import NamedTuple

import numpy as np

from lleap.arrays import Floats

_ROUNDING = 1e-10
_LEAST_FREEDOM = 20


class Averages(NamedTuple):
    """Each metric's estimate. One is not `sound` if its pieces are too few or too alike to trust the interval."""

    value: Floats
    stderr: Floats
    half_width: Floats
    sound: np.ndarray


class Ledger:
    """Running totals, taken at every `stride`-th of the moments offered. The stride doubles when there are `most`."""

    def __init__(self, most: int, width: int) -> None:
        self.stride = 1
        self._most = most
        self._rows, self._count = np.empty((most, width)), 0

    def __len__(self) -> int:
        return self._count

    @property
    def rows(self) -> Floats:
        """A view, which the next `add` may change."""
        return self._rows[: self._count]

    def add(self, rows: Floats) -> None:
        """Those at the next moments that are multiples of the stride."""
        end = self._count + len(rows)
        if end <= self._most:
            self._rows[self._count : end], self._count = rows, end
            return
        rows = np.concatenate([self.rows, rows])
        while len(rows) > self._most:
            rows, self.stride = rows[::2], 2 * self.stride
        self._rows[: len(rows)], self._count = rows, len(rows)


def evenly(rows: Floats, count: int, first: int = 0) -> Floats:
    """`count` evenly spaced rows, from `first` to the last."""
    return np.asarray(rows[np.linspace(first, len(rows) - 1, count).round().astype(int)])


class Pieces:
    """A ratio estimator over batches or cycles. `totals` is cumulative: (moments, numerators then denominators)."""

    def __init__(self, totals: Floats) -> None:
        amounts, lengths = np.hsplit(np.diff(totals, axis=0), 2)
        self.count = len(amounts)
        self._length = np.maximum(lengths.sum(axis=0), 1e-300)
        value = amounts.sum(axis=0) / self._length
        self.residuals = (amounts - value * lengths) / self._length
        is_constant = np.abs(self.residuals).max(axis=0) <= _ROUNDING * (np.abs(value) + 1) / self.count
        self.residuals[:, is_constant] = 0
        self.value = np.where(is_constant & (np.abs(value) < _ROUNDING), 0.0, value)
        self.variance: Floats = (self.residuals**2).sum(axis=0) * self.count / (self.count - 1)
        self.covariance: Floats = (self.residuals[1:] * self.residuals[:-1]).sum(axis=0)

    def averages(self, variance: Floats, confidence: float, most_freedom: float) -> Averages:
        """A few long queues make up most of the variance. So Student's t goes by the kurtosis, and allows for skew."""
        from scipy.special import stdtrit

        varies = self.variance > 0
        scaled = self.residuals / np.sqrt(np.where(varies, self.variance, 1))
        squares = scaled * scaled
        freedom = 2 / np.maximum((squares * squares).sum(axis=0) - 1 / self.count, 2 / most_freedom)
        t = stdtrit(freedom, (1 + confidence) / 2)
        skew = np.abs((squares * scaled).sum(axis=0))
        stderr = np.sqrt(variance)
        return Averages(self.value, stderr, stderr * (t + skew * (2 * t * t + 1) / 6), freedom >= _LEAST_FREEDOM)
