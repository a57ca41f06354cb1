"""Choosing the one bucket for `stress` and `sensitivity`, and checking it against the DES."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from lleap.arrays import Floats
from lleap.execution.engines import Engines
from lleap.execution.route import Route, route_with
from lleap.execution.study import Study
from lleap.mlmc.level import LEAST_RUNS
from lleap.mlmc.problem import TRUTH, Job

_STREAM = 2**31
_CLOSE = 0.01  # a mismatch that no finer bucket is sought for
_FAR = 0.05
_MOST_HALVINGS = 5
_MOST_COST = 1 / 20  # of a run of the DES, for a bucket finer than the plain one
_MOST_DES_RUNS = 64
_CHEAP = 0.3  # nominal seconds of the DES that are always worth spending


@dataclass(frozen=True)
class ChosenBucket:
    """A bucket, with any `paired` runs of it and the DES, shaped (DES and bucket, runs, quantities)."""

    bucket: float
    paired: Floats | None = None

    @property
    def des_runs(self) -> int:
        return 0 if self.paired is None else self.paired.shape[1]

    def mismatch(self, study: Study) -> dict[str, float]:
        """The variance of the DES less the leap, over that of the DES. Zero is a perfect match."""
        if self.paired is None:
            return {}
        des, leap = self.paired
        missed, whole = (des - leap).var(axis=0), np.maximum(des.var(axis=0), leap.var(axis=0))
        shares = np.where(missed > (1e-9 * des.mean(axis=0)) ** 2, missed / np.maximum(whole, 1e-300), 0.0)
        return {metric.name: float(share) for metric, share in zip(study.metrics, shares, strict=False)}


def single_route(study: Study) -> Route:
    """The leap only if it has the whole model, since no DES level corrects it."""
    if study.hooks is not None:
        return Route(None, True, ("The DES ran alone, because only it calls hooks.",))
    return route_with("leap", study)


def choose_bucket(study: Study, engines: Engines, des_seconds: float) -> ChosenBucket:
    """The default bucket, halved while it is cheap and far from the DES, which gets `des_seconds` (nominal)."""
    if engines.runner.leap is None:
        return ChosenBucket(TRUTH)
    bucket, cost = engines.plain_bucket(), engines.cost([TRUTH])
    runs = int(np.clip(_CHEAP / cost, LEAST_RUNS, _MOST_DES_RUNS)) if study.random else 1
    job = Job((TRUTH, bucket), _STREAM, range(runs))
    if runs * cost > des_seconds or (paired := engines.values(job)) is None:
        return ChosenBucket(bucket)
    rung = ChosenBucket(bucket, paired[:, :, 0])
    for _ in range(_MOST_HALVINGS):
        finer = rung.bucket / 2
        too_costly = not engines.can_run([finer]) or engines.cost([finer]) > _MOST_COST * cost
        if too_costly or max(rung.mismatch(study).values()) <= _CLOSE:
            break
        if (leaps := engines.values(Job((finer,), _STREAM, range(runs)), beside_des=True)) is None:
            break
        rung = ChosenBucket(finer, np.array([paired[0, :, 0], leaps[0, :, 0]]))
    return rung


def tracking_warnings(rung: ChosenBucket, mismatch: Mapping[str, float]) -> list[str]:
    if rung.bucket != TRUTH and not rung.des_runs:
        return ["There was no time to check the leap against the DES. Allow more time."]
    return [
        f"The leap follows the DES poorly on {name}: their difference has {share:.0%} of its variance. "
        "Take its figures as rough."
        for name, share in mismatch.items()
        if _FAR < share < math.inf
    ]
