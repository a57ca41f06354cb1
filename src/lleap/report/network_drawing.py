"""The network as SVG, with its bottleneck and the part to watch marked."""

from collections.abc import Iterator, Mapping
from itertools import pairwise
from typing import NamedTuple

from rich.cells import cell_len

from lleap.execution.bottleneck import Diagnosis, TimeShares, shortages
from lleap.model.graphs import reverse_of
from lleap.model.model import Model
from lleap.model.structure import names_in
from lleap.report.network_layout import Link, NodePlace, lay_out
from lleap.report.network_view import Flow, Vertex, flow_of, legible_piece, roles_of
from lleap.report.page import Block, SvgElement, drawing
from lleap.report.plots import STATE_COLOURS
from lleap.report.text import clipped, share
from lleap.report.why import STATE_WORDS, bottleneck_processes, held_up_share, part_to_watch

_LONGEST_NAME = 20
_LETTER, _SMALL_LETTER, _PADDING = 7.2, 5.8, 18  # pixels, as all that follow
_LEAST_WIDTH = 72
_LINE, _BAR, _BETWEEN_ROWS, _MARGIN = 13, 5, 22, 6
_ARROW = 6
_CORNERS = {"process": 2, "part": 12, "demand": 2}


class _Box(NamedTuple):
    """A node as drawn. `notes` stand under the name, and `mark` is a class of page.css."""

    node: Vertex
    mark: str
    notes: list[str]
    shares: TimeShares | None

    @property
    def labels(self) -> list[str]:
        """A long ITEM@LOCATION takes two lines, as neither half says enough."""
        item, at, location = self.node.name.rpartition("@")
        is_split = item and len(self.node.name) > _LONGEST_NAME * 3 / 4
        return [clipped(each, _LONGEST_NAME) for each in ((item, at + location) if is_split else [self.node.name])]

    @property
    def width(self) -> float:
        lines = [
            *(_LETTER * cell_len(label) for label in self.labels),
            *(_SMALL_LETTER * len(note) for note in self.notes),
        ]
        return max(max(lines) + _PADDING, _LEAST_WIDTH)

    @property
    def height(self) -> float:
        return _LINE * (len(self.labels) + len(self.notes)) + 11 + (_BAR if self.shares else 0)


def network_drawing(model: Model, diagnosis: Diagnosis) -> Block:
    whole, marks = flow_of(model), _marks(model, diagnosis)
    roles = roles_of(model)
    weights = _weights(diagnosis) | dict.fromkeys(roles, -1.0)
    focus = next(iter(marks), None) or max(reversed(list(whole)), key=lambda node: weights.get(node, 0))
    flow = legible_piece(whole, focus, lambda node: weights.get(node, 0))
    boxes = dict(_boxes(whole, flow, marks, _remarks(model) | roles, diagnosis.processes))
    lenders = {node for node, role in roles.items() if role == "borrows"}
    spots, links = lay_out(flow, {node: box.width for node, box in boxes.items()}, lenders)
    canvas = _Canvas(
        {spots[node]: box for node, box in boxes.items()}, links, {spots[node] for node in flow if node in roles}
    )
    caption = "The network"
    if len(flow) < len(whole):
        caption += f" around {focus.name}: {len(flow)} of its {len(whole):,} parts, processes and demands"
    return drawing(caption, canvas.width, canvas.height, list(canvas.shapes()))


def _marks(model: Model, diagnosis: Diagnosis) -> dict[Vertex, tuple[str, str]]:
    """The class and the note of each marked node, the one to draw around first."""
    marks = {Vertex("process", name): ("bottleneck", "bottleneck") for name in bottleneck_processes(model, diagnosis)}
    if watched := part_to_watch(model, diagnosis):
        part, reason = watched
        marks[Vertex("part", part)] = "scarce", reason
    return marks


def _remarks(model: Model) -> dict[Vertex, str]:
    shipments = model.shipments.items()
    carried = ((name, shipment) for shipment, each in shipments for name in names_in(each.carries))
    return {Vertex("process", name): f"on {clipped(shipment, _LONGEST_NAME)}" for name, shipment in carried}


def _weights(diagnosis: Diagnosis) -> dict[Vertex, float]:
    weights = {Vertex("part", part): size for part, size in shortages(diagnosis.processes.values()).items()}
    return weights | {Vertex("process", name): held_up_share(shares) for name, shares in diagnosis.processes.items()}


