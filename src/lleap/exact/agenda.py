"""What is due later, and what still needs attention in this instant."""

import numpy as np

from lleap.exact.heap import push
from lleap.exact.records import (
    DemandRecord,
    LotNote,
    NetworkRecord,
    Node,
    OutOfRoomError,
    PartRecord,
    ProcessRecord,
    Roll,
    TooLongError,
)
from lleap.jit.compiling import kernel, small_kernel
from lleap.jit.packing import offsets_of
from lleap.jit.structs import NOTHING, lowest_bit, reader_at

NODE_CELLS = offsets_of(Node)[""]

_NOTE_CELLS = NODE_CELLS * -(-offsets_of(LotNote)[""] // NODE_CELLS)

RECENT = 256

_SCATTER = 0x5851F42D4C957F2D
_node_at, _note_at = reader_at(Node), reader_at(LotNote)


@small_kernel
def spend(network: NetworkRecord) -> None:
    """Every loop that might not end calls this, be it for an endless instant or for counts beyond a float's."""
    network.effort += 1
    if network.effort > network.most_effort:
        raise TooLongError


@small_kernel
def new_node(network: NetworkRecord) -> Node:
    node = network.free_node
    if node:
        network.free_node = node.next
    else:
        if network.used_cells == len(network.node_cells):
            raise OutOfRoomError
        node = _node_at(network.node_cells, network.used_cells)
        network.used_cells += NODE_CELLS
    node.next = NOTHING
    return node


@kernel
def new_note(network: NetworkRecord) -> LotNote:
    note = network.free_note
    if note:
        network.free_note = note.next
    else:
        if network.used_cells + _NOTE_CELLS > len(network.node_cells):
            raise OutOfRoomError
        note = _note_at(network.node_cells, network.used_cells)
        network.used_cells += _NOTE_CELLS
    note.ages = NOTHING
    note.receipt = NOTHING
    note.shipping = 0.0
    return note


@small_kernel
def release(network: NetworkRecord, node: Node) -> Node:
    """Give a node back, and return the one that followed it."""
    following = node.next
    node.next = network.free_node
    network.free_node = node
    return following


@kernel
def book(network: NetworkRecord, kind: int, owner: int, time: float) -> None:
    """For the events that are not lots. None of them happens at the horizon."""
    if time < network.horizon:
        node = new_node(network)
        node.kind, node.owner = kind, owner
        schedule(network, time, node)


@kernel
def book_to_horizon(network: NetworkRecord, kind: int, owner: int, time: float) -> None:
    """For those that do."""
    if time <= network.horizon:
        node = new_node(network)
        node.kind, node.owner = kind, owner
        schedule(network, time, node)


@small_kernel
def schedule(network: NetworkRecord, time: float, event: Node) -> None:
    """In a large network many events share their time, so one joins a recent one for that time if it can."""
    event.twin = NOTHING
    if len(network.recent_times) and time > network.now:
        place = (np.float64(time).view(np.int64) * _SCATTER >> 56) & (RECENT - 1)
        if network.recent_times[place] == time:
            first = network.recent_events[place]
            event.twin, first.twin = first.twin, event
            return
        network.recent_times[place], network.recent_events[place] = time, event
    push(network.events, time, event)


@small_kernel
def enrol(roll: Roll, number: int) -> None:
    """Add a number that is not in it."""
    roll.words[number >> 6] |= 1 << (number & 63)
    roll.first = min(roll.first, number >> 6) if roll.count else number >> 6
    roll.count += 1


@small_kernel
def call_next(roll: Roll) -> int:
    """Take out the lowest number."""
    while not roll.words[roll.first]:
        roll.first += 1
    word = roll.words[roll.first]
    roll.words[roll.first] = word & (word - 1)
    roll.count -= 1
    return (roll.first << 6) + lowest_bit(word)


@small_kernel
def wake(network: NetworkRecord, process: ProcessRecord) -> None:
    """Have it look at what it can start, in step 4."""
    if not process.is_awake:
        process.is_awake, process.next_awake = True, network.woken
        network.woken = process


@small_kernel
def wake_demand(network: NetworkRecord, demand: DemandRecord) -> None:
    if not demand.is_awake:
        demand.is_awake, demand.next_awake = True, network.to_serve
        network.to_serve = demand


@small_kernel
def unsettle(network: NetworkRecord, part: PartRecord) -> None:
    """Have the part allotted again in step 4, when this pass's claims are all in."""
    if not part.is_unsettled:
        part.is_unsettled, part.next_unsettled = True, network.unsettled
        network.unsettled = part
