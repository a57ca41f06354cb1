"""Checks on calendars, forecasts, changing values, shipments and further sources."""

import re

import pytest

import lleap

FORECAST = {"per": 7, "values": [70]}
SOUND = {
    "horizon": 100,
    "start_date": "2027-01-04",
    "parameters": {"knob": 7, "unsure": {"uniform": [1, 2]}},
    "calendars": {"week": {"days": "Mon-Fri"}, "weekend": {"days": "Sat-Sun"}},
    "resources": {"crew": {"servers": 2, "calendar": "week"}},
    "parts": {"a": {"policy": {"base_stock": 5}}, "b": {"stock": 9}},
    "processes": {"buy": {"outputs": {"a": 1}, "lead_time": 3}},
    "demands": {"d": {"part": "a", "every": 1}},
}
TRUCK = {"shipments.truck": {"carries": "buy", "every": 7, "capacity": 10}}
LEND = {"processes.lend": {"inputs": {"b": 1}, "outputs": {"a": 1}}, "parts.a.policy.borrow": {"sources": "lend"}}
WITH = {"demands.d.forecast": FORECAST}


def model(changes):
    def changed(held, path, value):
        return held | {path[0]: changed(held.get(path[0], {}), path[1:], value)} if path else value

    fields = SOUND
    for path, value in changes.items():
        fields = changed(fields, path.split("."), value)
    return lleap.Model(**fields)


def levels(low, high):
    return {"parts.a.policy": {"reorder_point": low, "order_up_to": high}}


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"processes.buy.calendar": "wek"}, 'buy.calendar names "wek", which is not a calendar. Did you mean "week"?'),
        ({"resources.crew.calendar": "x"}, 'resources.crew.calendar names "x"'),
        ({"parts.a.policy.expedite": {"source": "air", "up_to": 1}}, 'expedite.source names "air", which is not a pro'),
        ({"disruptions.x": {"process": ["buy", "by"], "duration": 1}}, 'disruptions.x.process names "by"'),
        ({"disruptions.x": {"process": [], "duration": 1}}, "disruptions.x.process is empty"),
        ({"calendars.week.closed": "2027-01-01..2027-12-31"}, "calendars.week.closed covers every working day"),
        (
            {"processes.buy.resource": "crew", "processes.buy.calendar": "weekend"},
            'buy needs "week" and "weekend" open',
        ),
        ({"start_date": None, "calendars.week.closed": "2027-01-01"}, "week.closed has dates, but the model has no st"),
        ({"start_date": None, **WITH, "demands.d.forecast.per": "month"}, "per is the calendar's month, but the model"),
        ({"time_unit": "shift"}, 'time_unit is "shift", whose length is not known, and the model has calendars'),
        ({"horizon": 2e6}, "calendars.week would open about 1,428,571 times"),
        ({"horizon": 1e12}, "horizon reaches past the year 9000"),
        ({**WITH, "demands.d.every": 1e-5}, "demands.d.forecast would have 10,000,000 orders"),
        ({**WITH, "demands.d.forecast.per": 1e-5}, "demands.d.forecast would have 10,000,000 periods"),
        ({**WITH, "demands.d.forecast.per": "quarter"}, 'per cannot be "quarter". Write week, month, or'),
        ({**WITH, "demands.d.forecast.values": [1, None]}, "forecast.values[2] is blank, and a blank is not 0"),
        ({**WITH, "demands.d.forecast.values": []}, "forecast.values is empty"),
        ({**WITH, "demands.d.rate": 1}, '"forecast" and "rate", which exclude each other'),
        ({**WITH, "demands.d.quantity": 2}, "quantity is set by the forecast"),
        ({**WITH, "demands.d.every": {"exponential": 1}}, "every cannot be a distribution beside a forecast"),
        ({**WITH, "demands.d.every": None, "demands.d.first": 1}, 'first needs "every"'),
        ({**WITH, "demands.d.every": None, "demands.d.noise": 0}, "noise is of the orders"),
        ({**WITH, "demands.d.every": None, "demands.d.quantity": {"over_time": {0: 1}}}, "cannot change over time"),
        *(
            ({**WITH, f"demands.d.{key}": "$unsure"}, f"demands.d.{key} is $unsure, which is uncertain")
            for key in ("every", "first", "from", "forecast.per")
        ),
        ({**WITH, "demands.d.forecast.error": {"cv": 1, "common": 0.5}}, "common is shared with a group, and there is"),
        (
            {
                f"demands.{name}": {"part": "a", "forecast": {**FORECAST, "per": per, "error": {"cv": 1, "group": "g"}}}
                for name, per in (("d", 7), ("e", "week"))
            },
            'demands.e.forecast.per is week, but "d" of its group has 7',
        ),
        ({"demands.d.noise": 0.3}, "demands.d.noise is of the orders"),
        ({"demands.d.from": 9, "demands.d.until": 9}, "from is 9, which is not before until"),
        ({"demands.d.from": 9, "demands.d.first": 8}, "from is 9, which is after first"),
        ({"demands.d.waiting": {"2027-01-06": 3}}, "waiting has the time 2, which is after the start"),
        ({"demands.d.waiting": {"$unsure": 3}}, "waiting has the time $unsure, which is uncertain"),
        ({"parameters.unsure": {"uniform": [-2, 2]}, "parts.b.stock": "$unsure"}, "unless it is a constant"),
        ({"processes.buy.cost": {"over_time": {0: 1, 7: 2}, "repeat": 7}}, "one repeat runs from 0 to before 7"),
        ({"processes.buy.cost": {"over_time": {-3: 1, 5: 2}, "repeat": "$knob"}}, "runs from -3 to before 4"),
        ({"processes.buy.cost": {"over_time": {7: 1, "$knob": 2}}}, "has 7 and $knob, which are both time 7"),
        ({"processes.buy.cost": {"over_time": {0: -1}}}, "cost.over_time.0 is -1, but must be 0 or more"),
        (levels({"over_time": {0: 1, 9: 8}}, {"over_time": {0: 9, 5: 7}}), "is 8 at time 9, but must be at most"),
        (levels({"cover": 9}, {"cover": 7}), "reorder_point covers more than order_up_to"),
        ({"parts.a.policy.first_review": 2}, 'Add "review_every"'),
        ({"processes.buy.breakdowns": {"up": 9, "down": 1}}, "breakdowns need servers"),
        ({"processes.buy.breakdowns": {"up": 9, "down": 1}, "processes.buy.resource": "crew"}, 'Put them on "crew"'),
        ({"processes.buy.keeps_age": True}, "keeps_age needs exactly one input"),
        ({**TRUCK, "processes.buy.volume": 11}, 'buy.volume is 11, so a run is too large for a vehicle of "truck"'),
        ({**TRUCK, "processes.buy.min_lot": 11}, "min_lot takes a volume of 11"),
        ({**TRUCK, "processes.buy.rate": 1}, 'truck.carries names "buy", which has a rate'),
        ({**TRUCK, "shipments.ship": {"carries": ["buy"], "every": 1}}, 'which "truck" carries too'),
        ({"shipments.ship": {"carries": "buy", "every": 1, "vehicles": 2}}, "vehicles has no effect"),
        ({**LEND, "processes.lend.inputs": {}}, 'names "lend", which takes nothing'),
        ({**LEND, "processes.lend.inputs": {"a": 1}}, "Give it one input: the sister part"),
        ({**LEND, "processes.lend.outputs": {"b": 1}}, 'which can be expected to yield no "a"'),
        ({**LEND, "processes.lend.mode": "push"}, "which pushes, but may start only what is borrowed"),
        ({**LEND, "processes.lend.schedule": {1: 1}}, "which has a schedule"),
        ({**LEND, "parts.a.policy.source": "lend"}, 'which "a" orders from too'),
        ({"parts.a.policy.expedite": {"source": "buy", "up_to": 1}}, "has no source for its ordinary orders"),
        ({"parts.a.policy.expedite": {"source": "buy", "up_to": 1}, "parts.a.policy.source": "buy"}, "ordinary source"),
    ],
)
def test_the_fault_is_named(changes, message):
    with pytest.raises(lleap.ModelError, match=re.escape(message)):
        model(changes)


