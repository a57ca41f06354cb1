"""The method of batch means, with the warm-up detected from the run."""

import numpy as np

from lleap.arrays import Floats
from lleap.studies.steady.ratios import Averages, Pieces, evenly

BATCHES = 32

_SMALL_BATCHES = 128
_MOST_CORRELATION = 0.25
_WARMUPS = (1 / 64, 1 / 32, 1 / 16, 1 / 8, 1 / 4, 1 / 2)
_CLEARLY_BETTER = 1.25


def batch_means(times: Floats, totals: Floats, start: float, confidence: float) -> tuple[Averages, float] | None:
    """From totals at evenly spaced times, with the warm-up. None if too few are after `start`."""
    after = times >= start
    if after.sum() <= 2 * _SMALL_BATCHES:
        return None
    times, totals = times[after], totals[after]
    share = _warmup_share(totals)
    first = round(share * (len(times) - 1))
    small, large = (Pieces(evenly(totals, count + 1, first)) for count in (_SMALL_BATCHES, BATCHES))
    correlation = np.clip(small.covariance / np.maximum(small.variance, 1e-300), 0, 0.99)
    # Either alone is sometimes low by chance, and the run would stop on just those occasions.
    variance = np.maximum(large.variance, small.variance * (1 + correlation) / (1 - correlation))
    found = small.averages(variance, confidence, BATCHES - 1)
    is_settled = (correlation <= _MOST_CORRELATION) & (share < _WARMUPS[-1])
    return found._replace(sound=found.sound & is_settled), float(times[first])


def _warmup_share(totals: Floats) -> float:
    """The cut that leaves the least standard error (MSER). Only a clear gain counts, or long queues would go too."""
    errors = np.array([Pieces(totals[round(share * (len(totals) - 1)) :]).variance for share in _WARMUPS])
    return _WARMUPS[int((errors <= _CLEARLY_BETTER * errors.min(axis=0)).argmax(axis=0).max())]
