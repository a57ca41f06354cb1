"""Faults that show only in the whole model, and what follows from its shape."""

import pytest

from lleap.model.errors import ModelError
from lleap.model.model import Model
from lleap.model.structure import pulls, review_order, sources

BUY = {"outputs": {"a": 1}, "lead_time": 1}


def model(**fields):
    return Model(**{"horizon": 10, "parts": {"a": {}}, **fields})


def with_policy(**policy):
    return {"a": {"policy": {"base_stock": 1, **policy}}}


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"demands": {"d": {"part": "A", "every": 1}}}, 'names "A", which is not a part. Did you mean "a"?'),
        (
            {"processes": {"p": {"outcomes": [{"probability": 1, "outputs": {"z": 1}}]}}},
            "outcomes[1].outputs",
        ),
        ({"processes": {"p": {"rate": 1, "resource": "press"}}}, "Add it under resources."),
        ({"disruptions": {"x": {"process": "p", "duration": 1}}}, "Add it under processes."),
        ({"parameters": {"days": 5}, "horizon": "$day"}, 'Did you mean "$days"?'),
        ({"parameters": {"x": "$y", "y": {"poisson": "$x"}}}, 'in a circle: "x" -> "y" -> "x"'),
        ({"warmup": 10}, "warmup is 10, but must be below the horizon, which is 10"),
        ({"metrics": ["stock:z"]}, 'metrics[1] ("stock:z") names "z", which is not a part'),
        ({"processes": {"p": {"rate": 1, "min_lot": 5}}}, "min_lot is 5, but must be at most lot_size"),
        ({"processes": {"p": {"rate": 1, "outcomes": [{"probability": 0.9}]}}}, "add up to 0.9"),
        ({"parts": with_policy()}, "has no process to order from"),
        ({"parts": with_policy(), "processes": {"n": BUY, "s": BUY}}, 'could order from "n" or "s"'),
        ({"parts": with_policy(source="by"), "processes": {"buy": BUY}}, 'Did you mean "buy"?'),
        ({"parts": with_policy(source="p"), "processes": {"p": {"rate": 1}}}, 'to yield no "a"'),
        ({"parts": with_policy(source={"buy": 0}), "processes": {"buy": BUY}}, "shares must be above 0"),
        (
            {"parts": {"a": {"policy": {"reorder_point": 5, "order_up_to": 3}}}, "processes": {"buy": BUY}},
            "reorder_point is 5, but must be at most order_up_to, which is 3",
        ),
        (
            {
                "processes": {"p": {"rate": 1}},
                "disruptions": {"x": {"process": "p", "duration": 0, "every": 0}},
            },
            "disruptions.x would come again without end",
        ),
    ],
)
def test_a_model_that_does_not_hang_together_is_refused(fields, message):
    with pytest.raises(ModelError) as caught:
        model(**fields)
    assert message in str(caught.value)


@pytest.mark.parametrize(
    ("value", "fields", "message"),
    [
        (-2, {"parts": {"a": {"capacity": "$x"}}}, "parts.a.capacity is $x, where $x is -2, but must be 0 or more"),
        ({"uniform": [-1, 5]}, {"parts": {"a": {"stock": "$x"}}}, "{uniform: [-1, 5]} and can reach -1"),
        ({"integers": [0, 2]}, {"demands": {"d": {"part": "a", "every": "$x"}}}, "can reach 0"),
        ({"poisson": 3}, {"demands": {"d": {"part": "a", "every": "$x"}}}, "Give it a bounded distribution"),
        (0, {"demands": {"d": {"part": "a", "every": {"exponential": "$x"}}}}, "can be 0 every time"),
        (
            {"uniform": [1, 5]},
            {"demands": {"d": {"part": "a", "at": [{"uniform": ["$x", 3]}]}}},
            "spans 1 to 5",
        ),
        ({"uniform": [5, 20]}, {"warmup": "$x"}, "must be below the horizon"),
        (1.5, {"resources": {"press": "$x"}}, "must be a whole number"),
        (
            {"uniform": [0.5, 1.5]},
            {
                "processes": {"p": {"rate": 1}},
                "disruptions": {"x": {"process": "p", "duration": 1, "probability": "$x"}},
            },
            "can reach 1.5, but must be from 0 to 1",
        ),
    ],
)
def test_a_parameter_is_judged_where_it_is_used(value, fields, message):
    with pytest.raises(ModelError) as caught:
        model(parameters={"x": value}, **fields)
    assert message in str(caught.value)


@pytest.mark.parametrize(
    ("value", "fields"),
    [
        ({"uniform": [-5, 5]}, {"processes": {"p": {"rate": 1, "priority": "$x"}}}),
        ({"normal": {"mean": 1, "sd": 5}}, {"parts": {"a": {"stock": "$x"}}}),
        ({"normal": {"mean": 10, "sd": 1}}, {"demands": {"d": {"part": "a", "every": "$x"}}}),
        ({"gamma": {"mean": 1, "sd": 5}}, {"demands": {"d": {"part": "a", "every": "$x"}}}),
        ({"uniform": [1, 3]}, {"resources": {"press": "$x"}}),
    ],
)
def test_a_parameter_that_cannot_do_harm_is_accepted(value, fields):
    assert "x" in model(parameters={"x": value}, **fields).parameters


def test_a_parameter_drawn_above_another_never_crosses_it():
    built = model(
        parameters={"s": {"uniform": [5, 20]}, "S": {"uniform": ["$s", 40]}},
        parts={"a": {"policy": {"reorder_point": "$s", "order_up_to": "$S"}}},
        processes={"buy": BUY},
    )
    assert built.parts["a"].policy.order_up_to == "$S"


def test_policies_in_a_circle_are_named_even_if_the_circle_takes_time():
    with pytest.raises(ModelError, match='in a circle: "a" -> "b" -> "a"'):
        model(
            parts={"a": {"policy": "to_order"}, "b": {"policy": "to_order"}},
            processes={"p": {**BUY, "inputs": {"b": 1}}, "q": {"inputs": {"a": 1}, "outputs": {"b": 1}}},
        )


def test_many_faults_are_counted_not_listed():
    with pytest.raises(ModelError) as caught:
        model(demands={f"d{n}": {"part": f"z{n}", "every": 1} for n in range(25)})
    lines = str(caught.value).splitlines()
    assert (len(lines), lines[-1]) == (11, "... and 15 more.")


def test_a_process_pulls_if_a_policy_or_a_schedule_can_order_from_it():
    made = {"outputs": {"b": 1}, "rate": 1}
    built = model(
        parts={**with_policy(), "b": {}},
        processes={
            "buy": BUY,
            "free": made,
            "planned": {**made, "schedule": {}},
            "told": {**made, "mode": "pull"},
        },
    )
    assert [pulls(built, process) for process in built.processes.values()] == [True, False, True, True]
    assert sources(built) == {"a": {"buy": 1}}


def test_a_chain_thousands_deep_is_reviewed_from_its_end():
    names = [f"p{n}" for n in range(2000)]
    built = model(
        parts={name: {"policy": "to_order"} for name in names},
        processes={
            name: {"inputs": dict.fromkeys(names[n - 1 : n], 1), "outputs": {name: 1}} for n, name in enumerate(names)
        },
    )
    assert review_order(built) == names[::-1]
