"""Small models, and the scheme on them."""

import numpy as np

import lleap
from lleap.leap.paper.engine import PaperScheme
from lleap.model.metrics import choose_metrics
from lleap.model.settling import settle
from lleap.sampling.replications import draw_replications


def step(source, made, rate, **more):
    """A process that turns one unit into one unit."""
    return {"inputs": {source: 1} if source else {}, "outputs": {made: 1}, "rate": rate, **more}


def line(horizon=10, stock=100, **process):
    return lleap.Model(
        horizon=horizon,
        parts={"raw": {"stock": stock}, "good": {}},
        processes={"make": step("raw", "good", **{"rate": 2, **process})},
    )


class Scheme:
    def __init__(self, source, *metrics):
        self.model = settle(source if isinstance(source, lleap.Model) else lleap.load(source))
        self.metrics = choose_metrics(self.model, metrics)
        self.engine = PaperScheme(self.model, self.metrics)

    def luck(self, runs, stream=0):
        return draw_replications(self.model, 1, stream, range(runs))

    def run(self, buckets, runs=1, stream=0):
        """Shaped (buckets, runs, metrics)."""
        return np.array([leaps.values for leaps in self.engine.run_coupled(self.luck(runs, stream), buckets)])

    def values(self, bucket):
        return self.run([bucket])[0, 0].tolist()

    def stock(self, bucket):
        return {part: path.tolist() for part, path in self.engine.stock_paths(self.luck(1), bucket).stock.items()}
