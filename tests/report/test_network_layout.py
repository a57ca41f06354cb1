"""No drawing has boxes that overlap, and every link goes down but those that close a loop."""

from itertools import combinations

from random_networks import FEATURES, random_models

import lleap
from lleap.report.network_layout import lay_out
from lleap.report.network_view import flow_of


def laid_out(model):
    flow = flow_of(model)
    return lay_out(flow, {node: 20 + 9 * len(node.name) for node in flow})


def test_nothing_in_a_row_overlaps():
    models = [
        model
        for _, model in random_models(
            lambda generator: [each for each in FEATURES if generator.random() < 0.4], range(30), chance=False
        )
    ]
    assert len(models) > 15
    for model in models:
        _, links = laid_out(model)
        for one, other in combinations({spot for link in links for spot in link.spots}, 2):
            assert one.row != other.row or abs(one.x - other.x) > (one.width + other.width) / 2


def test_a_loop_is_closed_by_one_link():
    _, links = laid_out(lleap.load("pallet-loop"))
    assert sorted((link.upward, len(link.spots)) for link in links) == [(False, 2)] * 5 + [(True, 6)]


def test_a_chain_is_drawn_straight():
    spots, _ = laid_out(lleap.load("serial-base-stock"))
    assert len({round(spot.x, 6) for spot in spots.values()}) == 1
    assert [node.name for node in sorted(spots, key=lambda node: spots[node].row)][::3] == [
        "to_plant",
        "depot",
        "sales",
    ]
