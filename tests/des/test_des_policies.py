"""When policies order, how much, and from whom."""

import pytest
from des_cases import measure, starts, stock


def shop(policy, buy="outputs: {a: 1}, lead_time: 3", sale="every: 1, first: 1", units=5):
    return f"""
    parts: {{a: {{stock: {units}, policy: {policy}}}}}
    processes: {{buy: {{{buy}}}}}
    demands: {{sale: {{part: a, {sale}}}}}
    """


@pytest.mark.parametrize(
    ("policy", "orders"),
    [
        ("to_order", {6: 1, 7: 1, 8: 1, 9: 1}),
        ("{base_stock: 7, review_every: 4}", {0: 2, 4: 4, 8: 4}),
        ("{base_stock: 6.5, review_every: 20}", {0: 2}),
        ("{reorder_point: 2, quantity: 4}", {3: 4, 7: 4}),
        ("{reorder_point: 11, quantity: 3}", {0: 9, 3: 3, 6: 3, 9: 3}),
        ("{reorder_point: -2, quantity: 4}", {7: 4}),
        ("{reorder_point: 2, order_up_to: 7}", {3: 5, 8: 5}),
        ("{reorder_point: 2, order_up_to: 7, review_every: 2.5}", {5: 7}),
        ("{reorder_point: 11, quantity: 3, watch: stock}", {0: 3, 3: 3, 6: 3, 9: 3}),
        ("{reorder_point: 2, quantity: 5, watch: stock}", {3: 5, 8: 5}),
    ],
)
def test_orders(policy, orders):
    assert starts(shop(policy), "buy") == orders


def test_an_order_is_for_whole_runs_rounded_up():
    assert starts(shop("{base_stock: 10}", buy="outputs: {a: 4}"), "buy") == {0: 2, 4: 1, 8: 1}


def test_the_position_counts_runs_whoever_ordered_them():
    buy = "outputs: {a: 1}, lead_time: 20, schedule: {0: 3}, under_way: {15: 4}"
    assert starts(shop("{base_stock: 5}", buy=buy), "buy") == {0: 3, 8: 1, 9: 1}


def test_a_by_product_counts_towards_the_position():
    model = """
    parts: {main: {policy: {base_stock: 3}}, side: {policy: {base_stock: 8, source: buy}}}
    processes:
      split: {outputs: {main: 1, side: 2}, lead_time: 1}
      buy: {outputs: {side: 1}, lead_time: 1}
    """
    assert starts(model, "buy") == {0: 2}


def test_watching_stock_waits_for_all_of_its_own_order_and_no_other():
    buy = "outputs: {a: 1}, rate: 1, under_way: {0.5: 4}"
    model = shop("{reorder_point: 99, quantity: 3, watch: stock, order_cost: 1}", buy=buy)
    assert measure(model, "total_cost") == len([0, 3, 6, 9])


def test_demand_explodes_through_the_bill_of_materials():
    """The example of equation 11 in Chiang, Lin and Long."""
    model = """
    parts: {A: {policy: to_order}, B: {policy: to_order}, C: {policy: to_order}, D: {policy: to_order}}
    processes:
      buy_A: {outputs: {A: 1}, lead_time: 1}
      buy_C: {outputs: {C: 1}, lead_time: 1}
      make_B: {inputs: {A: 1}, outputs: {B: 1}, lead_time: 1}
      make_D: {inputs: {B: 1, C: 1}, outputs: {D: 1}, lead_time: 1}
    demands: {spares: {part: B, at: [0], quantity: 100}, final: {part: D, at: [0], quantity: 100}}
    """
    assert measure(model, "produced:A", "produced:B", "produced:C", "produced:D") == (200, 200, 100, 100)
    assert starts(model, "buy_A") == {0: 200}


def two_sources(sale, units=1):
    return f"""
    parts: {{a: {{policy: {{base_stock: 0, order_cost: 1, source: {{north: 0.7, south: 0.3}}}}}}}}
    processes: {{south: {{outputs: {{a: {units}}}}}, north: {{outputs: {{a: {units}}}}}}}
    demands: {{sale: {{part: a, {sale}}}}}
    """


def test_each_run_goes_to_the_source_furthest_behind_its_share():
    """Before each run, south is behind by 0, 0.3, -0.4, -0.1, 0.2, -0.5, -0.2, 0.1, -0.6 and -0.3."""
    assert list(starts(two_sources("every: 1"), "south")) == [1, 4, 7]


def test_a_split_order_is_charged_once():
    model = two_sources("at: [1], quantity: 1000002")
    assert (starts(model, "north"), starts(model, "south")) == ({1: 700_001}, {1: 300_001})
    assert measure(model, "total_cost") == 1


def test_a_split_order_covers_the_fractions_that_each_source_rounds_away():
    assert measure(two_sources("at: [1]", units=0.5), "fill_rate", "total_cost") == (1, 1)


def test_a_policy_counts_on_the_first_outcome_and_then_orders_what_did_not_come():
    model = """
    horizon: 100
    parts: {good: {policy: {base_stock: 40}}}
    processes:
      cast: {lead_time: 1, outcomes: [{probability: 0.5, outputs: {good: 1}}, {probability: 0.5}]}
    """
    levels, orders = stock(model, "good"), starts(model, "cast")
    assert (orders[0], orders[1]) == (40, 40 - levels[1])
    assert max(levels.values()) == 40


def test_random_review_gaps_begin_at_zero():
    assert starts(shop("{base_stock: 7, review_every: {integers: [4, 4]}}"), "buy") == {0: 2, 4: 4, 8: 4}
