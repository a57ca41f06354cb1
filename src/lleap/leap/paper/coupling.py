"""Advances several sizes of bucket side by side, with shared Poisson starts (equation 12)."""

from collections.abc import Iterator, Sequence

import numpy as np

from lleap.arrays import Floats
from lleap.leap.paper.network import Symbols
from lleap.leap.paper.production import bucket_count
from lleap.leap.paper.scheme import SchemeState


def coupled_poisson(means: Floats, generator: np.random.Generator) -> Floats:
    """Poisson counts with these means, which along the first axis share as many events as they can.

    This is the split of Anderson and Higham, for any number of rungs: one count for the least mean, one for
    each step up to the next, and every rung adds up those below its own mean.
    """
    if len(means) == 1:
        return np.asarray(generator.poisson(means), float)
    if len(means) == 2:  # the usual case, and quicker without sorting
        least = means.min(axis=0)
        return np.asarray(generator.poisson(least) + generator.poisson(means - least), float)
    order = means.argsort(axis=0)
    steps = np.diff(np.take_along_axis(means, order, axis=0), axis=0, prepend=0)
    counts = np.empty_like(means)
    np.put_along_axis(counts, order, generator.poisson(steps).cumsum(axis=0), axis=0)
    return counts


def advance_together(network: Symbols, rungs: Sequence[SchemeState], generator: np.random.Generator) -> Iterator[int]:
    """Take the rungs to the horizon, and yield the index of each as it reaches the end of a bucket.

    Every bucket must be a multiple of the finest. A rung holds its rates through its own bucket, and gathers
    its starts over the fine buckets inside it, so they are Poisson whatever the other rungs do.
    """
    finest = min(rungs, key=lambda rung: rung.bucket)
    strides = [round(rung.bucket / finest.bucket) for rung in rungs]
    steps, poisson = bucket_count(network.horizon, finest.bucket), network.poisson
    runs = np.empty((len(rungs), *network.top_rate.shape))
    rates = np.empty((len(rungs), len(poisson), network.replications))
    for step in range(steps):
        for index, rung in enumerate(rungs):
            if step % strides[index] == 0:
                runs[index] = rung.plan()
                if len(poisson):
                    rates[index], runs[index, poisson] = runs[index, poisson] / rung.length, 0
        if len(poisson):
            runs[:, poisson] += coupled_poisson(rates * finest.length, generator)
        for index, rung in enumerate(rungs):
            if (step + 1) % strides[index] == 0 or step + 1 == steps:
                rung.advance(runs[index])
                yield index
