"""Who gets scarce stock: claims stand in line by priority, then in the order placed."""

import numpy as np

from lleap.compiled import kernel, small_kernel
from lleap.leap.packing import Floats, Record
from lleap.leap.sweep.layout import Curves, Network


@kernel
def allot(network: Network, curves: Curves, index: int, first: int, end: int) -> None:
    """Lower each claimant's `granted`, in buckets `first` to `end`, to what the part's supply covers."""
    part = network.parts[index]
    lines = network.lines[part.first_line : part.end_line]
    if len(lines) == 1 and lines[0].end - lines[0].first == 1:
        _allot_to_one(curves, network.claimants[lines[0].first], index, first, end)
        return
    # Only demands stand in the lower lines. What they have taken is gone, whatever is claimed later.
    left, supply = curves.scratch[first:end], curves.supply[index, first:end]
    for k in range(len(left)):
        left[k] = supply[k]
    for line in range(part.end_line - 1, part.first_line - 1, -1):
        _allot_to_line(network, curves, index, line, first, end)


@small_kernel
def _allot_to_one(curves: Curves, claimant: Record, index: int, first: int, end: int) -> None:
    """The common case of no line to stand in, which compiles to vector instructions."""
    units = claimant.units
    supply, granted = curves.supply[index, first:end], curves.granted[claimant.row, first:end]
    for k in range(len(granted)):
        granted[k] = min(granted[k], np.floor(supply[k] / units))
    had, wanted = curves.supply[index, first - 1 : end], curves.wanted[claimant.row, first - 1 : end]
    freed = curves.freed[claimant.row, first:end]
    came_at = (curves.first_at if claimant.takes_stream else curves.arrived_at)[index, first:end]
    for k in range(len(granted)):
        waited = had[k] < units * min(granted[k], wanted[k])
        freed[k] = max(freed[k], came_at[k] if waited else 0.0)


@small_kernel
def _allot_to_line(network: Network, curves: Curves, index: int, number: int, first: int, end: int) -> None:
    line, claimed, left = network.lines[number], curves.claimed[number], curves.scratch
    first_line = network.parts[index].first_line
    for k in range(first, end):
        free = left[k]
        for higher in range(first_line, number):
            free -= curves.claimed[higher, k]
        covered = max(line.covered, min(claimed[k], free))
        left[k] -= covered
        if line.covered < claimed[k - 1] or covered < claimed[k]:
            _share(network, curves, line, claimed, covered, index, k)
        line.covered = covered


@small_kernel
def _share(network: Network, curves: Curves, line: Record, claimed: Floats, covered: float, index: int, k: int) -> None:
    """Find the bucket whose claims stock runs out among. Those keep the order of one instant."""
    pointer = line.pointer
    while pointer < k and claimed[pointer] <= covered:
        pointer += 1
    line.pointer = pointer
    left, was_short = covered - claimed[pointer - 1], line.covered < claimed[k - 1]
    for claimant in network.claimants[line.first : line.end]:
        row = claimant.row
        earlier = curves.wanted[row, pointer - 1]
        units = min(left, (curves.wanted[row, pointer] - earlier) * claimant.units)
        left -= units
        allotted = earlier + np.floor(units / claimant.units)
        granted = min(curves.granted[row, k], allotted)
        curves.granted[row, k] = granted
        if claimant.allotted < min(granted, curves.wanted[row, k - 1]) and was_short:
            came_at = curves.first_at[index, k] if claimant.takes_stream else curves.arrived_at[index, k]
            curves.freed[row, k] = max(curves.freed[row, k], came_at)
        claimant.allotted = allotted
