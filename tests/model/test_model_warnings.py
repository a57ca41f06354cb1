"""Warnings come where they are due, and only there."""

import pytest

from lleap.analysis.warnings import model_warnings
from lleap.formats import example_names, load
from lleap.model.model import Model

MAKE = {"inputs": {"raw": 1}, "outputs": {"pump": 1}, "rate": 2}
SALES = {"part": "pump", "every": 1}


def warnings(make=None, **fields):
    line = {"parts": {"raw": {"stock": 100}, "pump": {}}, "processes": {"make": MAKE | (make or {})}}
    return model_warnings(Model(**{"horizon": 100, **line, **fields}))


def pump(**fields):
    return {"raw": {"stock": 100}, "pump": fields}


@pytest.mark.parametrize("name", example_names())
def test_the_examples_have_none(name):
    """But for the one that is there to show a season above capacity."""
    assert len(model_warnings(load(name))) == (name == "plan-peak")


@pytest.mark.parametrize(
    "fields",
    [
        {},
        {"demands": {"sales": SALES}, "make": {"rate": 1}},
        {"demands": {"sales": {"part": "pump", "at": [99.5]}}},
        {"make": {"under_way": {100: 1}}},
        {"make": {"lead_time": {"normal": {"mean": 10, "sd": 5}}}},  # The cut adds 0.42%.
        {"make": {"priority": "$x"}, "parameters": {"x": {"normal": {"mean": 1, "sd": 5}}}},
        {"disruptions": {"fire": {"process": "make", "start": {"exponential": 900}, "duration": 9}}},
    ],
)
def test_none_where_all_is_well(fields):
    assert warnings(**fields) == []


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"parts": {"raw": {}, "pump": {}}}, 'Nothing supplies "raw", and it has no stock.'),
        ({"demands": {"sales": SALES | {"quantity": 1.5}}}, "its stock of 100 is short of the 150"),
        ({"demands": {"sales": SALES}, "make": {"rate": 0.8}}, 'above the capacity of "make", at 125%'),
        ({"demands": {"sales": SALES}, "make": {"rate": 0}}, "which has none"),
        ({"demands": {"sales": {"part": "pump", "at": [5, 100]}}}, "demands.sales.at has the time 100"),
        ({"make": {"schedule": {120: 1}}}, "processes.make.schedule has the time 120"),
        # The mean of max(X, 0) for X ~ N(1, 1) is 0.8413 + 0.2420.
        ({"make": {"lead_time": {"normal": {"mean": 1, "sd": 1}}}}, "mean from 1 to 1.083"),
        (
            {"make": {"lead_time": "$x"}, "parameters": {"x": {"normal": {"mean": 1, "sd": 1}}}},
            "parameters.x",
        ),
        ({"parameters": {"spare": 1}}, 'The parameter "spare" is not used'),
        ({"resources": {"press": 1}}, 'The resource "press" is not used'),
        ({"make": {"mode": "pull"}}, "so it never starts"),
        ({"make": {"mode": "push"}, "parts": pump(policy="to_order")}, "does not hold it back"),
        ({"make": {"rate": None, "servers": 2}}, "processes.make.servers limits nothing"),
        ({"parts": pump(stock=5, capacity=3)}, "above its capacity of 3"),
        ({"make": {"min_lot": 4, "lot_size": 4}, "parts": pump(capacity=3)}, '"make" can never start'),
        ({"metrics": ["delivered:pump"]}, "covers no demand"),
    ],
)
def test_one_for_each_likely_slip(fields, message):
    (warning,) = warnings(**fields)
    assert message in warning


def test_many_of_a_kind_become_one():
    (warning,) = warnings(parameters={f"x{n}": n for n in range(200)})
    assert warning.endswith("There are 199 more like this.")
