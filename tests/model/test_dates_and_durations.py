"""Dates and durations in any field become numbers on the model's clock."""

import copy
import pickle
from datetime import date, datetime, timedelta

import numpy as np
import pandas as pd
import pytest

import lleap
from lleap.execution.fingerprints import model_fingerprints
from lleap.formats.loading import parse_value
from lleap.formats.plain import plain, plain_model
from lleap.model.reading_warnings import reading_warnings
from lleap.model.settling import overridden, settle


def shop(process=None, demand=None, part=None, **top):
    return lleap.Model(
        **{"horizon": 100, "start_date": "2027-01-04"} | top,
        parts={"a": part or {"policy": {"base_stock": 5}}},
        processes={"buy": process if isinstance(process, lleap.Process) else {"outputs": {"a": 1}, **(process or {})}},
        demands={"d": demand or {"part": "a", "every": 1}},
    )


@pytest.mark.parametrize(
    ("written", "unit", "time"),
    [
        ("36 hours", "day", 1.5),
        ("2 weeks", "day", 14),
        ("2 Weeks", "hours", 336),
        ("90min", "hour", 1.5),
        ("1 day", "week", 1 / 7),
        ("1 year", "day", 365),
        ("6 months", "day", 182.5),
        ("1 quarter", "month", 3),
        (timedelta(hours=36), "day", 1.5),
        (pd.Timedelta("36h"), "day", 1.5),
        (np.timedelta64(36, "h"), "day", 1.5),
        ({"triangular": ["1 week", 10, timedelta(days=21)]}, "day", {"triangular": [7, 10, 21]}),
        ({"uniform": ["36 hours", 1]}, "week", {"uniform": [3 / 14, 1]}),
        ({"normal": {"mean": "2 weeks", "sd": "12 h"}}, "day", {"normal": {"mean": 14, "sd": 0.5}}),
        (lleap.Distribution(uniform=[timedelta(hours=36), 2], shift="1 d"), "day", {"uniform": [1.5, 2], "shift": 1}),
        (lleap.Distribution(discrete={"1 week": 3, 2: 1}), "day", {"discrete": {7: 3, 2: 1}}),
        ({"discrete": {"1 week": 3, "2 weeks": 1}}, "day", {"discrete": {7: 3, 14: 1}}),
        (
            {"over_time": {date(2027, 1, 11): {"exponential": "1 week"}, 0: "48 h"}, "repeat": "4 weeks"},
            "day",
            {"over_time": {0: 2, 7: {"exponential": 7}}, "repeat": 28},
        ),
    ],
)
@pytest.mark.parametrize("is_apart", [False, True])
def test_a_duration_is_held_in_the_models_unit(written, unit, time, is_apart):
    process = {"outputs": {"a": 1}, "lead_time": written}
    if is_apart:
        process = pickle.loads(pickle.dumps(lleap.Process(**process)))
        hash(process)
    assert plain(shop(process, time_unit=unit).processes["buy"].lead_time) == time


@pytest.mark.parametrize(
    "written",
    ["2027-01-11 12:00", "2027-1-11T12:00:00Z", datetime(2027, 1, 11, 12), np.datetime64("2027-01-11T12"), "7.5 days"],
)
def test_every_point_in_time_may_be_a_date(written):
    def model(time):
        return lleap.Model(
            start_date=date(2027, 1, 4),
            horizon="2027-02-01",
            warmup=time,
            parameters={"when": time},
            parts={
                "a": lleap.Part(
                    policy={"base_stock": {"over_time": {time: 4}}, "review_every": 7, "first_review": time}
                )
            },
            processes={"buy": lleap.Process(outputs={"a": 1}, schedule={time: 1}, under_way={time: 2})},
            demands={
                "one": {"part": "a", "every": 1, "first": time, "until": time},
                "two": lleap.Demand(part="a", at=[time], from_=time, quantity={"over_time": {time: 2}}),
                "three": {"part": "a", "rate": {"poisson": {"over_time": {0: 1, time: 2}}}, "from": time},
            },
            disruptions={"strike": {"process": "buy", "start": {"uniform": [0, time]}, "duration": 1}},
            shipments={"truck": lleap.Shipment(carries="buy", every=7, first=time)},
        )

    assert (model(written), model(written).horizon) == (model(7.5), 28)


