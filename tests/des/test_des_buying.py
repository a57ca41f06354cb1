"""Order sizes, expediting, borrowing, shipments, shelf life and today's state, worked by hand."""

import pytest
from both_engines import backlog, measure, starts, stock


@pytest.mark.parametrize(
    ("terms", "units"), [("min_order: 7", 7), ("multiple: 4", 4), ("min_order: 7, multiple: 5", 10)]
)
def test_an_order_is_raised_to_the_minimum_and_then_to_a_multiple(terms, units):
    model = f"parts: {{a: {{policy: {{base_stock: 3, {terms}}}}}}}\nprocesses: {{buy: {{outputs: {{a: 1}}}}}}"
    assert starts(model, "buy") == {0: units}


def test_the_near_position_counts_only_what_comes_as_soon():
    """On day 1 the 6 of day 0 are 3 days off, so 2 are flown in. On day 3 they are as near as a flight."""
    model = """
        parts:
          a: {stock: 6, policy: {base_stock: 6, review_every: 1, order_cost: 1, expedite: {source: fly, up_to: 0}}}
        processes: {sail: {outputs: {a: 1}, lead_time: 4}, fly: {outputs: {a: 1}, lead_time: 1}}
        demands: {shop: {part: a, at: [0, 1, 3], quantity: [6, 2, 7]}}
    """
    assert (starts(model, "fly"), starts(model, "sail")) == ({1: 2, 3: 1}, {0: 6, 3: 6})
    assert measure(model, "total_cost") == 4


SISTERS = """
    parts:
      a: {stock: 2, policy: {base_stock: 2, borrow: {sources: [from_b, from_c], keep: 1}}}
      b: {stock: 4}
      c: {stock: 2}
    processes:
      buy: {outputs: {a: 1}, lead_time: 8}
      from_b: {inputs: {b: 1}, outputs: {a: 1}, lead_time: 1}
      from_c: {inputs: {c: 1}, outputs: {a: 1}, lead_time: 1}
      fill_c: {outputs: {c: 1}, mode: pull, under_way: {5: 9}}
    demands: {shop: {part: a, at: [1], quantity: 9}}
"""


def test_the_lack_is_borrowed_in_turn_from_what_sisters_can_spare():
    assert [starts(SISTERS, name) for name in ("from_b", "from_c", "buy")] == [{1: 3}, {1: 1, 5: 3}, {1: 5}]
    assert backlog(SISTERS, "shop") == {0: 0, 1: 7, 2: 3, 6: 0}


@pytest.mark.parametrize(("unmet", "cost"), [("backlog", 3 * 5), ("lost", 3 * (5 + 100))])
def test_a_stockout_costs_once_for_each_unit(unmet, cost):
    model = f"""
        parts: {{a: {{stock: 1}}}}
        demands: {{shop: {{part: a, at: [1], quantity: 4, due: 2, unmet: {unmet}, stockout_cost: 5, lost_cost: 100}}}}
    """
    assert measure(model, "total_cost") == cost


SHIP = """
    parts: {{a: {{}}, b: {{}}}}
    processes:
      buy_a: {{outputs: {{a: 1}}, volume: 3, lead_time: 0.5, schedule: {{0: 3}}}}
      buy_b: {{outputs: {{b: 1}}, schedule: {{1: 2}}, priority: {}}}
    shipments:
      sea: {{carries: [buy_b, buy_a], first: 1, every: 4, capacity: 7, vehicles: {}, cost: 10, lead_time: 2}}
"""


def test_the_oldest_runs_are_loaded_until_one_does_not_fit():
    model = SHIP.format(0, 1)
    assert (starts(model, "buy_a"), starts(model, "buy_b")) == ({1: 2, 5: 1}, {5: 2})
    assert (stock(model, "a"), measure(model, "total_cost")) == ({0: 0, 3.5: 2, 7.5: 3}, 20)


def test_a_higher_priority_is_loaded_first_even_if_ordered_at_the_departure():
    assert [starts(SHIP.format(1, 1), name) for name in ("buy_b", "buy_a")] == [{1: 2}, {1: 1, 5: 2}]


