"""What `estimate` returns."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

from lleap.execution.results import Means


@dataclass(frozen=True, kw_only=True)
class Level:
    """One term of the sum that makes an estimate: runs at `bucket`, less the same runs at `coarser`.

    A `bucket` of None is the DES. The first level has no `coarser`. `work` is its share of all counted work.
    """

    bucket: float | None
    coarser: float | None
    runs: int
    work: float
    means: Mapping[str, float]
    sds: Mapping[str, float]


@dataclass(frozen=True, kw_only=True)
class Estimate(Means):
    """Estimated means. `saving` is the counted work of plain Monte Carlo on the DES, as accurate, over this study's.

    `resumed` is the number of runs that a checkpoint already held.
    """

    truth: Literal["des", "extrapolate"]
    method: Literal["mlmc", "mc"]
    engine: str
    levels: tuple[Level, ...]
    saving: float
    resumed: int = 0
