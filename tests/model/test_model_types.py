"""Models built in Python."""

import copy
import pickle

import numpy as np
import pytest

from lleap.model.errors import ModelError
from lleap.model.model import Model
from lleap.model.network import Demand, Disruption, Outcome, Part, Policy, Process
from lleap.model.values import Distribution


@pytest.fixture
def pumps():
    return Model(
        horizon=365,
        parameters={"lead": {"triangular": [12, 15, 30]}, "target": 40},
        parts={"casting": Part(stock=3, policy="to_order"), "pump": {"policy": {"base_stock": "$target"}}},
        processes={
            "buy": {"outputs": {"casting": 1}, "lead_time": "$lead", "under_way": {2: 5}},
            "assemble": Process(inputs={"casting": 2}, outputs={"pump": 1}, rate={"poisson": 8}),
        },
        demands={"dealers": Demand(part="pump", at=[1, 2], quantity=[3, {"poisson": 4}])},
        metrics=["fill_rate"],
    )


def test_objects_and_plain_dicts_mean_the_same(pumps):
    assert pumps.parts["casting"] == Part(stock=3, policy=Policy(base_stock=0))
    assert pumps.processes["buy"] == Process(outputs={"casting": 1}, lead_time="$lead", under_way={2: 5})


def test_numbers_come_out_as_python_floats():
    process = Process(outputs={"a": np.int64(2)}, rate=np.float32(0.5), schedule={3: 4})
    numbers = [process.outputs["a"], process.rate, *process.schedule, process.schedule[3], process.min_lot]
    assert numbers == [2, 0.5, 3, 4, 1]
    assert {type(number) for number in numbers} == {float}


def test_an_array_or_a_range_serves_as_a_list():
    demand = Demand(part="a", at=range(3), quantity=np.array([4, 5, 6]))
    assert (demand.at, demand.quantity) == ((0, 1, 2), (4, 5, 6))


@pytest.mark.parametrize(
    ("written", "arguments"),
    [
        ({"uniform": [1, 2]}, (1, 2)),
        ({"integers": (1, "$most")}, (1, "$most")),
        ({"triangular": [1, 1, 3]}, (1, 1, 3)),
        ({"exponential": 4}, (4,)),
        ({"poisson": 0}, (0,)),
        ({"normal": {"sd": 2, "mean": 10}}, (10, 2)),
        ({"lognormal": {"mean": 3, "sd": 0}}, (3, 0)),
        ({"gamma": {"mean": 0, "sd": 0}}, (0, 0)),
        ({"discrete": {5: 1, 7: 3}}, (5, 7, 1, 3)),
        ({"empirical": [3, 1, 3]}, (3, 1, 3)),
    ],
)
def test_each_distribution_keeps_its_arguments_in_order(written, arguments):
    expected = Distribution(kind=next(iter(written)), arguments=arguments)
    assert Distribution(**written) == Process(lead_time=written).lead_time == expected


def test_a_model_cannot_be_changed(pumps):
    with pytest.raises(AttributeError):
        pumps.horizon = 1
    with pytest.raises(AttributeError):
        del pumps.parts["pump"].stock
    for mapping in (pumps.parts, pumps.resources, pumps.processes["buy"].inputs, pumps.parameters):
        with pytest.raises(TypeError):
            mapping["new"] = 1
        with pytest.raises(TypeError):
            mapping.update(new=1)


def test_a_model_does_not_share_the_dicts_it_was_built_from():
    outputs = {"a": 1}
    process = Process(outputs=outputs)
    outputs["a"] = 2
    assert process.outputs == {"a": 1}


def test_a_model_survives_pickling_copying_and_dumping(pumps):
    for twin in (pickle.loads(pickle.dumps(pumps)), copy.deepcopy(pumps), Model(**pumps.model_dump())):
        assert twin == pumps
        assert hash(twin) == hash(pumps)


def test_reorder_points_and_priorities_may_be_negative():
    assert Policy(reorder_point=-3, quantity=2).reorder_point == -3
    assert Process(priority=-1).priority == Demand(part="a", every=1, priority=-1).priority == -1


def test_a_draw_may_be_zero_where_a_constant_may_not():
    assert Demand(part="a", every={"uniform": [0, 2]}).every.arguments == (0, 2)


