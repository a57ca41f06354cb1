"""Calendars, and stops that interrupt work, worked by hand. Time 0 is a Monday."""

import pytest
from both_engines import backlog, build, measure, run, starts, stock


def one_job(fields, more=""):
    return f"""
        parts: {{a: {{}}}}
        processes: {{make: {{outputs: {{a: 1}}, schedule: {{0: 1}}, {fields}}}}}
        {more}
    """


def arrival(model):
    return measure(model, "time_to_produce:a:1")


def test_twenty_hours_on_one_shift_of_eight_take_three_days():
    model = build(one_job("cycle_time: 20, calendar: shift"), time_unit="hour", horizon=100)
    assert (starts(model, "make"), arrival(model)) == ({8: 1}, 48 + 12)


def test_a_cycle_that_is_done_at_closing_time_ends_then():
    assert arrival(one_job("setup_time: 2, cycle_time: 3, calendar: week")) == 5


def test_utilisation_and_time_shares_are_of_open_time():
    model = one_job("cycle_time: 6, calendar: week")
    assert measure(model, "utilisation:make") == 6 / 8
    states = run(model, observe=True).observation.shares["make"].states
    assert (states["busy"], states["no_orders"]) == (6 / 8, 2 / 8)


def test_a_process_needs_its_own_calendar_and_its_pools():
    model = one_job("cycle_time: 2, calendar: week, resource: crew", "resources: {crew: {calendar: shift}}")
    assert arrival(model) == pytest.approx(7 + 2 / 3)  # five shifts of a third of a day, and the next Monday's


def test_a_lead_time_runs_on_unless_it_has_a_calendar():
    assert arrival(one_job("lead_time: 6, calendar: week")) == 6
    assert arrival(one_job("lead_time: 6, lead_time_calendar: week")) == 8
    assert arrival(one_job("lead_time: 6, lead_time_calendar: shift")) == 6  # each open day counts whole


def test_a_demand_orders_and_is_served_only_while_open():
    model = """
        parts: {a: {}}
        processes: {make: {outputs: {a: 1}, mode: pull, under_way: {5.5: 99}}}
        demands: {shop: {part: a, every: 1, calendar: week, due: 4}}
    """
    assert backlog(model, "shop") == {0: 1, 1: 2, 2: 3, 3: 4, 4: 5, 7: 0}
    assert measure(model, "delivered", "fill_rate") == (8, 2 / 5)  # those of Thursday and Friday are due by Monday


POLICY = """
    horizon: 15
    parts: {{a: {{stock: 9, policy: {{base_stock: 9, {}}}}}}}
    processes: {{buy: {{outputs: {{a: 1}}}}}}
    demands: {{shop: {{part: a, every: 1}}}}
"""


def test_a_policy_orders_at_the_next_opening():
    assert starts(POLICY.format("calendar: week"), "buy") == {
        **dict.fromkeys([*range(5), *range(8, 12)], 1),
        7: 3,
        14: 3,
    }
    assert starts(POLICY.format("calendar: week, review_every: 3"), "buy") == {0: 1, 3: 3, 7: 4, 9: 2, 14: 5}


def test_first_review_shifts_the_reviews():
    assert starts(POLICY.format("review_every: 5, first_review: 2"), "buy") == {2: 3, 7: 5, 12: 5}


@pytest.mark.parametrize(("interrupts", "end"), [("false", 4), ("true", 7)])
def test_a_disruption_pauses_a_cycle_only_if_it_interrupts(interrupts, end):
    stop = f"disruptions: {{cut: {{process: [make], start: 1, duration: 3, interrupts: {interrupts}}}}}"
    assert arrival(one_job("cycle_time: 4", stop)) == end


def test_a_disruption_may_stop_several():
    model = """
        parts: {a: {}, b: {}}
        processes: {one: {outputs: {a: 1}, rate: 1}, two: {outputs: {b: 1}, rate: 2}}
        disruptions: {cut: {process: [one, two], duration: 4}}
    """
    assert measure(model, "produced:a", "produced:b") == (6, 12)


def test_a_server_fails_after_working_time_and_its_lot_goes_on():
    model = """
        parts: {a: {}}
        processes: {make: {outputs: {a: 1}, cycle_time: 2, schedule: {0: 1, 4: 1}, breakdowns: {up: 3, down: 1.5}}}
    """
    assert stock(model, "a") == {0: 0, 2: 1, 7.5: 2}
    states = run(model, observe=True).observation.shares["make"].states
    assert (measure(model, "utilisation:make"), states["down"]) == (0.4, 0.15)


def test_each_server_of_a_pool_fails_by_itself():
    model = """
        parts: {a: {}}
        resources: {crew: {servers: 2, breakdowns: {up: 3, down: 2}}}
        processes: {make: {outputs: {a: 1}, cycle_time: 2, resource: crew, schedule: {0: 1, 3: 2}}}
    """
    assert stock(model, "a") == {0: 0, 2: 1, 5: 2, 7: 3}


def test_mending_runs_on_over_the_weekend():
    assert arrival(one_job("cycle_time: 5, calendar: week, breakdowns: {up: 4.5, down: 2}")) == 7.5
