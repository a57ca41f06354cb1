"""The ages of a part's units, and an opening claim on them."""

import numpy as np

from lleap.exact.agenda import book_to_horizon, new_node, release
from lleap.exact.records import EXPIRY, ClaimantRecord, NetworkRecord, Node, PartRecord, ShelfRecord
from lleap.jit.compiling import as_variable, kernel
from lleap.jit.structs import NOTHING, unlinked

_no_node = unlinked(Node)


@kernel
def keep_shelf(network: NetworkRecord, part: PartRecord) -> None:
    """Make the batches add up to the stock, which has changed. What has come may go again at once."""
    shelf = part.shelf
    units = part.stock - shelf.units
    if units > 0:
        expiry = min(shelf.inherited, network.now + shelf.life)
        if expiry <= network.now:
            shelf.expired += units
            part.unclaimed -= units
            part.stock -= units
            return
        paid = min(shelf.owed, units)
        shelf.owed -= paid
        part.stock -= paid
        if units > paid:
            _put(network, part, units - paid, expiry)
    while units < 0 and shelf.oldest:
        batch = shelf.newest if shelf.issues_newest else shelf.oldest
        share = min(-units, batch.units)
        batch.units -= share
        units += share
        if batch.units == 0:
            _remove(network, shelf, batch)
    shelf.units = part.stock


@kernel
def take_expired(network: NetworkRecord, shelf: ShelfRecord) -> float:
    """Returns the units, which the caller takes out of the stock."""
    if not shelf.oldest or shelf.oldest.time > network.now:
        return 0.0
    units = shelf.oldest.units
    _remove(network, shelf, shelf.oldest)
    shelf.units -= units
    shelf.expired += units
    return units


@kernel
def _put(network: NetworkRecord, part: PartRecord, units: float, expiry: float) -> None:
    shelf = part.shelf
    before, after = shelf.newest, _no_node()
    while before and before.time > expiry:
        before, after = before.twin, before
    if before and before.time == expiry:
        before.units += units
        return
    batch = new_node(network)
    batch.time, batch.units = expiry, units
    _link(shelf, before, batch)
    _link(shelf, batch, after)
    book_to_horizon(network, as_variable(EXPIRY), part.place, expiry)


@kernel
def _remove(network: NetworkRecord, shelf: ShelfRecord, batch: Node) -> None:
    _link(shelf, batch.twin, batch.next)
    release(network, batch)


@kernel
def _link(shelf: ShelfRecord, older: Node, newer: Node) -> None:
    if older:
        older.next = newer
    else:
        shelf.oldest = newer
    if newer:
        newer.twin = older
    else:
        shelf.newest = older


@kernel
def ages_of(network: NetworkRecord, need: ClaimantRecord, first: float, runs: float) -> Node:
    """The earliest expiry among the units that each of these runs is about to take, with the runs that have it."""
    shelf, end = need.part.shelf, first + runs
    units, wanted = np.ceil(first * need.size / need.split), np.ceil(end * need.size / need.split)
    head = tail = _no_node()
    if not shelf or wanted == units:
        return head
    batch = shelf.newest if shelf.issues_newest else shelf.oldest
    while batch and first < end:
        units += batch.units
        covered = units * need.split / need.size  # a run that takes of two batches goes with the older
        last = end if units >= wanted else min(np.floor(covered) if shelf.issues_newest else np.ceil(covered), end)
        if last > first:
            age = new_node(network)
            age.time, age.units, age.next = batch.time, last - first, NOTHING
            if head:
                tail.next = age
            else:
                head = age
            tail, first = age, last
        batch = batch.twin if shelf.issues_newest else batch.next
    return head
