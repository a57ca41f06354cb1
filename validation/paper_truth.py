"""The mean of the DES, from a fixed number of runs: the leap's mean, plus the DES's distance from the leap."""

from typing import NamedTuple

import numpy as np
from paper_common import SEED

import lleap
from lleap.des.simulator import Simulator
from lleap.execution.bucket_engines import build
from lleap.model.metrics import choose_metrics
from lleap.model.settling import settle
from lleap.sampling.replications import draw_replications

_BUCKET = 0.5
_BLOCKS, _POINTS = 16, 512
_DES_RUNS = 24
_STREAM = 10**6  # far from those of the estimates that are judged against it


class Truth(NamedTuple):
    value: float
    stderr: float


def des_mean(example: str, metric: str) -> Truth:
    model = settle(lleap.load(example))
    metrics = choose_metrics(model, metric)
    leap, des = build("leap", model, metrics), Simulator(model, metrics)
    many = draw_replications(model, SEED, _STREAM, range(_BLOCKS), range(_POINTS))
    few = draw_replications(model, SEED, _STREAM + 1, range(_DES_RUNS))
    (alone,) = leap.run_coupled(many, [_BUCKET], False, lambda: False)
    (beside,) = leap.run_coupled(few, [_BUCKET], True, lambda: False)
    terms = [
        alone.values.reshape(_BLOCKS, _POINTS).mean(axis=1),
        np.array([des.run(luck).values[0] for luck in few]) - beside.values[:, 0],
    ]
    return Truth(sum(term.mean() for term in terms), sum(term.var(ddof=1) / len(term) for term in terms) ** 0.5)
