"""Points of the grid, and curves between them. These take lanes as well as plain numbers."""

from lleap.jit.compiling import small_kernel
from lleap.jit.lanes import Lanes, ceil, where
from lleap.jit.rings import Ring
from lleap.leap.sweep.layout import Grid


@small_kernel
def point_of(grid: Grid, time: Lanes) -> Lanes:
    """The point that ends the time's bucket, as a float."""
    return ceil((time - grid.slack) * grid.per_bucket)


@small_kernel
def time_of(grid: Grid, point: Lanes) -> Lanes:
    return where(point < grid.points - 1, max(point * grid.bucket, 0.0), grid.horizon)


@small_kernel
def between(before_that: Lanes, start: Lanes, end: Lanes, share: float) -> Lanes:
    """A curve at a share of the way through a bucket. If it slows there, it is taken to go on and then stop."""
    return min(start + share * max(end - start, start - before_that), end)


@small_kernel
def read(grid: Grid, curve: Ring, time: float) -> float:
    """A curve that starts from zero, between points of the grid."""
    point = point_of(grid, time)
    if point < 1:
        return 0.0
    k, start = int(point), time_of(grid, point - 1)
    width = time_of(grid, point) - start
    before_that = curve[k - 1] - (curve[k - 1] - curve[k - 2]) * width * grid.per_bucket  # the last may be short
    return float(between(before_that, curve[k - 1], curve[k], (time - start) / width))
