"""Reading times against the grid."""

import numpy as np

from lleap.compiled import small_kernel
from lleap.leap.layout import Floats, Grid

# Times closer than this share of a bucket are one instant, and counts this close to a whole number are whole.
SLACK = 1e-7


@small_kernel
def bucket_of(grid: Grid, time: float) -> int:
    return int(np.ceil(time * grid.per_bucket - SLACK)) + 1


@small_kernel
def before(grid: Grid, time: float, other: float) -> bool:
    return time < other - grid.slack


@small_kernel
def whole(count: float) -> float:
    return float(np.floor(count + SLACK))


@small_kernel
def time_left(grid: Grid, time: float) -> float:
    """How much of the window lies after `time`."""
    return max(grid.horizon - max(time, grid.warmup), 0.0)


@small_kernel
def in_window(grid: Grid, k: int) -> bool:
    """Whether what happened in bucket `k` counts. The instant at which the warm-up ends does."""
    return not before(grid, grid.times[k], grid.warmup)


@small_kernel
def midpoint(grid: Grid, k: int) -> float:
    return float(grid.times[k - 1] + grid.times[k]) / 2


@small_kernel
def between(before_that: float, start: float, end: float, share: float) -> float:
    """A curve at a share of the way through a bucket. If it slows there, it is taken to go on and then stop."""
    return min(start + share * max(end - start, start - before_that), end)


@small_kernel
def read(grid: Grid, curve: Floats, time: float) -> float:
    """A curve that starts from zero, between points of the grid."""
    k = bucket_of(grid, time)
    if k < 2:
        return 0.0
    width = grid.times[k] - grid.times[k - 1]
    before_that = curve[k - 1] - (curve[k - 1] - curve[k - 2]) * width * grid.per_bucket  # the last may be short
    return between(before_that, curve[k - 1], curve[k], (time - grid.times[k - 1]) / width)
