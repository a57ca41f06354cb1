"""`steady` and `stress` with breakdowns, buying rules, shipments and shelf lives, against theory."""

import math

import pytest

import lleap


def shop(make, policy="to_order", part=(), sales=(), **fields):
    """Poisson orders, one a day."""
    return lleap.Model(
        horizon=100,
        parts={"a": {"policy": policy, **dict(part)}},
        processes={"make": {"outputs": {"a": 1}, **make}},
        demands={"sales": {"part": "a", "rate": {"poisson": 1}, **dict(sales)}},
        **fields,
    )


def boat(**fields):
    return {"boat": {"carries": "make", "every": 4, **fields}}


FAILING = {"up": {"exponential": 2}, "down": 1}
# A job of 0.4 meets 0.2 failures on average, so it takes 0.6 with a variance of 0.2. Then by Pollaczek and Khinchine.
WITH_FAILURES = 0.6 + (0.36 + 0.2) / (2 * 0.4)
# One unit is kept for at most 1. It is replaced after 1, whether it was sold or expired.
SOLD = 1 - math.exp(-1)
THEORY = {
    "breakdowns": (shop({"cycle_time": 0.4, "breakdowns": FAILING}), "mean_wait", WITH_FAILURES),
    "a shipment": (shop({"lead_time": 1}, shipments=boat(lead_time={"uniform": [1, 3]})), "mean_wait", 2 + 1 + 2),
    "a least order": (shop({}, {"base_stock": 0, "min_order": 5}, {"stock": -3}, {"waiting": 9}), "mean_stock:a", 2),
    "a shelf life": (
        shop({"lead_time": 1}, {"base_stock": 1}, {"shelf_life": 1}, {"unmet": "lost"}),
        "expired:a",
        (1 - SOLD) / (1 + SOLD),
    ),
    "a stockout cost": (shop({"lead_time": 1}, {"base_stock": 1}, sales={"stockout_cost": 2}), "cost_rate", 2 * SOLD),
}


@pytest.mark.parametrize("case", THEORY)
def test_batch_means_are_within_four_standard_errors(case):
    model, metric, truth = THEORY[case]
    found = lleap.steady(model, metrics=metric, tolerance="3%", seed=1)
    average = found.metrics[metric]
    assert (found.status, found.method) == ("converged", "batch_means")
    assert abs(average.value - truth) < 4 * average.stderr < abs(average.value - 1.15 * truth)


def test_regeneration_is_refused_where_a_server_remembers_its_wear():
    with pytest.raises(lleap.ModelError, match=r"does not suit this model: it has breakdowns \(make\)"):
        lleap.steady(THEORY["breakdowns"][0], method="weak", seed=1)


NIGHTS = {"process": ["make"], "duration": 1, "every": 1}


@pytest.mark.parametrize(
    ("model", "words"),
    [
        (shop({"cycle_time": 0.7, "breakdowns": FAILING}), "is 105%, with its breakdowns"),
        (shop({"cycle_time": 0.6}, disruptions={"night": NIGHTS | {"interrupts": True}}), "is 120%"),
        (shop({"volume": 3}, shipments=boat(capacity=11)), 'The vehicles of "boat" would be 133% full'),
    ],
)
def test_an_overload_is_foreseen(model, words):
    assert words in lleap.steady(model, seed=1).no_steady_state


def test_an_opening_backlog_is_no_overload():
    found = lleap.steady(shop({"cycle_time": 0.5}, sales={"waiting": 500}), tolerance="10%", seed=1)
    assert found.status == "converged"


@pytest.mark.parametrize(
    ("model", "words"),
    [
        (shop({"calendar": "c"}, calendars={"c": {"days": "Mon"}}), r"calendar \(make\). A run that goes on for ever"),
        (
            shop({}, sales={"rate": None, "forecast": {"per": 7, "values": [7]}}),
            r"forecast \(sales\). A forecast comes",
        ),
        (shop({"lead_time": {"over_time": {0: 1, 5: 2}}}), r"over_time \(make\). What changes"),
        (shop({}, {"base_stock": {"cover": 3}}), r"cover \(a\). With steady demand"),
    ],
)
def test_what_is_not_stationary_is_refused_once_by_name(model, words):
    with pytest.raises(lleap.ModelError, match=words) as refusal:
        lleap.steady(model, seed=1)
    assert str(refusal.value).count("steady lacks") == 1


def test_a_formula_takes_a_stockout_cost_and_names_what_it_does_not_take():
    """With a load of a half and a base stock of 2, a quarter of the orders wait."""
    model = shop({"rate": {"poisson": 2}}, {"base_stock": 2}, sales={"stockout_cost": 8}, metrics=["cost_rate"])
    assert lleap.check(model).formula.metrics["cost_rate"] == pytest.approx(2)
    found = lleap.check(THEORY["breakdowns"][0])
    assert found.formula is None
    assert "does not take breakdowns (make)" in found.notes[-1]


def test_an_outage_that_misses_one_departure_loses_a_week():
    """Each Monday's departure brings the 70 that the week needs. Without the one on day 14, that week's are lost."""
    model = lleap.Model(
        horizon=70,
        calendars={"c": {"days": "Mon-Fri"}},
        parts={"a": {"shelf_life": 7, "policy": {"base_stock": {"cover": 7}, "review_every": 7}}},
        processes={"buy": {"outputs": {"a": 1}, "calendar": "c"}},
        shipments={"boat": {"carries": "buy", "every": 7}},
        demands={
            "sales": {
                "part": "a",
                "every": 1,
                "first": 0.5,
                "noise": 0,
                "unmet": "lost",
                "forecast": {"per": "week", "values": [70] * 11},
            }
        },
    )
    found = lleap.stress(model, start=13, outage=2, metrics="fill_rate", seed=1, workers=1)
    assert found.normal["fill_rate"].value == 1
    assert found.outages[0].loss.value == pytest.approx(0.1)
