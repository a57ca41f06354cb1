"""A quantity's distribution function, as a telescoping sum like any mean, and the quantiles that follow from it.

At each edge, a level's term is the share of its runs that are at most the edge on the finer rung, less that on the
coarser. Such a term jumps by 1 or not at all, so that is the unseen jump which every level is charged for.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TypeAlias

import numpy as np
from scipy.special import ndtri

from lleap.arrays import Floats
from lleap.mlmc.histogram import snapped
from lleap.mlmc.interval import Interval, bias_beyond, jumps_per_error
from lleap.mlmc.level import LevelRuns
from lleap.mlmc.problem import Risk

Bounds: TypeAlias = tuple[float, float, float]
"""The value, the low end and the high end."""

_CLEAR = 0.8  # of the distance to a share, so that an interval which is this wide leaves the share out


@dataclass(frozen=True)
class Curve:
    """An estimated distribution function: the `chances` of being at most each of the `edges`.

    The first edge is minus infinity. A value lies less than `width` below its edge.
    """

    edges: Floats
    width: float
    chances: Interval

    def tolerance(self, risk: Risk) -> Floats:
        """For a quantile, an edge that is far from it need only be seen to lie on one side."""
        wanted = np.full(len(self.edges), np.inf)
        wanted[self._places(risk.thresholds)] = risk.tolerance
        for share in risk.shares:
            near = np.maximum(risk.tolerance_at(share), _CLEAR * np.abs(self.chances.value - share))
            wanted = np.minimum(wanted, near)
        return wanted

    def chance(self, threshold: float, blur: float = 0.0) -> Bounds:
        """The interval also holds if every value is off by up to `blur`."""
        places = self._places([threshold, threshold - blur, threshold + blur + (self.width if blur else 0)])
        value, low, high = (float(side[place]) for side, place in zip(self._rising, places, strict=True))
        return value, low, high

    def quantile(self, share: float, blur: float = 0.0) -> Bounds:
        """The least value whose chance reaches `share`. An end that the runs cannot place is infinite."""
        edges = np.append(self.edges, np.inf)
        value, high, low = (float(edges[np.searchsorted(side, share - 1e-12)]) for side in self._rising)
        return value, low - self.width - blur, high + blur

    def _places(self, thresholds: Sequence[float]) -> list[int]:
        return list(np.searchsorted(self.edges, snapped(np.array(thresholds, float)), side="right") - 1)

    @cached_property
    def _rising(self) -> tuple[Floats, Floats, Floats]:
        """Noise makes the sum dip. Its bounds are mended only outwards, so that they keep their coverage."""
        value, reach = self.chances.value, self.chances.half_width
        middle = (_least_after(value) + np.maximum.accumulate(value)) / 2
        low, high = _least_after(value - reach), np.maximum.accumulate(value + reach)
        return np.clip(middle, 0, 1), np.clip(low, 0, 1), np.clip(high, 0, 1)


def curve(levels: Sequence[LevelRuns], place: int, confidence: float, extrapolating: bool) -> Curve:
    """From each level's histogram at `place`. Sobol points count as independent, which understates their worth."""
    histograms = [level.histograms[place] for level in levels]
    width = max(histogram.width for histogram in histograms)
    seen = np.concatenate(
        [[-np.inf], snapped(np.array(histograms[0].thresholds)), *(histogram.edges for histogram in histograms)]
    )
    edges = np.unique(histograms[0].moved_up(seen[seen < np.inf], width))
    runs = np.array([[level.runs] for level in levels])
    finer, coarser, both = np.stack([histogram.at_most(edges) for histogram in histograms], axis=1) / runs
    terms, differing = finer - coarser, finer + coarser - 2 * both
    errors = np.maximum(differing - terms**2, 0) / np.maximum(runs - 1, 1) + (jumps_per_error(confidence) / runs) ** 2
    value = terms.sum(axis=0)
    chances = Interval(
        value=value,
        errors=errors,
        doubted_errors=errors,
        multiplier=np.full_like(value, ndtri((1 + confidence) / 2)),
        bias=bias_beyond(terms[-2], terms[-1], errors[-1]) if extrapolating else np.zeros_like(value),
        spread=np.sqrt(np.maximum(value * (1 - value), 0)),
        constant=np.zeros(len(value), bool),
    )
    return Curve(edges, width, chances)


def fewest_runs(risks: Sequence[Risk], confidence: float) -> int:
    """On each level, since with fewer the unseen jump alone would exceed a tolerance."""
    tolerances = [risk.tolerance_at(share) for risk in risks for share in (0.5, *risk.shares)]
    return math.ceil(-math.log(1 - confidence) / min(tolerances, default=math.inf))


def _least_after(values: Floats) -> Floats:
    return np.minimum.accumulate(values[::-1])[::-1]
