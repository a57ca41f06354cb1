"""Metrics, read at the edges of buckets."""

from collections.abc import Sequence

import numpy as np

from lleap.bucket.network import SLACK, Floats, Network
from lleap.bucket.scheme import Rung
from lleap.model.metrics import Metric
from lleap.sampling.buckets import Leaps

KINDS = ("produced", "stock", "mean_stock", "delivered", "time_to_produce", "time_to_deliver")


class Measures:
    """Follows one rung from time 0. Call `observe` after each of its buckets."""

    def __init__(self, network: Network, metrics: Sequence[Metric], rung: Rung) -> None:
        self._network = network
        self._metrics = metrics
        self._rung = rung
        self._demands = {name: row for row, name in enumerate(network.model.demands)}
        self._values = np.zeros((len(metrics), network.replications))
        self._values[[metric.count is not None for metric in metrics]] = np.inf
        self._only_times = all(metric.count is not None for metric in metrics)
        self.observe()

    def observe(self) -> None:
        rung = self._rung
        for metric, value in zip(self._metrics, self._values, strict=True):
            if metric.count is not None:
                reached = self._units(metric) >= metric.count * (1 - 1e-11) - SLACK
                np.minimum(value, rung.time, out=value, where=reached)
            elif metric.kind == "mean_stock":
                value += self._units(metric) * (rung.length / self._network.horizon)

    def all_reached(self) -> bool:
        """Whether the rest of the horizon can change nothing."""
        return self._only_times and bool(self._values.max(initial=0) < np.inf)

    def results(self) -> Leaps:
        for metric, value in zip(self._metrics, self._values, strict=True):
            if metric.count is None and metric.kind != "mean_stock":
                value[:] = self._units(metric)
        unreached = np.isinf(self._values.T)
        return Leaps(np.where(unreached, self._network.horizon, self._values.T), unreached)

    def _units(self, metric: Metric) -> Floats:
        if metric.subject is None:
            return np.asarray(self._rung.delivered[[self._demands[name] for name in metric.demands]].sum(axis=0))
        counts = self._rung.stock if metric.kind in ("stock", "mean_stock") else self._rung.produced
        return np.asarray(counts[self._network.parts[metric.subject]])
