"""How often a Poisson clock ticks in each bucket."""

from lleap.jit.compiling import kernel
from lleap.jit.lanes import LANES, counting_from, first_true, floor, running_sum, where
from lleap.jit.rings import Ring, add_at
from lleap.leap.sweep.curves import point_of
from lleap.leap.sweep.layout import Grid
from lleap.leap.sweep.packing import Record
from lleap.sampling.bulk_draws import exponentials, poisson_counts
from lleap.sampling.draws import bits_at


@kernel
def add_counts(
    grid: Grid, key: int, rate: float, opens: float, closes: float, first: int, end: int, counts: Ring
) -> None:
    """Draw a count for each span of the grain, so that a coarse bucket has the sum of the fine ones."""
    spans = int(grid.bucket / grid.grain + 0.5)
    for start in range(max(first - 1, 0) * spans, (end - 1) * spans, LANES):
        span = counting_from(start)
        length = min((span + 1) * grid.grain, closes) - max(span * grid.grain, opens)
        means = where(span < (end - 1) * spans, rate * max(length, 0.0), 0.0)
        add_at(counts, floor(span / spans) + 1, poisson_counts(means, bits_at(key, span)))


@kernel
def add_ticks(grid: Grid, key: int, process: Record, first: int, end: int, counts: Ring) -> None:
    """Count the DES's own ticks. Those before `first` found the server idle."""
    passed = LANES
    while passed == LANES:
        times = process.last_tick + running_sum(
            exponentials(1 / process.rate, bits_at(key, counting_from(process.ticks)))
        )
        points = where(times <= grid.horizon, max(point_of(grid, times), 1.0), grid.points)
        add_at(counts, points, where((points >= first) & (points < end), 1.0, 0.0))
        passed = first_true(points >= end)
        if passed:
            process.ticks += passed
            process.last_tick = times[passed - 1]