@pytest.mark.parametrize(
    ("kind", "fields", "message"),
    [
        (Part, {"capacity": -1}, "capacity is -1, but must be 0 or more."),
        (Part, {"stock": True}, "stock is True, but must be a number"),
        (Part, {"stock": np.True_}, "must be a number"),
        (Part, {"stock": "8"}, 'stock is the text "8", not a number'),
        (Part, {"stock": None}, "stock is empty"),
        (Part, {"stock": float("nan")}, "stock is nan, but must be finite"),
        (Part, {"capacity": 10**400}, "must be finite"),
        (Part, {"stok": 1}, 'the part has an unknown key "stok". Did you mean "stock"?'),
        (Part, {"stock": {"uniform": [1, 2]}}, "put the distribution under parameters"),
        (Part, {"policy": "to-order"}, 'Did you mean "to_order"?'),
        (Part, {"policy": {"base_stock": -2}}, "policy.base_stock is -2"),
        (Policy, {}, "the policy has no rule"),
        (Policy, {"reorder_point": 1}, 'has "reorder_point", but must be one of'),
        (Policy, {"base_stock": 1, "quantity": 2}, 'has "base_stock" and "quantity"'),
        (Policy, {"reorder_point": 1, "quantity": 0}, "quantity is 0, but must be 1 or more"),
        (Policy, {"base_stock": 1, "watch": "stock"}, "needs a reorder_point and a quantity"),
        (Policy, {"base_stock": 1, "review_every": 0}, "one instant would never end"),
        (Policy, {"base_stock": 1, "source": {}}, "source is empty"),
        (Policy, {"base_stock": 1, "source": {"north": -1}}, "source.north is -1"),
        (Process, {"rate": 1, "cycle_time": 1}, '"rate" and "cycle_time", which exclude each other'),
        (Process, {"servers": 1, "resource": "press"}, '"servers" and "resource", which exclude'),
        (Process, {"outputs": {"a": 1}, "outcomes": [{"probability": 1}]}, '"outputs" and "outcomes"'),
        (Process, {"rate": {"uniform": [1, 2]}}, "a rate is a number or {poisson: rate}"),
        (Process, {"rate": {"poisson": -2}}, "its mean must be 0 or more"),
        (Process, {"servers": 1.5}, "servers is 1.5, but must be a whole number"),
        (Process, {"lot_size": 0}, "lot_size is 0"),
        (Process, {"mode": "pul"}, 'Did you mean "pull"?'),
        (Process, {"inputs": ["a"]}, "must be a mapping such as {part: units}"),
        (Process, {"inputs": {"$a": 1}}, "a name cannot begin with $"),
        (Process, {"inputs": {1: 1, "1": 2}}, 'has the key "1" twice'),
        (Process, {"schedule": {-1: 5}}, "schedule is -1"),
        (Process, {"outcomes": [{"probability": 1}, {}]}, 'outcomes[2] lacks "probability"'),
        (Process, {"lead_time": [1, 2]}, "a distribution such as {uniform: [1, 2]}"),
        (Process, {"lead_time": {"uniform": [-1, 2]}}, "can reach -1"),
        (Process, {"lead_time": {"discrete": {-4: 1, 2: 1}}}, "can reach -4"),
        (Process, {"lead_time": {"normal": {"mean": -1, "sd": 2}}}, "has a mean of -1"),
        (Outcome, {"probability": 95}, "probability is 95, but must be from 0 to 1"),
        (Demand, {"part": "a"}, 'lacks "every", "rate" or "at"'),
        (Demand, {"part": "a", "every": 1, "rate": 1}, '"every" and "rate", which exclude'),
        (Demand, {"part": "a", "at": [1], "first": 0}, '"at" and "first", which exclude'),
        (Demand, {"part": "a", "at": 1}, "must be a list"),
        (Demand, {"part": "a", "every": 0}, "one instant would never end"),
        (Demand, {"part": "a", "every": {"discrete": {0: 1, 2: 0}}}, "can be 0 every time"),
        (Demand, {"part": "a", "every": 1, "quantity": [1]}, 'needs "at"'),
        (Demand, {"part": "a", "at": [1, 2], "quantity": [1]}, 'quantity lists 1, but "at" lists 2'),
        (Disruption, {"duration": 1}, 'lacks "process" or "resource"'),
        (Distribution, {"unifrom": [1, 2]}, 'Did you mean "uniform"?'),
        (Distribution, {"uniform": [1, 2], "poisson": 1}, "a distribution has one"),
        (Distribution, {"uniform": [2, 1]}, "must go from low to high"),
        (Distribution, {"triangular": [1, 2]}, "has 2 numbers. Write {triangular: [low, mode, high]}."),
        (Distribution, {"integers": [1, 2.5]}, "must be whole numbers"),
        (Distribution, {"normal": [10, 2]}, "Write {normal: {mean: 10, sd: 2}}."),
        (Distribution, {"normal": {"mean": 10, "std": 2}}, 'Did you mean "sd"?'),
        (Distribution, {"normal": {"mean": 10}}, 'lacks "sd"'),
        (Distribution, {"gamma": {"mean": 1, "sd": -2}}, "its sd must be 0 or more"),
        (Distribution, {"lognormal": {"mean": 0, "sd": 2}}, "its mean must be above 0"),
        (Distribution, {"discrete": {1: 0}}, "one of its weights must be above 0"),
        (Distribution, {"empirical": []}, "has 0 numbers"),
        (Model, {"parts": {"a": {}}}, 'the model lacks "horizon"'),
        (Model, {"horizon": 0, "parts": {"a": {}}}, "horizon is 0, but must be above 0"),
        (Model, {"horizon": 1, "parts": {}}, "parts is empty"),
        (Model, {"horizon": 1, "parts": {"a": Process()}}, "parts.a is of type Process"),
    ],
)
def test_bad_fields_are_refused_in_plain_words(kind, fields, message):
    with pytest.raises(ModelError) as caught:
        kind(**fields)
    assert message in str(caught.value)


def test_a_misspelt_key_is_not_also_called_missing():
    with pytest.raises(ModelError) as caught:
        Model(horizn=1, parts={"a": {}})
    assert str(caught.value) == 'the model has an unknown key "horizn". Did you mean "horizon"?'


def test_the_error_crosses_between_processes():
    with pytest.raises(ModelError) as caught:
        Part(capacity=-1)
    assert str(pickle.loads(pickle.dumps(caught.value))) == "capacity is -1, but must be 0 or more."
