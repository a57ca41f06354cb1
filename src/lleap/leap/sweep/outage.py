"""Disruptions: a process that is down is granted nothing more, and what waited is freed as it comes back."""

from lleap.jit.compiling import kernel
from lleap.jit.lanes import ceil
from lleap.jit.rings import ring
from lleap.leap.sweep.curves import point_of, time_of
from lleap.leap.sweep.grid import SLACK, before
from lleap.leap.sweep.layout import STEADY, UNLIMITED, Curves, Grid
from lleap.leap.sweep.packing import Record
from lleap.leap.sweep.servers import run_server


@kernel
def work_around_outage(grid: Grid, curves: Curves, key: int, process: Record, row: int, first: int, end: int) -> None:
    """A server's run that has begun still ends, so it must be swept up to the outage before that is known."""
    granted, freed, back_at = ring(curves.granted, row), ring(curves.freed, row), process.down_at + process.down_for
    down = int(point_of(grid, min(process.down_at, 2 * grid.horizon + grid.bucket)))
    back = int(point_of(grid, back_at)) if before(grid, back_at, grid.horizon) else grid.points
    middle = min(max(down, first), end)
    if process.service != UNLIMITED and first < middle:
        run_server(grid, curves, key, process, row, first, middle)
    if first <= down < end:
        process.held = min(granted[down - 1], _begun(grid, curves, process, row, down))
    for k in range(middle, min(back, end)):
        granted[k] = process.held
    if first <= back < end:
        freed[back] = max(freed[back], back_at)
    if process.service != UNLIMITED and middle < end:
        run_server(grid, curves, key, process, row, middle, end)


@kernel
def _begun(grid: Grid, curves: Curves, process: Record, row: int, down: int) -> float:
    """The runs that its server could have begun before the outage."""
    if process.service == UNLIMITED:
        return float(ring(curves.granted, row)[down - 1])
    finished = ring(curves.finished, row)[down - 1]
    if process.service == STEADY:
        return float(ceil(finished + process.rate * (process.down_at - time_of(grid, down - 1.0)) - SLACK))
    return float(finished + 1)
