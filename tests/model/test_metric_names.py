"""Choosing metrics by name."""

import pytest

from lleap.model.errors import ModelError
from lleap.model.metrics import Metric, choose_metrics
from lleap.model.model import Model

LINE = {
    "horizon": 10,
    "parts": {"raw": {"stock": 5}, "pump:7": {}},
    "processes": {
        "make": {"inputs": {"raw": 1}, "outputs": {"pump:7": 1}, "rate": 1},
        "buy": {"outputs": {"raw": 1}, "schedule": {}},
    },
}
DEMANDS = {
    "north": {"part": "pump:7", "every": 1},
    "raw": {"part": "pump:7", "every": 1},
    "spares": {"part": "raw", "every": 1},
}
SHOP = Model(**LINE, demands=DEMANDS, metrics=["lost", "total_cost"])


def names(model, wanted=None):
    return [metric.name for metric in choose_metrics(model, wanted)]


@pytest.mark.parametrize(
    "expected",
    [
        Metric("produced:pump:7", "produced", "pump:7"),
        Metric("time_to_produce:pump:7:20", "time_to_produce", "pump:7", count=20),
        Metric("utilisation:make", "utilisation", "make"),
        Metric("fill_rate", "fill_rate", demands=("north", "raw", "spares"), is_pooled=True),
        Metric("fill_rate:pump:7", "fill_rate", demands=("north", "raw"), is_pooled=True),
        Metric("mean_wait:north", "mean_wait", demands=("north",), is_pooled=True),
        Metric("delivered:raw", "delivered", demands=("spares",)),  # The part wins over the demand.
        Metric("time_to_deliver:3", "time_to_deliver", demands=("north", "raw", "spares"), count=3),
        Metric("cost_rate", "cost_rate"),
    ],
    ids=lambda metric: metric.name,
)
def test_a_name_is_taken_apart(expected):
    assert choose_metrics(SHOP, [expected.name]) == (expected,)


def test_given_names_replace_the_models_and_come_once():
    assert names(SHOP) == names(SHOP, []) == ["lost", "total_cost"]
    assert names(SHOP, ["stock:raw", "lost", "stock:raw"]) == ["stock:raw", "lost"]


def test_defaults_suit_the_model():
    assert names(Model(**LINE)) == ["produced:pump:7"]
    assert names(Model(**LINE, demands=DEMANDS)) == ["fill_rate", "delivered"]
    assert names(Model(horizon=1, parts={"a": {"holding_cost": 1}})) == ["stock:a", "total_cost"]


@pytest.mark.parametrize(
    ("name", "message"),
    [
        (
            "utilization:make",
            'the metric "utilization:make" is of no known kind. Did you mean "utilisation"?',
        ),
        ("utilisation:buy", 'the capacity of "buy" is unlimited'),
        ("utilisation:mak", 'Did you mean "make"?'),
        ("produced", 'Write "produced:PART".'),
        ("stock:north", "which is not a part"),
        ("lost:nort", 'neither a part nor a demand. Did you mean "north"?'),
        ("time_to_produce:raw", "must end in a whole number"),
        ("time_to_deliver:raw:0", "1 or more"),
        ("total_cost:raw", "takes no name"),
    ],
)
def test_bad_names_are_refused(name, message):
    with pytest.raises(ModelError) as caught:
        choose_metrics(SHOP, [name])
    assert message in str(caught.value)
