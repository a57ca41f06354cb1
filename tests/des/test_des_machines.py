"""Runs that wait for a single server take nothing, and count for nothing, until they start."""

import pytest
from des_cases import build, measure


def line(a="{stock: 20}", b="{}", make="", more=""):
    """One run starts at each of 0, 1, ... 9, unless something stops it."""
    return build(f"""
    parts: {{a: {a}, b: {b}}}
    processes:
      make: {{inputs: {{a: 1}}, outputs: {{b: 1}}, rate: 1, {make}}}
      buy: {{outputs: {{a: 1}}, lead_time: 2, mode: pull}}
    {more}
    """)


def test_nothing_starts_from_the_horizon_on():
    assert measure(line(), "stock:a", "produced:b") == (10, 10)


def test_inputs_stay_in_stock_until_their_run_starts():
    assert measure(line(), "mean_stock:a") == (19 + 10) / 2


def test_only_runs_that_start_in_the_window_are_charged():
    assert measure(line(make="cost: 1", more="warmup: 4"), "total_cost") == 6


def test_a_cycle_counts_as_busy_only_within_the_window():
    assert measure(line(make="schedule: {0: 2, 9.5: 1}", more="warmup: 1.5"), "utilisation:make") == 1 / 8.5


def test_a_disruption_stops_the_runs_that_wait():
    assert measure(line(more="disruptions: {strike: {process: make, start: 2.5, duration: 20}}"), "produced:b") == 3


@pytest.mark.parametrize("fields", ["", "schedule: {0: 20}, priority: -1"])
def test_a_demand_with_the_better_right_gets_the_inputs_of_runs_that_wait(fields):
    model = line(make=fields, more="demands: {sale: {part: a, at: [2.5], quantity: 20}}")
    assert measure(model, "delivered", "produced:b") == (17, 3)


@pytest.mark.parametrize(("demands", "arrival"), [("{}", 6), ("{sale: {part: a, at: [0.5], quantity: 2}}", 4)])
def test_a_policy_that_watches_stock_sees_it_fall_on_time(demands, arrival):
    a = "{stock: 20, policy: {reorder_point: 15, quantity: 9, watch: stock}}"
    model = line(a=a, make="schedule: {0: 10}", more=f"demands: {demands}")
    assert measure(model, "time_to_produce:a:1") == arrival


def test_a_policy_sees_a_pushing_machine_take_its_inputs_on_time():
    model = line(a="{stock: 20, policy: {reorder_point: 15, quantity: 9}}")
    assert measure(model, "time_to_produce:a:1") == 6


def test_a_policy_does_not_count_on_pushed_runs_before_they_start():
    """At 2.5 the position of b is 3 - 5, so it orders 2."""
    b = "{policy: {base_stock: 0, order_cost: 7}}"
    model = line(b=b, make="mode: push", more="demands: {sale: {part: b, at: [2.5], quantity: 5}}")
    assert measure(model, "total_cost") == 7
