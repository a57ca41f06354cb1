"""Reading curves between the points of the grid."""

from lleap.compiled import small_kernel
from lleap.leap.grid import before, bucket_of
from lleap.leap.packing import Floats
from lleap.leap.sweep.layout import Grid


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
