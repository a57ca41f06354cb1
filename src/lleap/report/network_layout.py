"""Places for the nodes of a small graph, in rows, with the flow going down (Sugiyama's method)."""

from collections import defaultdict
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from itertools import pairwise
from statistics import fmean
from typing import NamedTuple

import numpy as np

from lleap.model.graphs import outward_from, reverse_of
from lleap.report.network_view import Flow, Vertex

_SWEEPS = 9
_GAP = 14


@dataclass(eq=False)
class NodePlace:
    """A node's place, or a point at which a long link crosses a row. `x` is its middle."""

    row: int
    width: float = 0.0
    x: float = 0.0
    above: list["NodePlace"] = field(default_factory=list)
    below: list["NodePlace"] = field(default_factory=list)


class Link(NamedTuple):
    """An edge through `spots`, from top to bottom. One that closes a loop flows `upward`."""

    spots: list[NodePlace]
    upward: bool


def lay_out(
    flow: Flow, widths: Mapping[Vertex, float], lenders: Collection[Vertex] = ()
) -> tuple[dict[Vertex, NodePlace], list[Link]]:
    """What `lenders` bring has no say in the rows, so that sister parts stay side by side."""
    placed = _rows({node: [] if node in lenders else onward for node, onward in flow.items()})
    for node in (node for node in flow if node in lenders):
        while any(placed[each] == placed[node] for each in flow[node]):
            placed[node] += 1
    spots = {node: NodePlace(row, widths[node]) for node, row in placed.items()}
    links = [_link(spots[node], spots[each]) for node, onward in flow.items() for each in onward]
    rows: defaultdict[int, list[NodePlace]] = defaultdict(list)
    for spot in [*spots.values(), *(spot for link in links for spot in link.spots[1:-1])]:
        rows[spot.row].append(spot)
    for sweep in range(_SWEEPS):
        for row in sorted(rows, reverse=not sweep % 2):
            _place(rows[row], [_pull(spot, sweep) for spot in rows[row]])
    return spots, links


def _rows(flow: Flow) -> dict[Vertex, int]:
    """Each node lies below those that feed it, and then as near as it can to those that it feeds."""
    back = reverse_of(flow)
    order = outward_from(sorted(flow, key=lambda node: bool(back[node])), flow)
    rows: dict[Vertex, int] = {}
    for node in order:
        rows[node] = max((rows[each] + 1 for each in back[node] if each in rows), default=0)
    for node in reversed(order):
        rows[node] = min((rows[each] - 1 for each in flow[node] if rows[each] > rows[node]), default=rows[node])
    return {node: rows[node] for node in flow}


def _link(start: NodePlace, end: NodePlace) -> Link:
    top, bottom = sorted((start, end), key=lambda spot: spot.row)
    spots = [top, *map(NodePlace, range(top.row + 1, bottom.row)), bottom]
    for upper, lower in pairwise(spots):
        upper.below.append(lower)
        lower.above.append(upper)
    return Link(spots, upward=top is end)


def _pull(spot: NodePlace, sweep: int) -> float:
    """Sweeps go up and down by turns, and each draws a spot towards its neighbours in the row just placed."""
    neighbours = (spot.above if sweep % 2 else spot.below) or spot.above or spot.below or [spot]
    return fmean(each.x for each in neighbours)


def _place(row: list[NodePlace], wanted: list[float]) -> None:
    """As near to where they are wanted as they can be without touching."""
    from scipy.optimize import isotonic_regression

    order = np.argsort(wanted, kind="stable")
    room = np.array([row[index].width + _GAP for index in order])
    packed = np.cumsum(room) - room / 2
    for index, x in zip(order, packed + isotonic_regression(np.array(wanted)[order] - packed).x, strict=True):
        row[index].x = float(x)
