"""The queue of delayed production: equations 8, 9 and 13, and Algorithm 2."""

import math

import numpy as np

from lleap.arrays import Floats
from lleap.leap.paper.network import SLACK, Symbols


def bucket_count(horizon: float, bucket: float) -> int:
    """The last bucket is cut short at the horizon."""
    return max(math.ceil(horizon / bucket - SLACK), 1)


def queue_shape(network: Symbols, bucket: float) -> tuple[int, int]:
    """How many batches of a process the queue keeps, and how many of them can yield in one bucket."""
    youngest, oldest = _ages(network, bucket)
    yielding = int((oldest - youngest).max(initial=0)) + 1
    return int(youngest.max(initial=0)) + yielding, yielding


def _ages(network: Symbols, bucket: float) -> tuple[Floats, Floats]:
    """The first and last age, in buckets, at which a batch yields."""
    most = bucket_count(network.horizon, bucket)
    youngest, oldest = np.floor(network.shortest_lead / bucket + SLACK), np.ceil(network.longest_lead / bucket - SLACK)
    return np.minimum(youngest, most), np.minimum(oldest, most)


class ProductionQueue:
    """The runs that are under way, in a ring with one batch for each bucket, process and replication.

    A batch's earliest time and span follow from its age, so only its size is stored, and only batches of an age
    to yield are looked at.
    """

    def __init__(self, network: Symbols, bucket: float, generator: np.random.Generator) -> None:
        self._network = network
        self._bucket = bucket
        self._generator = generator
        self._depth, yielding = queue_shape(network, bucket)
        self._ages = _ages(network, bucket)[0].astype(np.intp) + np.arange(yielding)[:, None, None]
        self._batches = np.zeros((self._depth, *network.top_rate.shape))
        self._newest = -1
        cells = np.arange(network.top_rate.size).reshape(network.top_rate.shape)
        self._behind_newest = cells - self._ages * cells.size  # NumPy's negative indices close the ring
        self._usual_shares = self._shares(bucket)

    def add(self, runs: Floats) -> None:
        """Algorithm 1, lines 4 to 7. Call it once in each bucket."""
        self._newest = (self._newest + 1) % self._depth
        self._batches[self._newest] = runs

    def complete(self, length: float) -> Floats:
        """Algorithm 2: the runs of each process that end in the current bucket, which has this length."""
        shares = self._usual_shares if length == self._bucket else self._shares(length)
        batches = self._batches.reshape(-1)
        places = self._behind_newest + self._newest * self._network.top_rate.size
        waiting = batches[places]
        ended = waiting * shares
        if len(poisson := self._network.poisson):
            ended[:, poisson] = self._binomial(waiting[:, poisson], shares[:, poisson])
        batches[places] = waiting - ended
        return np.asarray(ended.sum(axis=0))

    def _shares(self, length: float) -> Floats:
        """Of what is left of each batch, the share that ends in a bucket from time 0 to `length`.

        What is left is spread from now to the batch's latest time. As printed, lines 8 and 9 of Algorithm 2 move
        the start of that span first, and so never shorten it.
        """
        started = -self._ages * self._bucket
        earliest = np.maximum(started + self._network.shortest_lead, 0)
        latest = started + np.where(self._ages == 0, length, self._bucket) + self._network.longest_lead
        slack = SLACK * length
        shares = np.maximum(length - earliest, 0) / np.maximum(latest - earliest, slack)
        return np.where(latest <= length + slack, 1.0, shares)

    def _binomial(self, waiting: Floats, shares: Floats) -> Floats:
        """Equation 13."""
        ended = waiting * shares
        unsure = (ended > 0) & (shares < 1)
        ended[unsure] = self._generator.binomial(waiting[unsure].astype(np.int64), shares[unsure])
        return ended
