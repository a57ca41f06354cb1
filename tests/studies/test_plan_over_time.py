"""Plans with forecasts, calendars, changing values and buying rules, whose optimum is worked by hand.

Time 0 is a Monday. A unit costs 3, and 1 for each day in stock.
"""

import pytest
from random_networks import random_models
from random_worlds import WORLDS

import lleap

WEEKDAYS = {"calendars": {"c": {"days": "Mon-Fri"}}}


def shop(sales, buy=(), part=(), **fields):
    return {
        "horizon": 14,
        "parts": {"a": {"holding_cost": 1, "policy": "to_order", **dict(part)}},
        "processes": {"buy": {"outputs": {"a": 1}, "lead_time": 1, "cost": 3, **dict(buy)}},
        "demands": {"sales": {"part": "a", "backlog_cost": 20, **sales}},
    } | fields


def at(**units):
    return {"at": [int(day[1:]) for day in units], "quantity": list(units.values())}


def boat(**fields):
    return {"shipments": {"boat": {"carries": "buy", "every": 4, "lead_time": 1, **fields}}}


BY_HAND = {
    "a forecast": (
        shop({"every": 2, "first": 2, "noise": 0, "forecast": {"per": 4, "values": [10, 40]}}, horizon=8),
        3 * 45,
        {1: 5, 3: 20, 5: 20},
    ),
    "a forecast on open days": (
        shop({"every": 1, "noise": 0, "calendar": "c", "forecast": {"per": "week", "values": [0, 50]}}, **WEEKDAYS),
        150,
        dict.fromkeys(range(6, 11), 10),
    ),
    "a changing demand": (
        shop({"rate": {"over_time": {0: 0.25, 8: 0.5}}, "from": 4, "quantity": {"over_time": {0: 1, 9: 7}}}),
        3 * 16,
        {3: 1, 7: 1, 9: 7, 11: 7},
    ),
    "bought before the weekend": (shop(at(d7=10), {"calendar": "c"}, **WEEKDAYS), 30 + 20, {4: 10}),
    # Three working days from Thursday end on Tuesday at 00:00, and from Tuesday on Friday.
    "working days": (
        shop(at(d4=10, d8=20), {"lead_time": 3, "lead_time_calendar": "c"}, **WEEKDAYS),
        90,
        {1: 10, 3: 20},
    ),
    # Each lot is done at 16:00. Thursday's waits for three days and a third, and Friday's for two and a third.
    "capacity by open time": (
        shop(
            at(d7=20),
            {"cycle_time": "8 hours", "lot_size": 10, "lead_time": 0, "calendar": "c"},
            calendars={"c": {"days": "Mon-Fri", "hours": "08:00-16:00"}},
        ),
        60 + 10 * (10 / 3 + 7 / 3),
        {3: 10, 4: 10},
    ),
    "a price rise": (shop(at(d6=10, d12=10), {"cost": {"over_time": {0: 3, 4: 8}}}), 50 + 80, {3: 10, 11: 10}),
    "a lead time that grows": (
        shop(at(d2=10, d12=10), {"lead_time": {"over_time": {0: 1, 5: 4}}}),
        60,
        {1: 10, 8: 10},
    ),
    "a rate that stops": (
        shop(at(d6=1), {"rate": {"over_time": {0: 1, 3: 0}}, "lead_time": 0}),
        3 + 3,
        {2: 1},
    ),
    "orders that wait": (shop(at(d5=10) | {"waiting": {-2: 4}}), 42 + 80, {0: 4, 4: 10}),
    "a stock below zero": (shop(at(d5=10), part={"stock": -4}), 42, {0: 4, 4: 10}),
    "a stockout that is cheaper than the unit": (
        shop(at(d5=10) | {"unmet": "lost", "lost_cost": 1, "stockout_cost": 1}),
        20,
        {},
    ),
    "a stockout that is dearer": (shop(at(d5=10) | {"unmet": "lost", "stockout_cost": 4}), 30, {4: 10}),
    "a least order and a multiple": (
        shop(at(d5=10, d6=10), part={"policy": {"base_stock": 0, "min_order": 17, "multiple": 4}}),
        60 + 10,
        {4: 20},
    ),
    # Departures on days 0, 4, 8 and 12 arrive two days later.
    "a shipment": (shop(at(d7=10), **boat(cost=5)), 30 + 10 + 5, {4: 10}),
    "a full shipment": (shop(at(d6=15), **boat(capacity=10)), 45 + 20, {0: 5, 4: 10}),
    # The opening stock expires on day 3, and the cheap days are too early to buy for day 9.
    "a shelf life": (
        shop(
            at(d2=4, d9=10),
            {"cost": {"over_time": {0: 3, 4: 30}}},
            {"stock": 10, "shelf_life": 3, "expiry_cost": 2},
        )
        | {"demands": {"sales": {"part": "a", "backlog_cost": 99, **at(d2=4, d9=10)}}},
        (20 + 6) + 12 + 300,
        {8: 10},
    ),
}


@pytest.mark.parametrize("exact_lots", [False, pytest.param(True, marks=pytest.mark.slow)])
@pytest.mark.parametrize("case", BY_HAND)
def test_the_optimum_by_hand(case, exact_lots):
    fields, cost, schedule = BY_HAND[case]
    found = lleap.plan(lleap.Model(**fields), period=1, exact_lots=exact_lots, seed=1, workers=1)
    assert found.model.processes["buy"].schedule == schedule
    assert found.metrics["total_cost"].value == pytest.approx(cost)
    if exact_lots or case not in ("a least order and a multiple", "a shipment"):  # which a linear program spreads
        assert found.objective == pytest.approx(cost, rel=1e-4)


def test_a_plan_may_use_what_a_policy_expedites_from():
    fields = shop(
        at(d1=5, d9=10), {"lead_time": 4}, {"policy": {"base_stock": 0, "expedite": {"source": "air", "up_to": 0}}}
    )
    fields["processes"]["air"] = {"outputs": {"a": 1}, "lead_time": 1, "cost": 9}
    planned = lleap.plan(lleap.Model(**fields), seed=1, workers=1).model
    assert {name: each.schedule for name, each in planned.processes.items()} == {"buy": {5: 10}, "air": {0: 5}}


@pytest.mark.parametrize(
    ("fields", "options", "words"),
    [
        (
            shop(at(d5=1), part={"shelf_life": 4, "issue": "newest"}),
            {},
            r"issue: newest \(a\). The program takes the old",
        ),
        (shop(at(d5=1), part={"shelf_life": 4}), {"period": 7}, '"a" would not keep for a period of 7. Give a period'),
        (shop(at(d5=1), **boat(every={"exponential": 4})), {}, "shipments.boat.every is uncertain"),
    ],
)
def test_what_cannot_be_planned_is_refused_with_the_reason(fields, options, words):
    with pytest.raises(lleap.ModelError, match=words):
        lleap.plan(lleap.Model(**fields), seed=1, workers=1, **options)


@pytest.mark.slow
def test_any_network_is_planned_or_refused_and_its_plan_runs(tmp_path):
    def some(luck):
        return [each for each in WORLDS if luck.random() < 0.2]

    planned = 0
    for _, model in random_models(some, range(25), chance=False):
        lleap.check(model)
        try:
            found = lleap.plan(model, delay_quantile=0.9, workers=1)
        except lleap.ModelError:
            continue
        lleap.save(found.model, tmp_path / "planned.yaml")
        cost = lleap.simulate(tmp_path / "planned.yaml", metrics="total_cost").metrics["total_cost"].value
        assert cost == pytest.approx(found.metrics["total_cost"].value)
        planned += 1
    assert planned >= 10
