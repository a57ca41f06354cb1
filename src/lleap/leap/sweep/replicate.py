"""One replication from start to end, and the kernel that Python calls."""

from lleap.compiled import entry_kernel, kernel
from lleap.leap.packing import Floats, Integers, reset
from lleap.leap.reference import by_reference
from lleap.leap.sweep.allotment import allot
from lleap.leap.sweep.flow import supply_part
from lleap.leap.sweep.layout import WATCH_STOCK, Curves, Grid, Network
from lleap.leap.sweep.measures import measure
from lleap.leap.sweep.orders import explode_orders, place_orders
from lleap.leap.sweep.restock import buckets_without_feedback, restock


@entry_kernel
def replicate(
    network: Network,
    grid: Grid,
    curves: Curves,
    blank_cells: Integers,
    patch_cells: Integers,
    patches: Integers,
    keys: Integers,
    values: Floats,
) -> None:
    """Run a replication for each key. `patches` is (keys, patch cells) and `values` (keys, metrics)."""
    network, grid, curves = by_reference(network), by_reference(grid), by_reference(curves)
    for replication in range(len(keys)):
        key = keys[replication]
        reset(network.cells, blank_cells, patch_cells, patches[replication])
        place_orders(network, grid, curves, key)
        explode_orders(network, grid, curves)
        _clear(network, curves)
        # These loops stand here because Numba optimises a kernel's code again for each caller above it.
        stretch = buckets_without_feedback(network, grid)
        for first in range(1, len(grid.times), stretch):
            end = min(first + stretch, len(grid.times))
            for index in range(len(network.parts)):
                supply_part(network, grid, curves, key, index, first, end)
                allot(network, curves, index, first, end)
            for index in range(len(network.parts)):
                if network.parts[index].policy == WATCH_STOCK:
                    restock(network, grid, curves, key, index, first, end)
        measure(network, grid, curves, values[replication])


@kernel
def _clear(network: Network, curves: Curves) -> None:
    """Until a part says otherwise, every claimant is granted all that it wants."""
    for row in range(len(curves.wanted)):
        wanted, granted = curves.wanted[row], curves.granted[row]
        for k in range(len(wanted)):
            granted[k] = wanted[k]
        curves.freed[row] = 0.0
    for index in range(len(network.parts)):
        if not network.parts[index].smooth:
            curves.supply[index] = 0.0
            curves.arrived_at[index] = 0.0
        curves.supply[index, 0] = network.parts[index].stock