@pytest.mark.parametrize(
    "changes",
    [
        {"horizon": 1, "start_date": "2027-01-09"},
        {"calendars.week.hours": "22:00-06:00", "processes.buy.resource": "crew", "processes.buy.calendar": "weekend"},
        {"calendars.week.closed": "2027-01-01..2027-04-12"},
        {"parts.b": {"stock": -4, "issue": "newest", "expiry_cost": 2}},
        {**WITH, "demands.d.every": "$knob", "demands.d.forecast.values": ["$unsure"]},
        {**WITH, "start_date": None, "time_unit": "month", "demands.d.forecast.per": "month"},
        {**TRUCK, "processes.buy.volume": 10},
        levels({"cover": 7, "plus": 9}, {"cover": 9}),
        levels({"over_time": {0: 1, 9: 8}}, {"over_time": {0: 2, 9: 8}}),
        {
            **LEND,
            "parts.b.policy": {"base_stock": 3, "borrow": {"sources": "back"}},
            "processes.back": {"inputs": {"a": 1}, "outputs": {"b": 1}},
            "processes.buy_b": {"outputs": {"b": 1}},
        },
    ],
)
def test_what_is_near_a_fault_is_sound(changes):
    model(changes)


DRAIN = {"processes.drain": {"inputs": {"a": 1}, "outputs": {"b": 1}}}
AT_ONCE = {**DRAIN, "processes.buy.lead_time": 0}
AIR = {**DRAIN, "processes.air": {"outputs": {"a": 1}}, "parts.a.policy.expedite": {"source": "air", "up_to": 2}}
FLOOD = {"processes.flood": {"outputs": {"b": 1}}, "shipments.truck": {"carries": "flood", "every": 7}}


@pytest.mark.parametrize(
    ("changes", "is_endless"),
    [
        ({**DRAIN, "processes.buy.lead_time": {"over_time": {0: 3, 9: 0}}}, True),
        ({**DRAIN, "processes.buy.lead_time": {"over_time": {0: 3, 9: 1}}}, False),
        ({**AT_ONCE, "parts.a.policy.base_stock": {"over_time": {0: 0, 9: 1}}}, True),
        ({**AT_ONCE, "parts.a.policy.base_stock": {"over_time": {0: 0}}}, False),
        ({**AT_ONCE, "parts.a.policy.base_stock": {"cover": 3}}, True),
        ({**AT_ONCE, "processes.buy.calendar": "week"}, True),
        ({**AT_ONCE, **TRUCK}, False),
        (AIR, True),
        ({**AIR, "processes.air.lead_time": 1}, False),
        ({**DRAIN, **LEND}, False),
        (FLOOD, True),
        ({**FLOOD, "shipments.truck.capacity": 9}, False),
        ({**FLOOD, "parts.b.capacity": 9}, False),
    ],
)
def test_endless_instants(changes, is_endless):
    if is_endless:
        with pytest.raises(lleap.ModelError, match=r"without end|never"):
            model(changes)
    else:
        model(changes)
