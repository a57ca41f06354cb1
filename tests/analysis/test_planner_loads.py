"""Loads and warnings with calendars, forecasts, breakdowns, shipments and shelf lives, worked by hand."""

import pytest
from planner_cases import WEEKDAYS, everything

import lleap
from lleap.analysis.effort import expected_events
from lleap.analysis.loads import Flows, Loads
from lleap.analysis.warnings import model_warnings
from lleap.studies.check.check import check_lines

AUGUST = {"days": "Mon-Fri", "closed": ["2027-08-02..2027-08-15"]}  # days 210 to 224


def plant(demand=None, make=None, part=None, calendar=None, **fields):
    """A line that makes 100 a day to a base stock of 300, for 50 a day, in 52 weeks from a Monday."""
    return lleap.Model(
        **{
            "horizon": 364,
            "start_date": "2027-01-04",
            "calendars": {"c": calendar} if calendar else {},
            "parts": {"p": {"stock": 300, "policy": {"base_stock": 300}} | (part or {})},
            "processes": {"make": {"outputs": {"p": 1}, "rate": 100} | (make or {})},
            "demands": {"d": {"part": "p"} | (demand or {"every": 1, "quantity": 50})},
        }
        | fields
    )


def load(model, name="make"):
    return Loads(Flows(model)).means[name]


def peak(model, name="make"):
    found = Loads(Flows(model)).peaks[name]
    return pytest.approx((found.load, found.start, found.end))


def warned(model):
    return model_warnings(model, thorough=True)


def units(demand, calendar=None, **fields):
    model = plant(demand, calendar=calendar, **fields)
    return Flows(model).needs["p"] * model.horizon


def test_a_sound_model_with_every_field_gets_no_warning():
    assert warned(everything()) == []


def test_capacity_is_of_open_time_and_no_night_or_weekend_is_an_alarm():
    shifts = WEEKDAYS | {"hours": ["06:00-22:00"], "closed": ["2027-03-26", "2027-03-29"]}
    model = plant({"every": 1, "quantity": 40}, {"calendar": "c"}, {"stock": 0, "policy": "to_order"}, shifts)
    expected = 40 * 364 / (100 * 258 * 16 / 24)
    assert peak(model) == (expected, 0, 364)
    assert warned(model) == []


def test_demand_above_what_the_open_time_allows_names_the_calendar():
    (warning,) = warned(plant({"every": 1, "quantity": 80}, {"calendar": "c"}, calendar=WEEKDAYS))
    assert 'at 112% of it after the time lost to "c"' in warning


@pytest.mark.parametrize("make", [{}, {"rate": None}], ids=["limited", "unlimited"])
def test_a_shutdown_is_a_warning_only_if_stock_cannot_cover_it(make):
    (warning,) = warned(plant(None, make | {"calendar": "c"}, calendar=AUGUST))
    assert '"make" is closed from 2027-08-02 to 2027-08-16. It falls about 700 runs behind, of which stock' in warning
    assert "covers 300" in warning
    for level in 700, {"cover": 14}, {"over_time": {0: 300, 150: 700, 224: 300}}:
        assert warned(plant(None, make | {"calendar": "c"}, {"policy": {"base_stock": level}}, AUGUST)) == []


def test_a_large_opening_stock_is_no_shortage():
    part = {"stock": 5000, "policy": {"base_stock": 700}}
    assert warned(plant(None, {"rate": None, "calendar": "c"}, part, AUGUST)) == []


def test_a_shutdown_that_customers_share_needs_no_stock():
    model = plant({"every": 1, "quantity": 50, "calendar": "c"}, {"calendar": "c"}, calendar=AUGUST)
    assert load(model) == pytest.approx(0.5)
    assert warned(model) == []


def test_a_longer_outage_does_not_hide_a_shutdown():
    strike = {"s": {"process": "make", "start": 20, "duration": 30}}
    (warning,) = warned(plant(None, {"calendar": "c"}, calendar=AUGUST, disruptions=strike))
    assert "is closed from 2027-08-02" in warning


def test_a_pool_is_as_tight_as_the_user_with_the_shortest_week():
    processes = {"make": {"outputs": {"p": 1}, "rate": 100, "resource": "r", "calendar": "c"}}
    model = plant(calendar={"days": "Mon-Thu"}, processes=processes, resources={"r": 2})
    assert load(model, "r") == pytest.approx(0.25 * 7 / 4)


