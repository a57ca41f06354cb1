"""A priority queue of nodes. Eight sit in lanes, where the least is found with no branch, and the rest in a heap.

Most networks have few events pending, and a binary heap that small spends its time on mispredicted branches.
"""

import numpy as np

from lleap.exact.records import Heap, Node
from lleap.jit.compiling import kernel, small_kernel
from lleap.jit.lanes import LANES, as_bits, counting_from, lowest, spread, where
from lleap.jit.structs import load_lanes, lowest_bit, prefetch, store_lanes


@small_kernel
def empty(heap: Heap) -> None:
    heap.least = heap.least_in_lanes = heap.least_in_heap = heap.keys[0] = heap.keys[1] = heap.keys[2] = np.inf
    heap.free_lanes = (1 << LANES) - 1
    store_lanes(heap.lane_keys, 0, spread(np.inf))


@small_kernel
def push(heap: Heap, key: float, node: Node) -> None:
    heap.least = min(heap.least, key)
    if not heap.free_lanes:
        _push_on_heap(heap, key, node)
        return
    lane = lowest_bit(heap.free_lanes)
    heap.free_lanes &= heap.free_lanes - 1
    heap.lane_nodes[lane], heap.least_in_lanes = node, min(heap.least_in_lanes, key)
    store_lanes(heap.lane_keys, 0, min(load_lanes(heap.lane_keys, 0), where(counting_from(0) == lane, key, np.inf)))


@small_kernel
def pop(heap: Heap) -> Node:
    """The node with the least key. Those with equal keys come in any order."""
    if not heap.leaving:
        if heap.least_in_heap < heap.least_in_lanes:
            return _pop_from_heap(heap)
        keys = load_lanes(heap.lane_keys, 0)
        are_least = keys == heap.least_in_lanes
        keys = max(keys, where(are_least, np.inf, 0.0))  # a plain choice would become a masked store, which is slow
        store_lanes(heap.lane_keys, 0, keys)
        heap.leaving, heap.least_in_lanes = as_bits(are_least), lowest(keys)
    lane = lowest_bit(heap.leaving)
    heap.leaving &= heap.leaving - 1
    heap.free_lanes |= 1 << lane
    if not heap.leaving:
        heap.least = min(heap.least_in_lanes, heap.least_in_heap)
    return heap.lane_nodes[lane]


@kernel
def _push_on_heap(heap: Heap, key: float, node: Node) -> None:
    heap.least_in_heap = min(heap.least_in_heap, key)
    if heap.vacant:
        heap.vacant = False
        _sink(heap, key, node)
        return
    keys, nodes, place = heap.keys, heap.nodes, heap.size
    heap.size += 1
    keys[2 * place + 1] = keys[2 * place + 2] = np.inf
    while place and keys[(place - 1) >> 1] > key:
        parent = (place - 1) >> 1
        keys[place], nodes[place] = keys[parent], nodes[parent]
        place = parent
    keys[place], nodes[place] = key, node


@small_kernel
def _pop_from_heap(heap: Heap) -> Node:
    if heap.vacant:
        heap.size -= 1
        key = heap.keys[heap.size]
        heap.keys[heap.size] = np.inf
        _sink(heap, key, heap.nodes[heap.size])
    heap.vacant, heap.keys[0] = True, np.inf
    heap.least_in_heap = min(heap.keys[1], heap.keys[2])
    heap.least = min(heap.least_in_lanes, heap.least_in_heap)
    prefetch(heap.nodes[1])
    prefetch(heap.nodes[2])
    return heap.nodes[0]


@small_kernel
def _sink(heap: Heap, key: float, node: Node) -> None:
    keys, nodes, place = heap.keys, heap.nodes, 0
    while True:
        child = 2 * place + 1
        left, right = keys[child], keys[child + 1]
        if min(left, right) >= key:
            break
        child += right < left
        keys[place], nodes[place] = min(left, right), nodes[child]
        place = child
    keys[place], nodes[place] = key, node
