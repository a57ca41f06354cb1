"""Algorithms on a graph given as each node's neighbours. None recurses, as chains can be thousands deep."""

from collections.abc import Collection, Iterable, Iterator, Mapping
from graphlib import CycleError, TopologicalSorter
from typing import Any, TypeAlias, TypeVar

from lleap.model.errors import shown

Node = TypeVar("Node")
Graph: TypeAlias = Mapping[str, Collection[str]]
_MOST_SHOWN = 8


def by_depth(graph: Graph) -> list[str]:
    """Topological order, neighbours first: by longest chain of them, then as given. There must be no cycle."""
    depth: dict[str, int] = {}
    for node in TopologicalSorter(graph).static_order():
        depth[node] = 1 + max((depth[neighbour] for neighbour in graph[node]), default=0)
    return sorted(graph, key=depth.__getitem__)


def find_circle(graph: Graph) -> list[str]:
    """A cycle, each node a neighbour of the next and the first again at the end. Empty if there is none."""
    try:
        TopologicalSorter(graph).prepare()
    except CycleError as error:
        return list(error.args[1])
    return []


def shown_circle(circle: list[str]) -> str:
    names = [shown(name) for name in circle]
    if len(names) > _MOST_SHOWN:
        names[_MOST_SHOWN - 2 : -1] = ["..."]
    return " -> ".join(names)


def reverse_of(graph: Mapping[Node, Iterable[Node]]) -> dict[Node, list[Node]]:
    reverse: dict[Node, list[Node]] = {node: [] for node in graph}
    for node, neighbours in graph.items():
        for neighbour in neighbours:
            reverse[neighbour].append(node)
    return reverse


def outward_from(starts: Iterable[Node], graph: Mapping[Node, Iterable[Node]]) -> list[Node]:
    """The reachable nodes, each before its neighbours except across a cycle (reverse postorder)."""
    finished: list[Node] = []
    seen: set[Node] = set()
    stack: list[tuple[Any, Iterator[Node]]] = [(None, iter(starts))]
    while stack:
        for step in stack[-1][1]:
            if step not in seen:
                seen.add(step)
                stack.append((step, iter(graph[step])))
                break
        else:
            finished.append(stack.pop()[0])
    return finished[-2::-1]


def loops_of(graph: Graph) -> list[list[str]]:
    """The strongly connected components, each after those of its neighbours (Kosaraju's method)."""
    loops: list[list[str]] = []
    seen: set[str] = set()
    for start in outward_from(reversed(list(graph)), reverse_of(graph)):
        if start not in seen:
            seen.add(start)
            loops.append([start])
            for node in loops[-1]:
                fresh = [each for each in dict.fromkeys(graph[node]) if each not in seen]
                seen.update(fresh)
                loops[-1].extend(fresh)
    return loops