def test_lengths_within_other_fields():
    part = lleap.Part(shelf_life="2 weeks", policy={"base_stock": {"cover": "3 weeks", "plus": 2}})
    demand = lleap.Demand(part="a", forecast=lleap.Forecast(per="2 weeks", values=[1]), waiting={"2027-01-01": 3})
    written = plain_model(shop(part=part, demand=demand))
    assert written["parts"]["a"] == {"shelf_life": 14, "policy": {"base_stock": {"cover": 21, "plus": 2}}}
    assert written["demands"]["d"] == {"part": "a", "forecast": {"per": 14, "values": [1]}, "waiting": {-3: 3}}


@pytest.mark.parametrize(("per", "held"), [("Weekly", "week"), ("1 month", "month"), ("day", 1), ("1 week", 7)])
def test_a_forecasts_period(per, held):
    assert shop(demand={"part": "a", "forecast": {"per": per, "values": [1]}}).demands["d"].forecast.per == held


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        (
            {"start_date": None, "horizon": "2027-03-01"},
            r'horizon is the date "2027-03-01", but the model has no start_',
        ),
        ({"start_date": None, "process": {"under_way": {"2027-03-01": 1}}}, "under_way has a key that is the date"),
        ({"time_unit": "shift", "horizon": "2 weeks"}, 'length of the time_unit "shift" is not known. Make'),
        ({"process": {"lead_time": "2027-03-01"}}, "lead_time is the date 2027-03-01, but must be a length of time"),
        ({"process": {"lead_time": "5 working days"}}, "add a lead_time_calendar"),
        ({"process": {"lead_time": "2 fortnights"}}, "whose unit is not known"),
        ({"process": {"lead_time": "-2 days"}}, "lead_time is -2, but must be 0 or more"),
        ({"process": {"cost": "2 days"}}, "not a number"),
        ({"process": {"rate": lleap.Distribution(poisson="2 days")}}, "not a number"),
        ({"process": {"cost": {"over_time": {0: "2 days"}}}}, r"cost\.over_time\.0 is"),
        ({"process": {"cost": {"over_time": {"2027-01-05": 1, "24 h": 2}}}}, "has the time 1 twice"),
        ({"process": {"schedule": {"2027-01-01": 1}}}, "2027-01-01, which is before the start_date, 2027-01-04"),
        ({"process": {"lead_time": "1 day 2 hours"}}, "Give one number and one unit"),
        ({"process": {"lead_time": np.timedelta64("NaT")}}, "lead_time is missing"),
        ({"process": {"lot_cost": {"over_time": {0: 1}}}}, 'lot_cost cannot take "over_time". That is for'),
        ({"process": {"lead_time": {"cover": 3}}}, 'lead_time cannot take "cover". That is for'),
        ({"demand": {"part": "a", "forecast": {"per": 1, "values": [pd.NA]}}}, "is blank"),
        ({"warmup": "2027-02-30"}, "there is no such date"),
        ({"warmup": "03/02/2027"}, "with the year first"),
        ({"demand": {"part": "a", "every": 1, "from": "soon"}}, r"demands\.d\.from is"),
        ({"demand": {"part": "a", "every": 1, "from": "$gone"}}, r"demands\.d\.from names"),
        ({"demand": {"part": "a", "every": 1, "form": 3}}, 'Did you mean "from"'),
    ],
)
def test_bad_times_are_refused(changes, message):
    with pytest.raises(lleap.ModelError, match=message):
        shop(**changes)


def test_names_that_are_also_keys_of_a_value_are_left_alone():
    names = dict.fromkeys(("cover", "repeat", "over_time"), 1)
    model = lleap.Model(horizon=1, parameters=names, resources=names, parts={name: {} for name in names})
    assert model.parameters == model.resources == names


def test_time_0_is_the_midnight_before_the_earliest_dated_order():
    model = shop(start_date=None, horizon="2027-03-10", demand={"part": "a", "at": ["2027-03-04", "2027-03-03 06:00"]})
    assert (model.start_date, model.horizon, model.demands["d"].at) == (datetime(2027, 3, 3), 7, (1, 0.25))


def test_a_window_that_opened_in_the_past_is_open():
    assert shop(demand={"part": "a", "every": 1, "from": "2026-06-01"}).demands["d"].from_ == 0


