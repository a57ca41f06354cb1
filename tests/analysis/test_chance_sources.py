"""The chance and the effort in forecasts, changing values, shipments and breakdowns."""

import math

import pytest
from planner_cases import everything

import lleap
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
