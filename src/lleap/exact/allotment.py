"""Allocation of scarce stock: claims queue by priority, then in the order placed.

Allotted units stay on hand until their claimant takes them, so a more urgent claim can still get them.
"""

from lleap.exact.agenda import free_node, new_node, spend, wake
from lleap.exact.layout import StepState
from lleap.exact.packing import Record
from lleap.exact.stock import remove, report, unsettle
from lleap.jit.compiling import kernel, small_kernel


@kernel
def claim(state: StepState, index: int, units: float, time: float) -> None:
    """Join the line, behind every claim of the same or a higher priority."""
    claimant = state.claimants[index]
    part, tier = state.parts[claimant.part], state.tiers[claimant.tier]
    tier.claimed += units
    part.unclaimed -= units
    if part.unclaimed >= 0 and tier.is_top and not tier.head:
        claimant.allotted += units
    else:
        tier.short += units
        if tier.head and state.nodes[tier.tail].owner == index:
            state.nodes[tier.tail].units += units
        else:
            node = new_node(state, index, units, time)
            if tier.head:
                state.nodes[tier.tail].next = node
            else:
                tier.head = node
            tier.tail = node
        unsettle(state, claimant.part)
    report(state, part, time)


@kernel
def take(state: StepState, claimant: Record, units: float, time: float) -> None:
    """Take allotted units, and beyond them what nobody claims."""
    part, own = state.parts[claimant.part], min(units, claimant.allotted)
    claimant.allotted -= own
    claimant.used += units
    state.tiers[claimant.tier].claimed -= own
    part.unclaimed -= units - own
    remove(state, part, units, time)


@small_kernel
def take_at_once(state: StepState, claimant: Record, wanted: float, time: float) -> float:
    """Take what stock covers after the claims ahead, without joining the line, and return the units."""
    part = state.parts[claimant.part]
    free: float = part.stock
    for tier in state.tiers[part.first_tier : claimant.tier + 1]:
        free -= tier.claimed
    units = max(min(wanted, free), 0.0)
    if units > 0:
        take(state, claimant, units, time)
        if part.unclaimed < 0:
            unsettle(state, claimant.part)
    return units


@kernel
def allot(state: StepState, part: Record) -> None:
    """Give each claim what stock covers after all claims ahead of it."""
    part.unsettled = 0
    left = part.stock
    for tier in state.tiers[part.first_tier : part.end_tier]:
        had, due = tier.claimed - tier.short, min(left, tier.claimed)
        left -= due
        while had == 0 and tier.covered:  # all that was remembered has been taken
            tier.covered = free_node(state, tier.covered)
        tier.short = tier.claimed - due
        if due > had:
            _cover(state, tier, due - had, part.changed_at)
        elif due < had:
            _uncover(state, tier, had - due, part.changed_at)


@small_kernel
def _cover(state: StepState, tier: Record, units: float, time: float) -> None:
    """Allot more units, to the oldest claims that lack them."""
    while units > 0:
        spend(state)
        oldest = state.nodes[tier.head]
        index, share = oldest.owner, min(oldest.units, units)
        oldest.units -= share
        units -= share
        if oldest.units == 0:
            tier.head = free_node(state, tier.head)
        state.claimants[index].allotted += share
        wake(state, state.claimants[index].owner, time)
        if tier.covered and state.nodes[tier.covered].owner == index:
            state.nodes[tier.covered].units += share
        elif not tier.is_top:
            node = new_node(state, index, share, time)
            state.nodes[node].next = tier.covered
            tier.covered = node


@small_kernel
def _uncover(state: StepState, tier: Record, units: float, time: float) -> None:
    """Withdraw allotted units, from the newest claims that have them."""
    while units > 0:
        spend(state)
        newest = state.nodes[tier.covered]
        index = newest.owner
        claimant = state.claimants[index]
        held = min(newest.units, claimant.allotted)  # the rest was taken: claimants take their oldest first
        share = min(held, units)
        newest.units = held - share
        if newest.units == 0:
            tier.covered = free_node(state, tier.covered)
        if share > 0:
            units -= share
            claimant.allotted -= share
            node = new_node(state, index, share, time)
            state.nodes[node].next = tier.head
            tier.tail = tier.tail if tier.head else node
            tier.head = node
            wake(state, claimant.owner, time)