def test_what_is_overdue_arrives_at_once_and_the_warning_survives_copies():
    under_way = {"2026-12-20": 1, "2027-01-02": 2, 0: 4, "2027-01-11": 8, 7: 16}
    model = shop({"under_way": under_way}, parameters={"x": 1})
    assert model.processes["buy"].under_way == {0: 7, 7: 24}
    for each in (model, pickle.loads(pickle.dumps(model)), copy.deepcopy(model), overridden(model, {"x": 2})):
        (warning,) = reading_warnings(each)
        assert warning.startswith(
            "processes.buy.under_way has 2 dates before the start, so those runs arrive at time 0."
        )


def test_copies_and_settings_take_them_too():
    model = shop({"lead_time": "$lead"}, parameters={"lead": "1 week"})
    assert model.model_copy(update={"horizon": "2027-01-14"}).horizon == 10
    assert model.demands["d"].model_copy(update={"from": 3}).model_copy(update={"from": 4}).from_ == 4
    for text, time in (("36 hours", 1.5), ("uniform(1 week, 9)", {"uniform": [7, 9]}), ("2027-01-05", 1)):
        assert plain(overridden(model, {"lead": parse_value(text, "lead")}).parameters["lead"]) == time
    assert settle(model, {"lead": timedelta(weeks=2)}).processes["buy"].lead_time == 14


@pytest.mark.parametrize(
    ("field", "written", "held"),
    [
        ("days", "Mon-Fri", "Mon Tue Wed Thu Fri"),
        ("days", "wednesday, MON", "Mon Wed"),
        ("days", ["Fri to Mon", "Tues"], "Mon Tue Fri Sat Sun"),
        ("days", "Weekends", "Sat Sun"),
        ("days", "Mon/Wed & Fri", "Mon Wed Fri"),
        ("hours", "14:00 - 22:00, 6:00-14:00", "06:00-14:00 14:00-22:00"),
        ("hours", ["22-6", "9am\u20135:30pm"], "09:00-17:30 22:00-06:00"),
        ("hours", ["16:00-0:00", "16:00-24:00"], "16:00-24:00"),
        ("hours", "00:00-24:00", ""),
        ("closed", [date(2027, 12, 24), "2027-8-2 to 2027-08-15"], "2027-08-02..2027-08-15 2027-12-24"),
        ("closed", datetime(2027, 12, 24), "2027-12-24"),
    ],
)
def test_a_calendar_is_held_in_one_spelling(field, written, held):
    calendar = lleap.Calendar(**{field: written})
    assert getattr(calendar, field) == tuple(held.split())
    assert lleap.Calendar(**dict(calendar)) == calendar


@pytest.mark.parametrize(
    ("field", "written", "message"),
    [
        ("days", "Mon-Fry", "not a day"),
        ("days", [], "never open"),
        ("hours", [], "never open"),
        ("hours", "06:00-25:00", "not a shift"),
        ("hours", 8, "not a shift"),
        ("hours", "9-5", "through the night"),
        ("hours", "2-10pm", "either time of day"),
        ("closed", "2027-08", "Write a date or a range"),
        ("closed", "2027-08-15..2027-08-02", "ends before it begins"),
        ("closed", "2027-08-15 12:00", "only whole days"),
    ],
)
def test_a_calendar_that_is_in_doubt_is_refused(field, written, message):
    with pytest.raises(lleap.ModelError, match=message):
        lleap.Calendar(**{field: written})


def test_the_clock_is_in_the_fingerprint_only_where_it_changes_results():
    forecast = {"demand": {"part": "a", "forecast": {"per": "month", "values": [1]}}}
    for change in ({"start_date": "2027-01-05"}, {"time_unit": "week"}):
        assert model_fingerprints(shop(**change)) == model_fingerprints(shop())
        for more in (forecast, {"calendars": {"week": {"days": "Mon"}}}):
            assert model_fingerprints(shop(**change, **more)) != model_fingerprints(shop(**more))
    assert model_fingerprints(shop(time_unit="Days", **forecast)) == model_fingerprints(shop(**forecast))


def test_a_date_that_lost_its_format_is_warned_of():
    model = shop(demand={"part": "a", "every": 1, "from": 46401})
    (counted,) = reading_warnings(model)
    assert counted.startswith("demands.d.from has the time 46401, which is how a spreadsheet counts 2027-01-14.")