def test_a_forecast_has_its_peak_in_its_month():
    """January counts whole, though the run begins on the 4th. February has 28 days."""
    demand = {"every": 1, "forecast": {"per": "month", "values": [310, 4200, 310]}}
    model = plant(demand, horizon=87)
    assert units(demand, horizon=87) == pytest.approx(280 + 4200 + 310)
    assert peak(model) == (1.5, 28, 56)
    (warning,) = warned(model)
    assert "from 2027-02-01 to 2027-03-01, at 150% of it. It falls about 1,400 runs behind" in warning


def test_a_cover_rises_with_the_season_that_it_must_bridge():
    """Ten days' cover is 1,500 as the peak begins, though it is 550 on average."""
    demand = {"forecast": {"per": 28, "values": [1400] * 6 + [4200] + [1400] * 6}}
    assert warned(plant(demand, part={"policy": {"base_stock": {"cover": 10}}})) == []


def test_a_calendar_drops_no_units_of_a_forecast():
    demand = {"every": 1, "calendar": "c", "forecast": {"per": "week", "values": [70] * 52}}
    assert units(demand, AUGUST) == pytest.approx(70 * 52)


@pytest.mark.parametrize(
    ("demand", "expected"),
    [
        ({"every": 1, "calendar": "c"}, 260),
        ({"every": 7, "calendar": "c"}, 52),
        ({"rate": {"poisson": 2}, "calendar": "c"}, 520),
        ({"at": [4, 5, 7], "calendar": "c"}, 2),
        ({"at": [4, 5, 7], "from": 5, "quantity": {"over_time": {0: 1, 7: 10}}}, 11),
        ({"rate": 1, "from": 300}, 64),
        ({"rate": {"poisson": {"over_time": {0: 1, 5: 8}, "repeat": 7}}}, 52 * (5 + 16)),
        ({"rate": {"over_time": {0: 1, 64: 2}}, "quantity": {"over_time": {0: 3, 164: 1}}}, 192 + 600 + 400),
        ({"every": 1, "waiting": {-3: 10, -1: 5}}, 379),
    ],
)
def test_the_units_that_a_demand_orders(demand, expected):
    assert units(demand, WEEKDAYS) == pytest.approx(expected)


def test_a_stock_below_zero_is_owed():
    assert load(plant(part={"stock": -364})) == pytest.approx(0.51)


def test_a_changing_rate_has_its_peak_where_it_is_slow():
    model = plant(make={"rate": {"over_time": {0: 100, 100: 40, 164: 100}}})
    assert load(model) == pytest.approx(50 * 364 / (30_000 + 40 * 64))
    assert peak(model) == (1.25, 100, 164)


def test_breakdowns_take_their_share_of_the_working_time():
    assert load(plant(make={"breakdowns": {"up": {"exponential": 8}, "down": 2}})) == pytest.approx(0.625)


@pytest.mark.parametrize(("interrupts", "open_share"), [({}, 20 / 24), ({"interrupts": True}, 8 / 24)])
def test_a_night_that_does_not_interrupt_lets_a_long_job_through(interrupts, open_share):
    night = {"night": {"process": "make", "start": 8, "duration": 16, "every": 8} | interrupts}
    model = plant({"every": 100}, {"rate": None, "cycle_time": 20}, disruptions=night, horizon=2400, time_unit="hour")
    assert load(model) == pytest.approx(0.2 / open_share)
    assert ["works on through about 75% of it" in each for each in warned(model)] == [True] * (not interrupts)


def test_a_stated_choice_not_to_interrupt_is_not_questioned():
    stop = {"stop": {"process": "make", "start": 8, "duration": 1, "interrupts": False}}
    assert warned(plant({"every": 10}, {"rate": None, "cycle_time": 5}, disruptions=stop)) == []


def shipped(make=None, calendar=None, **shipment):
    boat = {"boat": {"carries": "make", "every": 7, **shipment}}
    return plant(None, {"rate": None} | (make or {}), calendar=calendar, shipments=boat)


def test_the_load_of_a_shipment_counts_whole_runs_in_each_vehicle():
    """A vehicle holds 166 runs of 0.6."""
    model = shipped({"volume": 0.6}, capacity=100, vehicles=2)
    assert load(model, "boat") == pytest.approx(350 / 332)
    assert "Add vehicles or departures" in warned(model)[0]


def test_departures_that_always_fall_on_a_closed_day():
    assert warned(shipped({"calendar": "c"}, WEEKDAYS, first=4)) == []
    (warning,) = warned(shipped({"calendar": "c"}, WEEKDAYS, first=5))
    assert 'Every departure of "boat" falls while "c" is closed, so "make" never starts' in warning


