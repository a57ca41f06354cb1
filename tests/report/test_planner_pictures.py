"""Sister parts, shipments and dates in a report."""

import numpy as np

import lleap
from lleap.execution.bottleneck import diagnose
from lleap.report.dated import dated
from lleap.report.network_layout import lay_out
from lleap.report.network_view import Vertex, flow_of, roles_of
from lleap.report.plots import axis, columns, plot
from lleap.report.why import bottleneck_sentences


def sisters(**fields):
    """Each of two shops borrows from the other, and both are supplied by one truck."""
    pairs = ("north", "south"), ("south", "north")
    return lleap.Model(
        horizon=28,
        parts={own: {"policy": {"base_stock": 9, "borrow": {"sources": f"lend_{own}"}}} for own, _ in pairs},
        processes={f"buy_{own}": {"outputs": {own: 1}} for own, _ in pairs}
        | {f"lend_{own}": {"inputs": {other: 1}, "outputs": {own: 1}, "lead_time": 1} for own, other in pairs},
        shipments={"truck": {"carries": ["buy_north", "buy_south"], "every": 7, "capacity": 10}},
        demands={own: {"part": own, "every": 1} for own, _ in pairs},
        **fields,
    )


def test_parts_that_borrow_from_each_other_stand_side_by_side():
    flow = flow_of(sisters())
    spots, links = lay_out(flow, dict.fromkeys(flow, 50), roles_of(sisters()))
    assert spots[Vertex("part", "north")].row == spots[Vertex("part", "south")].row
    assert sum(link.upward for link in links) == 2


def test_a_full_shipment_is_named_though_no_server_is_busy():
    assert bottleneck_sentences(sisters(), diagnose(sisters(), [])).endswith(
        "Demand takes 140% of the room in the shipment truck, on average."
    )


def test_a_plot_has_dates_only_if_the_model_has():
    weeks = plot("runs", [columns("runs", np.array([0.0, 7.0]), [1, 2], 7)], axis("time"), axis("runs"))
    assert dated(weeks, sisters()) is weeks
    (bars,) = dated(weeks, sisters(start_date="2027-01-04")).traces
    assert bars["x"] == ["2027-01-04 00:00", "2027-01-11 00:00"]
    assert bars["width"] == 0.9 * 7 * 86_400_000
