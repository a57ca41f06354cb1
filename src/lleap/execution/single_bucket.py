"""Whether `stress` and `sensitivity` run on the DES alone, or on the leap at one bucket with the DES to correct it."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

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
_CHEAP_PILOT = 0.3  # nominal seconds of the DES that are always worth spending
_CHEAP_STUDY = 2.0  # nominal seconds for a whole study on the DES, of which the leap could save too little
_LEAST_GAIN = 3  # runs of the leap for the cost of one of the DES, below which a correction would eat the saving
_DES_SHARE = 0.5  # of the time allowed, for the least that the DES must do


@dataclass(frozen=True)
class Needs:
    """What a study asks of the DES.

    `least_runs` would correct all its figures once. `all_runs` is about how many it would make on the DES alone,
    given some of those, shaped (runs, quantities). The pilot may have `pilot_share` of the time allowed.
    """

    least_runs: int
    all_runs: Callable[[Floats], float]
    pilot_share: float


@dataclass(frozen=True)
class ChosenBucket:
    """A bucket, with the pilot's `paired` runs of it and the DES, shaped (DES and bucket, runs, quantities).

    `seconds_needed` is set if the time allowed is too short to correct the leap, and is the least that would do.
    """

    bucket: float
    paired: Floats | None = None
    seconds_needed: float | None = None

    @property
    def is_anchored(self) -> bool:
        return self.seconds_needed is None

    @property
    def levels(self) -> list[tuple[float, ...]]:
        """The rungs of each term of a figure: the DES or the leap alone, then any correction."""
        is_corrected = self.is_anchored and self.bucket != TRUTH
        return [(self.bucket,), (TRUTH, self.bucket)] if is_corrected else [(self.bucket,)]

    @property
    def pilot_runs(self) -> int:
        return 0 if self.paired is None else self.paired.shape[1]

    def des_runs(self, engines: Engines) -> int:
        return engines.des.runs if self.is_anchored else self.pilot_runs

    def mismatch(self, study: Study) -> dict[str, float]:
        """The variance of the DES less the leap, over that of the DES. Zero is a perfect match."""
        if self.paired is None:
            return dict.fromkeys(study.metric_names, 0.0) if self.bucket == TRUTH else {}
        des, leap = self.paired
        missed, whole = (des - leap).var(axis=0), np.maximum(des.var(axis=0), leap.var(axis=0))
        shares = np.where(missed > (1e-9 * des.mean(axis=0)) ** 2, missed / np.maximum(whole, 1e-300), 0.0)
        return {metric.name: float(share) for metric, share in zip(study.metrics, shares, strict=False)}


def single_route(study: Study) -> Route:
    """The leap only if it has the whole model, since it may have to answer alone."""
    if study.hooks is not None:
        return Route(None, True, ("The DES ran alone, because only it calls hooks.",))
    return route_with("leap", study)


def choose_bucket(study: Study, engines: Engines, needs: Needs, max_seconds: float) -> ChosenBucket:
    """The choice goes by counted work. The pilot has a stream of its own, so choosing by it biases no correction."""
    if engines.runner.leap is None:
        return ChosenBucket(TRUTH)
    rung = _pilot(study, engines, needs.pilot_share * max_seconds)
    cost, allowed = engines.cost([TRUTH]), _DES_SHARE * max_seconds
    is_cheap = rung.paired is not None and needs.all_runs(rung.paired[0]) * cost <= min(_CHEAP_STUDY, allowed)
    if is_cheap or cost <= _LEAST_GAIN * engines.cost([rung.bucket]):
        return ChosenBucket(TRUTH)
    least = needs.least_runs * cost
    return rung if least <= allowed else replace(rung, seconds_needed=least / _DES_SHARE)


def _pilot(study: Study, engines: Engines, des_seconds: float) -> ChosenBucket:
    """The default bucket, halved while it is cheap and far from the DES, which gets `des_seconds` (nominal)."""
    bucket, cost = engines.plain_bucket(), engines.cost([TRUTH])
    runs = int(np.clip(min(_CHEAP_PILOT, des_seconds) / cost, LEAST_RUNS, _MOST_DES_RUNS)) if study.random else 1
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


def tracking_warnings(study: Study, rung: ChosenBucket) -> list[str]:
    if rung.seconds_needed is None:
        return []
    too_slow = (
        "The DES is too slow for the time allowed, so the figures are the leap's and their intervals leave out its "
        f"bias. Allow over {math.ceil(rung.seconds_needed):,} s for the DES to correct them."
    )
    if not rung.pilot_runs:
        return [too_slow, "There was no time to check the leap against the DES. Allow more time."]
    return [too_slow] + [
        f"The leap follows the DES poorly on {name}: their difference has {share:.0%} of its variance. "
        "Take its figures as rough."
        for name, share in rung.mismatch(study).items()
        if _FAR < share < math.inf
    ]