def test_each_vehicle_that_is_used_is_paid():
    model = SHIP.format(0, 3)
    assert (starts(model, "buy_a"), starts(model, "buy_b"), measure(model, "total_cost")) == ({1: 3}, {1: 2}, 20)


def test_a_life_of_two_serves_the_orders_of_two_days():
    model = """
        parts: {a: {stock: 5, shelf_life: 2, expiry_cost: 7}}
        demands: {shop: {part: a, every: 1, unmet: lost}}
    """
    assert measure(model, "delivered", "expired:a", "expired", "total_cost") == (2, 3, 3, 21)


@pytest.mark.parametrize(("issue", "levels"), [("oldest", {4: 2, 6: 0}), ("newest", {4: 0})])
def test_which_units_go_first(issue, levels):
    model = f"""
        parts: {{a: {{stock: 3, shelf_life: 4, issue: {issue}}}}}
        processes: {{buy: {{outputs: {{a: 1}}, mode: pull, under_way: {{2: 2}}}}}}
        demands: {{shop: {{part: a, at: [3], quantity: 2}}}}
    """
    assert stock(model, "a") == {0: 3, 2: 5, 3: 3} | levels


def test_allotted_units_expire_too_and_lower_the_position():
    model = """
        parts: {a: {stock: 2, shelf_life: 3, policy: to_order}, b: {}, c: {}}
        processes:
          buy: {outputs: {a: 1}, lead_time: 4}
          join: {inputs: {a: 2, b: 1}, outputs: {c: 1}, schedule: {0: 1}}
          late: {outputs: {b: 1}, mode: pull, under_way: {5: 1}}
    """
    assert (starts(model, "buy"), starts(model, "join")) == ({3: 2}, {7: 1})


@pytest.mark.parametrize(
    ("keeps", "lead", "levels"), [("true", 1, {1: 2, 4: 0}), ("false", 1, {1: 2, 5: 0}), ("true", 4, {})]
)
def test_a_move_may_keep_the_age(keeps, lead, levels):
    model = f"""
        parts: {{a: {{stock: 2, shelf_life: 4}}, b: {{shelf_life: 4}}}}
        processes: {{move: {{inputs: {{a: 1}}, outputs: {{b: 1}}, lead_time: {lead}, keeps_age: {keeps}}}}}
    """
    assert (stock(model, "b"), measure(model, "expired:b")) == ({0: 0} | levels, 2)


def test_a_run_that_takes_two_ages_keeps_the_earlier():
    model = """
        parts: {a: {stock: 3, shelf_life: 5}, b: {}}
        processes:
          buy: {outputs: {a: 1}, mode: pull, under_way: {1: 3}}
          pack: {inputs: {a: 2}, outputs: {b: 1}, schedule: {2: 3}, keeps_age: true}
    """
    assert stock(model, "b") == {0: 0, 2: 3, 5: 1, 6: 0}


def test_waiting_units_are_served_by_age_and_left_out_of_the_fill_rate():
    model = """
        parts: {a: {stock: 3}}
        processes: {buy: {outputs: {a: 1}, mode: pull, under_way: {2: 9}}}
        demands:
          new: {part: a, at: [5], waiting: {-1: 2}, backlog_cost: 10, stockout_cost: 1000}
          old: {part: a, at: [6], waiting: {-4: 2}}
    """
    assert (backlog(model, "old"), backlog(model, "new")) == ({0: 0}, {0: 1, 2: 0})
    assert measure(model, "delivered", "fill_rate", "total_cost") == (6, 1, 20)


def test_stock_below_zero_is_served_first_and_is_no_demands():
    model = """
        parts: {a: {stock: -4, policy: {base_stock: 1}}}
        processes: {buy: {outputs: {a: 1}, lead_time: 3, under_way: {1: 3}}}
        demands: {shop: {part: a, at: [0], priority: 9}}
    """
    assert (starts(model, "buy"), backlog(model, "shop"), stock(model, "a")) == ({0: 3}, {0: 1, 3: 0}, {0: 0, 3: 1})
    assert measure(model, "delivered", "mean_backlog") == (1, 0.3)
