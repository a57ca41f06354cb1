"""The random networks that compare the engines must use all that a model can say."""

from typing import get_args

import pytest
from random_networks import FEATURES, lots, random_models
from random_worlds import WORLDS

import lleap
from lleap.model.calendars import Calendar
from lleap.model.changing import Cover, OverTime
from lleap.model.features import features
from lleap.model.frozen import Word, bearing_defaults, marks_of
from lleap.model.laws import FORMS
from lleap.model.metric_kinds import KINDS
from lleap.model.metrics import choose_metrics
from lleap.model.network import Borrow, Breakdowns, Expedite, Forecast, ForecastError, Resource, Shipment

TYPES = (lleap.Model, lleap.Part, lleap.Policy, lleap.Process, lleap.Outcome, lleap.Demand, lleap.Disruption)
TYPES += (Calendar, Resource, Breakdowns, Shipment, Expedite, Borrow, Forecast, ForecastError, OverTime, Cover)


def words_of(annotation):
    for each in get_args(annotation):
        yield from [each] if isinstance(each, str) else words_of(each)


def declared():
    for kind in TYPES:
        for field, default in bearing_defaults(kind).items():
            name = f"{kind.__name__.lower()}.{field}"
            if isinstance(marks_of(kind)[field], Word):
                yield from (
                    f"{name}={word}" for word in words_of(kind.model_fields[field].annotation) if word != default
                )
            else:
                yield name
    yield from (f"distribution.kind={kind}" for kind in FORMS)
    yield from (f"metric.{kind}" for kind in KINDS)


def unused_by(network_features):
    used = set()
    for _, model in random_models(
        lambda random: [each for each in network_features if random.random() < 0.2], range(300), chance=True
    ):
        used |= {*features(model), *(f"metric.{metric.kind}" for metric in choose_metrics(model))}
    return set(declared()) - used - {"part.unit_value", "demand.price"}  # which no engine reads


def test_they_use_every_field_word_distribution_and_metric():
    assert unused_by(FEATURES + WORLDS) == set()


@pytest.mark.parametrize("field", ["process.lot_size", "process.setup_time"])
def test_a_missing_field_is_noticed(field):
    assert field in unused_by([feature for feature in FEATURES + WORLDS if feature is not lots])
