"""Values that change, forecasts and days of cover, worked by hand."""

import pytest
from both_engines import backlog, build, measure, starts, stock


def orders(demand, **more):
    """{time: units}"""
    levels = backlog(build(f"parts: {{a: {{}}}}\ndemands: {{shop: {{part: a, {demand}}}}}", **more), "shop")
    sizes = [after - before for before, after in zip([0, *levels.values()], levels.values(), strict=False)]
    return {time: size for time, size in zip(levels, sizes, strict=True) if size}


def test_a_quantity_holds_until_the_next_and_repeats():
    assert orders("every: 2, quantity: {over_time: {1: 5, 3: 7}, repeat: 6}") == {0: 5, 2: 5, 4: 7, 6: 5, 8: 5}


def test_a_changing_rate_is_integrated():
    assert list(orders("rate: {over_time: {0: 0.5, 3: 0, 6: 1}}")) == [0, 2, 6.5, 7.5, 8.5, 9.5]


def test_from_opens_the_window():
    assert list(orders("every: 3, from: 2.5")) == [2.5, 5.5, 8.5]
    assert list(orders("every: {uniform: [3, 3]}, from: 2.5")) == [5.5, 8.5]
    assert list(orders("at: [1, 4], from: 2.5")) == [4]


def test_a_process_works_at_the_rate_of_the_moment():
    model = "parts: {a: {}}\nprocesses: {make: {outputs: {a: 1}, rate: {over_time: {0: 0.25, 6: 0, 8: 1}}}}"
    assert stock(model, "a") == {0: 0, 4: 1, 8.5: 2, 9.5: 3}


def test_a_lead_time_and_a_cost_are_read_as_a_lot_starts():
    model = """
        parts: {a: {}}
        processes:
          make:
            outputs: {a: 1}
            schedule: {0: 1, 3: 1}
            cycle_time: 2
            lead_time: {over_time: {0: 1, 1: 4}}
            cost: {over_time: {0: 10, 1: 300}}
    """
    assert (stock(model, "a"), measure(model, "total_cost")) == ({0: 0, 3: 1, 9: 2}, 310)


def test_a_policy_reviews_when_its_level_changes():
    model = """
        parts: {a: {policy: {base_stock: {over_time: {0: 2, 4.5: 7, 8: 1}}}}}
        processes: {buy: {outputs: {a: 1}}}
    """
    assert starts(model, "buy") == {0: 2, 4.5: 5}


def test_a_periods_orders_share_its_units_and_the_last_rate_holds():
    assert orders("every: 2, noise: 0, forecast: {per: 4, values: [10, 6]}") == {0: 5, 2: 5, 4: 3, 6: 3, 8: 3}


def test_what_falls_before_the_start_or_after_the_horizon_is_not_ordered():
    found = orders("every: 1, noise: 0, forecast: {per: month, values: [310, 560]}", start_date="2027-01-29", horizon=5)
    assert found == {0: 10, 1: 10, 2: 10, 3: 20, 4: 20}


def test_a_calendar_drops_no_units():
    forecast = "noise: 0, forecast: {per: week, values: [35, 10]}"
    assert orders(f"every: 1, calendar: week, {forecast}") == {**dict.fromkeys(range(5), 7), 7: 2, 8: 2, 9: 2}
    assert list(orders(f"every: 7, calendar: shift, {forecast}")) == pytest.approx([1 / 3, 7 + 1 / 3])


def test_a_period_with_no_order_passes_its_units_on():
    assert orders("every: 6, noise: 0, forecast: {per: 2, values: [1, 2, 4, 8, 16]}") == {0: 1, 6: 14}


COVER = """
    parts:
      raw: {{policy: {{base_stock: {{cover: 3}}, review_every: 99}}}}
      a: {{policy: {{base_stock: {{cover: 2, plus: 1}}, source: {{make: 3, buy: 1}}{}}}}}
    processes:
      mine: {{outputs: {{raw: 1}}}}
      make: {{inputs: {{raw: 2}}, outputs: {{a: 1}}, lead_time: 99}}
      buy: {{outputs: {{a: 1}}, lead_time: 99}}
    demands:
      shop: {{part: a, every: 4, first: 3.5, noise: 0, unmet: lost, forecast: {{per: 4, values: [16, 16, 80]}}}}
"""


def test_a_cover_follows_the_forecast_at_each_whole_unit_and_past_the_horizon():
    """It wants 2 * 4 + 1 at first, 4 + 20 + 1 on day 7 and 2 * 20 + 1 from day 8. A quarter of that is bought."""
    assert starts(COVER.format(""), "buy") == {0: 2, 7: 4, 8: 4}


def test_a_cover_is_passed_up_through_the_bill_and_the_shares():
    """Three days of 4, of which three quarters take 2 each, on top of the 14 that the first order claims."""
    assert starts(COVER.format(", review_every: 99"), "mine") == {0: 3 * 4 * 0.75 * 2 + 14}


def test_a_cover_takes_mean_rates_and_ends_with_until():
    model = """
        horizon: 1
        parts: {a: {policy: {base_stock: {cover: 10}}}}
        processes: {buy: {outputs: {a: 1}}}
        demands:
          late: {part: a, rate: {poisson: 3}, quantity: 2, from: 4, until: 9}
          listed: {part: a, at: [2, 11], quantity: [100, 1000]}
    """
    assert starts(model, "buy") == {0: 5 * 3 * 2 + 100}