def test_orders_at_midnight_miss_the_opening_hours():
    (warning,) = warned(plant({"every": 1, "calendar": "c"}, calendar={"hours": ["08:00-16:00"]}))
    assert 'All orders of "d" fall while "c" is closed' in warning


def test_a_forecast_that_ends_early_and_a_calendar_that_is_not_used():
    demand = {"forecast": {"per": "month", "values": [31] * 12}}
    short, unused = warned(plant(demand, calendar=WEEKDAYS))
    assert 'The forecast of "d" ends at 2028-01-01, before the horizon' in short
    assert 'The calendar "c" is not used' in unused
    assert warned(plant(demand | {"until": 362})) == []


@pytest.mark.parametrize(
    ("policy", "lead_time", "expected"),
    [
        ({"base_stock": {"cover": 30}}, 5, "keeps stock for about 25 days beyond its lead time"),
        ({"base_stock": {"cover": 30}}, 25, None),
        ({"base_stock": 300, "min_order": 2000}, 5, 'The min_order of "p" is 2,000, but only about 500 are used'),
    ],
)
def test_more_stock_than_will_keep(policy, lead_time, expected):
    found = warned(plant(make={"lead_time": lead_time}, part={"shelf_life": 10, "policy": policy}))
    assert [expected in each for each in found] == [True] * bool(expected)


def test_a_lane_that_outlasts_the_shelf_life():
    def moved(start, end, days):
        return {"inputs": {start: 1}, "outputs": {end: 1}, "lead_time": days, "keeps_age": True}

    parts = {name: {"policy": "to_order"} for name in "abp"}
    processes = {"buy": {"outputs": {"a": 1}}, "sea": moved("a", "b", 7), "road": moved("b", "p", 4)}
    (warning,) = warned(plant(parts=parts | {"a": parts["a"] | {"shelf_life": 10}}, processes=processes))
    assert '"road" takes 4 days and keeps the age of "b", which lasts only 3 days' in warning


def test_expediting_from_the_slower_source():
    processes = {"sea": {"outputs": {"p": 1}, "lead_time": 2}, "air": {"outputs": {"p": 1}, "lead_time": 9}}
    policy = {"base_stock": 300, "expedite": {"source": "air", "up_to": 100}}
    (warning,) = warned(plant(part={"policy": policy}, processes=processes))
    assert "Swap the two" in warning


@pytest.mark.parametrize(
    ("more", "stalls"), [({}, True), ({"min_order": 500}, False), ({"multiple": 500}, False)], ids=str
)
def test_a_least_order_can_fill_a_lot(more, stalls):
    lost = {"every": 1, "quantity": 50, "unmet": "lost"}
    found = warned(plant(lost, {"min_lot": 500, "lot_size": 500}, {"policy": {"base_stock": 300, **more}}))
    assert ["can never start" in each for each in found] == [True] * stalls


def test_events_count_forecasts_departures_and_breakdowns():
    stream = {"forecast": {"per": 364, "values": [1000]}, "quantity": 4}
    assert expected_events(plant(stream, {"rate": None}))[0] == pytest.approx(250)
    assert expected_events(shipped())[0] == pytest.approx(364 + 52)
    failing = plant(make={"breakdowns": {"up": 2, "down": 0.1}})
    assert expected_events(failing)[0] == pytest.approx(364 + 364 * 50 + 91)


def test_check_counts_what_a_planner_adds_and_dates_a_peak():
    result = lleap.check(everything())
    assert list(result.size.items())[6:] == [("calendars", 1), ("shipments", 1), ("forecasts", 2), ("perishables", 1)]
    assert "1 calendar, 1 shipment, 2 forecasts, 1 perishable part." in " ".join(check_lines(result))
    season = plant({"rate": {"over_time": {0: 10, "2027-03-01": 90, "2027-04-01": 10}}})
    assert "90% 2027-03-01 to 2027-04-01" in " ".join(" ".join(check_lines(lleap.check(season))).split())


def test_a_calc_stands_wherever_a_parameter_does():
    fields = {"first": {"calc": "$late + 400"}, "every": {"calc": "$late / 2"}}
    (warning,) = warned(plant(fields, parameters={"late": 4}))
    assert "demands.d.first has the time 404" in warning
    assert warned(plant(fields, parameters={"late": {"uniform": [3, 5]}})) == []


def test_an_order_that_is_overdue_at_the_start_is_told_of():
    (warning,) = warned(plant(make={"under_way": {"2027-01-01": 5}}))
    assert warning.startswith("processes.make.under_way")
