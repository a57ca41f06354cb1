"""Who gets scarce stock: claims stand in line by priority, then in the order placed.

Allotted units stay on hand until their claimant takes them, so a more urgent claim can still get them.
"""

from lleap.exact.agenda import new_node, release, spend, unsettle, wake, wake_demand
from lleap.exact.records import ClaimantRecord, NetworkRecord, PartRecord, TierRecord
from lleap.exact.stock import alert, change_stock, wake_neighbours
from lleap.jit.compiling import kernel, small_kernel

_FEWEST_PRUNED = 32


@small_kernel
def claim(network: NetworkRecord, claimant: ClaimantRecord, units: float) -> None:
    """Join the line, behind every claim of the same or a higher priority."""
    part, tier = claimant.part, claimant.tier
    tier.claimed += units
    part.unclaimed -= units
    if part.unclaimed >= 0 and tier.is_top and tier.short == 0:
        claimant.allotted += units
    else:
        tier.short += units
        if not tier.sole:
            _queue(network, tier, claimant, units)
        if part.stock > 0:
            unsettle(network, part)
    if part.policy:
        alert(network, part.policy)
    if part.is_watched:
        wake_neighbours(network, part)


@kernel
def _queue(network: NetworkRecord, tier: TierRecord, claimant: ClaimantRecord, units: float) -> None:
    if tier.head and tier.tail.claimant == claimant:
        tier.tail.units += units
        return
    node = new_node(network)
    node.claimant, node.units = claimant, units
    if tier.head:
        tier.tail.next = node
    else:
        tier.head = node
    tier.tail = node


@small_kernel
def take_allotted(network: NetworkRecord, claimant: ClaimantRecord, units: float) -> None:
    claimant.allotted -= units
    claimant.tier.claimed -= units
    change_stock(network, claimant.part, -units)


@small_kernel
def take(network: NetworkRecord, claimant: ClaimantRecord, units: float) -> None:
    """Take allotted units, and beyond them what nobody claims."""
    part, own = claimant.part, min(units, claimant.allotted)
    claimant.allotted -= own
    claimant.tier.claimed -= own
    part.unclaimed -= units - own
    change_stock(network, part, -units)
    if part.policy:
        alert(network, part.policy)


@small_kernel
def left_for(claimant: ClaimantRecord) -> float:
    """The stock beyond the claims of its own or a higher priority."""
    left = claimant.part.stock
    if claimant.tier.is_top:
        return left - claimant.tier.claimed
    for tier in claimant.part.tiers:
        left -= tier.claimed
        if tier == claimant.tier:
            break
    return left


@small_kernel
def allot(network: NetworkRecord, part: PartRecord) -> None:
    """Give each claim what stock covers after all claims ahead of it."""
    left = part.stock
    for tier in part.tiers:
        had, due = tier.claimed - tier.short, min(left, tier.claimed)
        left -= due
        tier.short = tier.claimed - due
        if due == had:
            continue
        if tier.sole:
            _give(network, tier.sole, due - had)
        elif due > had:
            _cover(network, tier, due - had)
        else:
            _uncover(network, tier, had - due)


@small_kernel
def _give(network: NetworkRecord, claimant: ClaimantRecord, units: float) -> None:
    claimant.allotted += units
    if claimant.process:
        wake(network, claimant.process)
    else:
        wake_demand(network, claimant.demand)


@kernel
def _cover(network: NetworkRecord, tier: TierRecord, units: float) -> None:
    """Allot more units, to the oldest claims that lack them."""
    while units > 0 and tier.head:
        oldest = tier.head
        claimant, share = oldest.claimant, min(oldest.units, units)
        oldest.units -= share
        units -= share
        if oldest.units == 0:
            tier.head = release(network, oldest)
        _give(network, claimant, share)
        if not tier.is_top:
            _remember(network, tier, claimant, share)


@kernel
def _remember(network: NetworkRecord, tier: TierRecord, claimant: ClaimantRecord, units: float) -> None:
    if tier.covered and tier.covered.claimant == claimant:
        tier.covered.units += units
        return
    node = new_node(network)
    node.claimant, node.units, node.next = claimant, units, tier.covered
    tier.covered = node
    tier.until_pruned -= 1
    if tier.until_pruned > 0:
        return
    while node:
        node.claimant.not_yet_met = node.claimant.allotted
        node = node.next
    # Claimants take their oldest units first, so whatever lies beyond their allotment has been taken.
    node, kept = tier.covered, tier.covered
    tier.until_pruned = _FEWEST_PRUNED
    while node:
        if node.claimant.not_yet_met > 0:
            node.claimant.not_yet_met -= node.units
            tier.until_pruned += 1
            kept, node = node, node.next
        else:
            node = kept.next = release(network, node)


@kernel
def _uncover(network: NetworkRecord, tier: TierRecord, units: float) -> None:
    """Withdraw allotted units, from the newest claims that have them."""
    while units > 0 and tier.covered:
        spend(network)
        newest = tier.covered
        claimant = newest.claimant
        held = min(newest.units, claimant.allotted)  # the rest was taken
        share = min(held, units)
        newest.units = held - share
        if newest.units == 0:
            tier.covered = release(network, newest)
        if share > 0:
            units -= share
            _give(network, claimant, -share)
            node = new_node(network)
            node.claimant, node.units, node.next = claimant, share, tier.head
            tier.tail = tier.tail if tier.head else node
            tier.head = node


@kernel
def rank_claimants(part: PartRecord) -> None:
    """For a part with an uncertain priority among its claimants. It has a tier to spare for each of them."""
    for claimant in part.unranked:
        ahead = 0
        for other in part.unranked:
            ahead += other.priority > claimant.priority
        claimant.tier = part.tiers[ahead]
