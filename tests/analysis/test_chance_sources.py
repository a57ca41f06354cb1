"""The chance and the effort in forecasts, changing values, shipments and breakdowns."""

import math

import pytest
from planner_cases import everything

import lleap
from lleap.analysis.chances.extremes import extremes_of, values_for
from lleap.analysis.chances.sources import sources_of
from lleap.analysis.chances.steps import StepSizes
from lleap.analysis.effort import expected_events
from lleap.analysis.resolution import resolution_of
from lleap.analysis.warnings import model_warnings
from lleap.model.metrics import choose_metrics
from lleap.model.settling import is_random, settle


def test_what_every_study_begins_with_takes_every_field():
    model_warnings(everything())
    model = settle(everything())
    assert 0 < expected_events(model)[0] < math.inf
    assert 0 < resolution_of(model).bucket < math.inf
    assert all(StepSizes(model).of(metric) > 0 for metric in choose_metrics(model))


def test_chance_that_no_constant_can_replace_is_listed_and_never_tried():
    draws = {".".join(map(str, each.place[1:4])): each.draws for each in sources_of(settle(everything()))}
    endless = {"daily.forecast", "stream.forecast", "stream.quantity", "late.rate.over_time"}
    endless |= {"sized.quantity.over_time", "make_b.rate.over_time", "make_b.lead_time.over_time"}
    assert {place for place, count in draws.items() if count == math.inf} >= endless


@pytest.mark.parametrize(
    ("fields", "error", "expected"),
    [
        ({"every": 1, "noise": 0}, None, False),
        ({"every": 1, "noise": 0}, {"cv": 0.1}, True),
        ({"every": 1, "noise": 0.1}, None, True),
        ({"every": 1}, None, True),
        ({}, None, True),
    ],
)
def test_a_forecast_is_random_unless_it_has_fixed_gaps_and_no_noise_or_error(fields, error, expected):
    demand = {"part": "a", "forecast": {"per": 7, "values": [70], "error": error}, **fields}
    model = lleap.Model(horizon=7, parts={"a": {"stock": 99}}, demands={"d": demand})
    assert is_random(model) is expected
    assert bool(sources_of(model)) is expected


def line(make=(), part=(), sales=(), **fields):
    """It is busy for half of 100 days."""
    return lleap.Model(
        horizon=100,
        parts={"a": {"stock": 2, "policy": {"base_stock": 2}, **dict(part)}},
        processes={"make": {"outputs": {"a": 1}, "cycle_time": 0.5, **dict(make)}},
        demands={"sales": {"part": "a", "every": 1, **dict(sales)}},
        **fields,
    )


SELDOM = line({"breakdowns": {"up": {"exponential": 50_000}, "down": 20}})


def test_a_rare_breakdown_is_tried_with_its_chance():
    sources = sources_of(SELDOM)
    (extreme,) = extremes_of(SELDOM, sources)
    assert extreme.chance == pytest.approx(50 / 50_000, rel=0.11)
    never, early = values_for(SELDOM, sources, [extreme])[:, 0]
    assert early < 50 < never


def test_an_interval_allows_for_a_rare_breakdown():
    """One run in a thousand has an order wait 18.5, the next 18, and so on: about 3.5 on average."""
    wait = lleap.estimate(SELDOM, metrics="mean_wait", tolerance=0.01, seed=1, workers=1).metrics["mean_wait"]
    assert 0 <= wait.low < 0.0035 < wait.high


def test_a_shipment_draws_its_lead_time_at_each_departure():
    boat = {"boat": {"carries": "make", "every": 10, "lead_time": {"exponential": 3}}}
    (source,) = sources_of(line({"cycle_time": None}, shipments=boat))
    assert (source.kind, source.draws) == ("law", 10)


def test_a_bucket_must_resolve_a_cover_a_shelf_life_and_an_expedited_source():
    far = {"cycle_time": None, "lead_time": 10}
    assert resolution_of(line(far, {"policy": {"base_stock": {"cover": 30, "plus": 2}}})).bucket == 16
    assert resolution_of(line(far, {"shelf_life": 3})) == (1.5, "a keeps for 3")
    slow = line(far)
    policy = {"base_stock": 30, "expedite": {"source": "air", "up_to": 1}}
    processes = {**slow.processes, "air": {"outputs": {"a": 1}, "lead_time": 2}}
    both = slow.model_copy(update={"parts": {"a": {"policy": policy}}, "processes": processes})
    assert resolution_of(both) == (1, "air takes 2")
