"""Finding regeneration points (cuts) by barriers.

A stage's barrier is a time after an order by which earlier orders have left it, and before which no later one comes.
Barriers must be fixed, and not chosen order by order. Only then does a cut tell the future nothing of the past.
"""

import numpy as np
from numpy.typing import NDArray

from lleap.arrays import Floats
from lleap.studies.steady.orders import OrderRows

_QUANTILES = np.linspace(0, 0.5, 11)
_MOST_ROUNDS = 10


def cuts(orders: OrderRows, barriers: Floats) -> NDArray[np.bool_]:
    """The orders that begin a cycle. With barriers of zero, they are those that find the system empty."""
    return np.asarray(_passes(orders.cleared, orders.reached, barriers).all(axis=1))


def choose_barriers(pilot: OrderRows) -> Floats:
    """Those that cut the pilot most often, by improving one barrier at a time from several starts."""
    is_free = (pilot.cleared < pilot.reached).all(axis=1)
    cleared, reached = pilot.cleared[is_free], pilot.reached[is_free]
    starts = [np.zeros(cleared.shape[1]), *(np.quantile(reached, _QUANTILES, axis=0) if is_free.any() else ())]
    return max((_improved(cleared, reached, start) for start in starts), key=lambda each: cuts(pilot, each).sum())


def _passes(cleared: Floats, reached: Floats, barriers: Floats) -> NDArray[np.bool_]:
    return (cleared < barriers) & (barriers <= reached)


def _improved(cleared: Floats, reached: Floats, barriers: Floats) -> Floats:
    passes, best = _passes(cleared, reached, barriers), -1
    for _ in range(_MOST_ROUNDS):
        misses = (~passes).sum(axis=1)
        if (count := int((misses == 0).sum())) <= best:
            break
        best = count
        for stage in range(len(barriers)):
            elsewhere = misses - ~passes[:, stage]
            if (hopeful := elsewhere == 0).any():
                barriers[stage] = _in_most(cleared[hopeful, stage], reached[hopeful, stage])
                passes[:, stage] = _passes(cleared[:, stage], reached[:, stage], barriers[stage])
                misses = elsewhere + ~passes[:, stage]
    return barriers


def _in_most(lows: Floats, highs: Floats) -> float:
    """The middle of the stretch that lies in most of the intervals."""
    lows, highs = np.sort(lows), np.sort(highs)
    begun = np.searchsorted(lows, highs)
    best = int((begun - np.searchsorted(highs, highs)).argmax())
    return float(max(lows[begun[best] - 1], 0) + highs[best]) / 2
