"""The event list, and the processes, demands and policies that must still act in this bucket."""

import numpy as np

from lleap.arrays import Integers
from lleap.exact.chance import next_draw
from lleap.exact.grid import MOST_EFFORT, TooLongError, before, bucket_of
from lleap.exact.layout import ORDERS, REVIEW, SCHEDULE, OutOfNodesError, StepState
from lleap.exact.packing import NONE
from lleap.jit.compiling import as_variable, kernel, small_kernel
from lleap.sampling.draws import CONSTANT

RANK_BITS = 24
NODE_BITS = 28


@small_kernel
def spend(state: StepState) -> None:
    """Count effort. Call it in any loop that an endless instant, or a count too large for a float, could keep going."""
    state.clock[0].effort += 1
    if state.clock[0].effort > MOST_EFFORT:
        raise TooLongError


@kernel
def new_node(state: StepState, owner: int, units: float, time: float) -> int:
    clock = state.clock[0]
    index: int = clock.free_node
    if index:
        clock.free_node = state.nodes[index].next
    else:
        index = clock.used_nodes = clock.used_nodes + 1
        if index == len(state.nodes):
            raise OutOfNodesError
    node = state.nodes[index]
    node.next, node.owner, node.units, node.time = 0, owner, units, time
    return index


@small_kernel
def free_node(state: StepState, index: int) -> int:
    """Give a node back, and return the one that followed it."""
    following: int = state.nodes[index].next
    state.nodes[index].next = state.clock[0].free_node
    state.clock[0].free_node = index
    return following


@kernel
def push(heap: Integers, size: int, first: int, second: int) -> None:
    """Add a pair to a binary heap of `size` pairs."""
    place = size
    while place > 0:
        parent = (place - 1) >> 1
        if heap[parent, 0] < first or (heap[parent, 0] == first and heap[parent, 1] < second):
            break
        heap[place, 0], heap[place, 1] = heap[parent, 0], heap[parent, 1]
        place = parent
    heap[place, 0], heap[place, 1] = first, second


@kernel
def pop(heap: Integers, size: int) -> int:
    """Remove the least of `size` pairs, and return its second half."""
    least: int = heap[0, 1]
    size -= 1
    first, second, place = heap[size, 0], heap[size, 1], 0
    while 2 * place + 1 < size:
        child = 2 * place + 1
        other = min(child + 1, size - 1)
        if heap[other, 0] < heap[child, 0] or (heap[other, 0] == heap[child, 0] and heap[other, 1] < heap[child, 1]):
            child = other
        if first < heap[child, 0] or (first == heap[child, 0] and second < heap[child, 1]):
            break
        heap[place, 0], heap[place, 1] = heap[child, 0], heap[child, 1]
        place = child
    heap[place, 0], heap[place, 1] = first, second
    return least


@kernel
def book(state: StepState, kind: int, owner: int, units: float, time: float) -> int:
    """Book an event and return its node, or 0 if it is too late. In a bucket, orders follow all else."""
    if before(state, state.horizon, time):
        return 0
    clock, index = state.clock[0], new_node(state, owner, units, time)
    state.nodes[index].kind = kind
    rank = 0
    if kind == ORDERS:
        rank = 1 + owner
    elif kind == SCHEDULE:
        rank = 1 + len(state.demands) + owner
    bucket = max(bucket_of(state, time), clock.bucket)
    push(state.events, clock.events, (bucket << RANK_BITS) + rank, (clock.booked << NODE_BITS) + index)
    clock.events += 1
    clock.booked += 1
    return index


@small_kernel
def is_due(state: StepState, time: float) -> bool:
    """Whether the time lies in this bucket or before it."""
    return bool((time - state.slack) * state.per_bucket <= state.clock[0].bucket - 1)


@kernel
def wake(state: StepState, owner: int, time: float) -> None:
    """Have a process or a demand look again, because of something that happened at `time`."""
    if owner >= len(state.processes):
        demand = state.demands[owner - len(state.processes)]
        demand.woken_at = max(demand.woken_at, time)
    elif state.processes[owner].stalled:
        state.processes[owner].ready_at = max(state.processes[owner].ready_at, time)
    if not state.awake[owner]:
        state.awake[owner] = 1
        state.woken[state.clock[0].woken] = owner
        state.clock[0].woken += 1


@kernel
def alert(state: StepState, index: int, time: float) -> None:
    """Have a policy review, at its first chance from `time` on."""
    policy = state.policies[index]
    policy.alerted_at = max(policy.alerted_at, time)
    if policy.alerted:
        return
    policy.alerted = 1
    if policy.period != NONE:
        period = state.sources[policy.period]
        length = state.arguments[period.first]
        if period.kind != CONSTANT:
            while before(state, policy.next_review_at, time):
                policy.next_review_at += next_draw(state, policy.period)
                spend(state)
        elif length > 0:
            policy.next_review_at = np.ceil((time - state.slack) / length) * length
        time = policy.alerted_at = max(policy.next_review_at, time)
    if is_due(state, time):
        join_reviews(state, index)
    else:
        book(state, as_variable(REVIEW), index, 0.0, time)


@small_kernel
def join_reviews(state: StepState, index: int) -> None:
    push(state.reviews, state.clock[0].reviews, index, index)
    state.clock[0].reviews += 1
