"""The network as a graph, and the piece of it to draw where the whole would not be legible."""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from heapq import heappop, heappush
from typing import Literal, NamedTuple, TypeAlias

from lleap.model.graphs import reverse_of
from lleap.model.model import Model
from lleap.model.structure import all_outputs, names_in, sources

_MOST_WHOLE = 40
_MOST_NEAR = 30
_MOST_ABREAST = 3
_MOST_STEPS = 8


class Vertex(NamedTuple):
    kind: Literal["part", "process", "demand"]
    name: str


Flow: TypeAlias = Mapping[Vertex, Sequence[Vertex]]
"""Where material goes from each node."""


def flow_of(model: Model) -> Flow:
    flow: dict[Vertex, list[Vertex]] = {Vertex("part", name): [] for name in model.parts}
    for name, process in model.processes.items():
        flow[Vertex("process", name)] = [Vertex("part", part) for part in all_outputs(process)]
        for part in process.inputs:
            flow[Vertex("part", part)].append(Vertex("process", name))
    for name, demand in model.demands.items():
        flow[Vertex("demand", name)] = []
        flow[Vertex("part", demand.part)].append(Vertex("demand", name))
    return flow


def roles_of(model: Model) -> dict[Vertex, Literal["borrows", "expedites"]]:
    """Of the processes that are no ordinary source."""
    roles: dict[Vertex, Literal["borrows", "expedites"]] = {}
    for policy in (part.policy for part in model.parts.values() if part.policy):
        if policy.expedite:
            roles[Vertex("process", policy.expedite.source)] = "expedites"
        for name in names_in(policy.borrow.sources) if policy.borrow else ():
            roles[Vertex("process", name)] = "borrows"
    ordinary = {name for shares in sources(model).values() for name in shares} if roles else set()
    return {node: role for node, role in roles.items() if node.name not in ordinary}


def legible_piece(flow: Flow, focus: Vertex, weight: Callable[[Vertex], float]) -> Flow:
    """All of a small network. Of a large one, the weightiest line through `focus`, and then its nearest branches."""
    if len(flow) <= _MOST_WHOLE:
        return flow
    ways = {1: flow, -1: reverse_of(flow)}
    steps = {focus: 0}
    for step, neighbours in ways.items():
        node = focus
        while abs(steps[node]) < _MOST_STEPS and (fresh := [each for each in neighbours[node] if each not in steps]):
            steps[chosen := max(fresh, key=weight)] = steps[node] + step
            node = chosen
    _widen(steps, ways, weight)
    return {node: [each for each in onward if each in steps] for node, onward in flow.items() if node in steps}


def _widen(steps: dict[Vertex, int], ways: Mapping[int, Flow], weight: Callable[[Vertex], float]) -> None:
    """`steps` has how far downstream of the focus each chosen node lies."""
    abreast = Counter(steps.values())
    offers: list[tuple[int, float, Vertex, int]] = []

    def offer_neighbours(node: Vertex, hops: int) -> None:
        for step, neighbours in ways.items():
            for each in neighbours[node] if step * steps[node] >= 0 else ():  # only ever away from the focus
                heappush(offers, (hops + 1, -weight(each), each, steps[node] + step))

    for node, step in steps.items():
        offer_neighbours(node, abs(step))
    while offers and len(steps) < _MOST_NEAR:
        hops, _, node, step = heappop(offers)
        if node not in steps and abreast[step] < _MOST_ABREAST and abs(step) <= _MOST_STEPS:
            steps[node] = step
            abreast[step] += 1
            offer_neighbours(node, hops)
