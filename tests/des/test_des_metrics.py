"""Each field of a demand, each metric, each cost and the window."""

import pytest
from des_cases import backlog, measure, simulator

from lleap.sampling.luck import Luck


@pytest.mark.parametrize(
    ("fields", "levels"),
    [
        ("every: 4", {0: 1, 4: 2, 8: 3}),
        ("rate: 0.2", {0: 1, 5: 2}),
        ("every: 3, first: 1, until: 7", {0: 0, 1: 1, 4: 2}),
        ("every: {integers: [4, 4]}", {0: 0, 4: 1, 8: 2}),
        ("every: {integers: [4, 4]}, first: 1", {0: 0, 1: 1, 5: 2, 9: 3}),
        ("at: [5, 2, 2, 10], quantity: [1, 20, 300, 4000]", {0: 0, 2: 320, 5: 321}),
        ("every: 1, quantity: 0.3", {0: 0, 1: 1, 4: 2, 8: 3}),
        ("every: 1, quantity: {discrete: {0.35: 1}}", {0: 0, 1: 1, 4: 2, 7: 3, 9: 4}),
    ],
)
def test_when_a_demand_orders_and_how_much(fields, levels):
    assert backlog(f"parts: {{a: {{}}}}\ndemands: {{sale: {{part: a, {fields}}}}}", "sale") == levels


def shop(warmup=0, a="", make="", sale="", policy=""):
    """Orders of 3 come at 1, 4 and 9, and each sets off a lot of 3 that holds a server for 1 and takes 2.

    Stock is 2 until 1, from 3 to 4 and from 6 to 9, else 0. One unit waits in 1 to 3, 4 to 6 and 9 to 10.
    """
    return f"""
    warmup: {warmup}
    parts: {{a: {{stock: 2, policy: {{base_stock: 2, {policy}}}, {a}}}}}
    processes: {{make: {{outputs: {{a: 1}}, cycle_time: 1, lead_time: 1, lot_size: 9, servers: 2, {make}}}}}
    demands: {{sale: {{part: a, at: [1, 4, 9], quantity: 3, {sale}}}}}
    """


@pytest.mark.parametrize(
    ("metric", "from_0", "from_2", "from_4"),
    [
        ("produced:a", 6, 6, 3),
        ("stock:a", 0, 0, 0),
        ("mean_stock:a", 10 / 10, 8 / 8, 6 / 6),
        ("utilisation:make", 3 / 20, 2 / 16, 2 / 12),
        ("delivered:a", 8, 6, 5),
        ("lost:a", 0, 0, 0),
        ("fill_rate:a", 6 / 9, 4 / 6, 4 / 6),
        ("mean_backlog:a", 5 / 10, 4 / 8, 3 / 6),
        ("mean_wait:a", 4 / 8, 2 / 5, 2 / 5),
        ("time_to_produce:a:4", 6, 6, 6),
        ("time_to_deliver:a:3", 3, 3, 3),
    ],
)
def test_metrics_cover_the_window(metric, from_0, from_2, from_4):
    assert [measure(shop(warmup), metric) for warmup in (0, 2, 4)] == [from_0, from_2, from_4]


@pytest.mark.parametrize(
    ("fields", "from_0", "from_2"),
    [
        ({"a": "holding_cost: 0.5"}, 5, 4),
        ({"policy": "order_cost: 7"}, 21, 14),
        ({"make": "cost: 2"}, 18, 12),
        ({"make": "lot_cost: 2"}, 6, 4),
        ({"make": "transit_cost: 1"}, 15, 12),
        ({"sale": "backlog_cost: 2"}, 10, 8),
        ({"sale": "backlog_cost: 2, due: 0.5"}, 7, 6),
        ({"sale": "lost_cost: 5, unmet: lost"}, 15, 10),
    ],
)
def test_costs(fields, from_0, from_2):
    assert measure(shop(0, **fields), "total_cost", "cost_rate") == (from_0, from_0 / 10)
    assert measure(shop(2, **fields), "total_cost", "cost_rate") == (from_2, from_2 / 8)


def test_runs_under_way_at_the_start_cost_only_their_transit():
    model = """
    parts: {a: {}}
    processes: {ship: {outputs: {a: 1}, schedule: {}, under_way: {3: 2, 50: 1}, cost: 99, transit_cost: 1}}
    """
    assert measure(model, "total_cost") == 2 * 3 + 10


@pytest.mark.parametrize(("due", "share"), [(1, 6 / 9), (1.5, 4 / 6), (2, 1), (50, 1)])
def test_the_fill_rate_counts_orders_due_by_the_horizon(due, share):
    assert measure(shop(sale=f"due: {due}"), "fill_rate") == share


def test_lost_sales_are_delivered_in_part():
    metrics = "delivered", "lost", "fill_rate", "mean_backlog", "mean_wait"
    assert measure(shop(sale="unmet: lost"), *metrics) == (6, 3, 6 / 9, 0, 0)


def test_metrics_of_demand_cover_a_demand_a_part_or_all():
    model = """
    parts: {a: {stock: 9}, b: {stock: 9}, idle: {}}
    demands:
      x: {part: a, at: [1]}
      y: {part: a, at: [2], quantity: 2}
      z: {part: b, at: [3], quantity: 4}
    """
    assert measure(model, "delivered:y", "delivered:a", "delivered", "time_to_deliver:a:2") == (2, 3, 7, 2)
    assert measure(model, "fill_rate:idle", "mean_wait:idle") == (1, 0)


def test_utilisation_is_a_share_of_the_whole_pool():
    model = """
    parts: {a: {}}
    resources: {crew: 4}
    processes:
      x: {outputs: {a: 1}, cycle_time: 3, setup_time: 1, resource: crew, schedule: {0: 2, 9: 1}}
      y: {outputs: {a: 1}, cycle_time: 1, resource: crew, schedule: {0: 5}}
    """
    assert measure(model, "utilisation:x", "utilisation:y") == (9 / 40, 5 / 40)


def test_a_time_that_never_comes_is_the_horizon_and_is_marked():
    result = simulator(shop(), "time_to_produce:a:7", "time_to_produce:a:6", "stock:a").run(Luck(1, {}))
    assert (result.values, result.unreached) == ((10, 6, 0), (True, False, False))


def test_a_unit_that_arrives_at_the_horizon_got_there():
    model = "parts: {a: {}}\nprocesses: {make: {outputs: {a: 1}, rate: 1}}"
    result = simulator(model, "time_to_produce:a:10").run(Luck(1, {}))
    assert (result.values, result.unreached) == ((10,), (False,))
