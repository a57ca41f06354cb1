"""Tallies, read at the edges of buckets."""

from collections.abc import Sequence

import numpy as np

from lleap.arrays import Floats
from lleap.leap.paper.network import SLACK, Symbols
from lleap.leap.paper.scheme import SchemeState
from lleap.model.metrics import Tally


class EdgeTallies:
    """The tallies of one `SchemeState`, from time 0. Call `observe` after each bucket."""

    def __init__(self, network: Symbols, tallies: Sequence[Tally], rung: SchemeState) -> None:
        self._network = network
        self._tallies = tallies
        self._rung = rung
        self._demands = {name: row for row, name in enumerate(network.model.demands)}
        self._values = np.zeros((len(tallies), network.replications))
        self._values[[tally.count is not None for tally in tallies]] = np.inf
        self._only_times = all(tally.count is not None for tally in tallies)
        self.observe()

    def observe(self) -> None:
        rung = self._rung
        for tally, value in zip(self._tallies, self._values, strict=True):
            if tally.count is not None:
                reached = self._units(tally) >= tally.count * (1 - 1e-11) - SLACK
                np.minimum(value, rung.time, out=value, where=reached)
            elif tally.name == "stock_time":
                value += self._units(tally) * rung.length

    def all_reached(self) -> bool:
        """Whether the rest of the horizon can change nothing."""
        return self._only_times and bool(self._values.max(initial=0) < np.inf)

    def results(self) -> Floats:
        """Shaped (replications, tallies)."""
        for tally, value in zip(self._tallies, self._values, strict=True):
            if tally.count is None and tally.name != "stock_time":
                value[:] = self._network.horizon if tally.name == "window" else self._units(tally)
        return self._values.T

    def _units(self, tally: Tally) -> Floats:
        if tally.part is None:
            return np.asarray(self._rung.delivered[[self._demands[name] for name in tally.demands]].sum(axis=0))
        counts = self._rung.stock if tally.name in ("stock", "stock_time") else self._rung.produced
        return np.asarray(counts[self._network.parts[tally.part]])