def _boxes(
    whole: Flow,
    flow: Flow,
    marks: Mapping[Vertex, tuple[str, str]],
    remarks: Mapping[Vertex, str],
    processes: Mapping[str, TimeShares],
) -> Iterator[tuple[Vertex, _Box]]:
    sides = {"in": (reverse_of(whole), reverse_of(flow)), "out": (whole, flow)}
    for node in flow:
        mark, note = marks.get(node, ("", ""))
        hidden = {side: len(every[node]) - len(drawn[node]) for side, (every, drawn) in sides.items()}
        more = ", ".join(f"+{count:,} {side}" for side, count in hidden.items() if count)
        shares = processes.get(node.name) if node.kind == "process" else None
        yield node, _Box(node, mark, [each for each in (note, remarks.get(node), more) if each], shares)


class _Canvas:
    """Turns rows into pixels. A row is as high as its highest box."""

    def __init__(self, boxes: Mapping[NodePlace, _Box], links: list[Link], occasional: set[NodePlace]) -> None:
        self._occasional = occasional
        self._boxes = boxes
        self._links = links
        spots = [*boxes, *(spot for link in links for spot in link.spots)]
        self._left = min(spot.x - spot.width / 2 for spot in spots) - _MARGIN
        self.width = max(spot.x + spot.width / 2 for spot in spots) - self._left + _MARGIN
        self._spans: dict[int, tuple[float, float]] = {}
        top = float(_MARGIN)
        for row in sorted({spot.row for spot in spots}):
            height = max((box.height for spot, box in boxes.items() if spot.row == row), default=0)
            self._spans[row] = top, top + height
            top += height + _BETWEEN_ROWS
        self.height = top - _BETWEEN_ROWS + _MARGIN

    def shapes(self) -> Iterator[SvgElement]:
        for link in self._links:
            yield from self._link(link)
        for spot, box in self._boxes.items():
            yield SvgElement("g", {"class": f"{box.node.kind} {box.mark}".strip()}, inside=list(self._box(spot, box)))

    def _ends(self, spot: NodePlace) -> tuple[float, float]:
        """The top and the bottom of what is drawn there."""
        top, bottom = self._spans[spot.row]
        spare = (bottom - top - self._boxes[spot].height) / 2 if spot in self._boxes else 0
        return top + spare, bottom - spare

    def _link(self, link: Link) -> Iterator[SvgElement]:
        """One that flows upward meets its boxes off their middles, clear of the links that flow down."""
        aside = (1 if link.spots[1].x >= link.spots[0].x else -1) if link.upward else 0
        xs = [spot.x - self._left + aside * spot.width / 4 for spot in link.spots]
        start, end = self._ends(link.spots[0])[1], self._ends(link.spots[-1])[0]
        path = f"M{xs[0]:.1f} {start:.1f}"
        for (upper, lower), (x, next_x) in zip(pairwise(link.spots), pairwise(xs), strict=True):
            y, next_y = self._spans[upper.row][1], self._spans[lower.row][0] - _ARROW / 2
            middle = (y + next_y) / 2
            path += f"V{y:.1f}C{x:.1f} {middle:.1f} {next_x:.1f} {middle:.1f} {next_x:.1f} {next_y:.1f}"
        style = "link back" if link.upward else "link"
        if not self._occasional.isdisjoint(link.spots):
            style = "link occasional"
        yield SvgElement("path", {"class": style, "d": f"{path}V{end:.1f}"})
        x, y, back = (xs[0], start, _ARROW) if link.upward else (xs[-1], end, -_ARROW)
        yield SvgElement("path", {"class": "arrow", "d": f"M{x:.1f} {y:.1f}l3.5 {back}h-7z"})

    def _box(self, spot: NodePlace, box: _Box) -> Iterator[SvgElement]:
        middle, (top, bottom) = spot.x - self._left, self._ends(spot)
        left = middle - box.width / 2
        yield SvgElement("title", {}, _description(box))
        outline = {"x": left, "y": top, "width": box.width, "height": box.height, "rx": _CORNERS[box.node.kind]}
        yield SvgElement("rect", {"class": "box", **outline})
        for line, label in enumerate(box.labels, 1):
            yield SvgElement("text", {"x": middle, "y": top + line * _LINE + 3}, label)
        for line, note in enumerate(box.notes, len(box.labels) + 1):
            yield SvgElement("text", {"class": "small", "x": middle, "y": top + line * _LINE + 3}, note)
        left += 3
        for state, size in _states(box.shares).items():
            width = size * (box.width - 6)
            place = {"x": left, "y": bottom - _BAR - 3, "width": width, "height": _BAR}
            yield SvgElement("rect", {"fill": STATE_COLOURS[state], **place})
            left += width


def _states(shares: TimeShares | None) -> dict[str, float]:
    return {state: size for state in STATE_WORDS if shares and (size := getattr(shares, state))}


def _description(box: _Box) -> str:
    states = ", ".join(f"{STATE_WORDS[state]} {share(size)}" for state, size in _states(box.shares).items())
    return f"{box.node.kind} {box.node.name}{': ' if states else ''}{states}"
