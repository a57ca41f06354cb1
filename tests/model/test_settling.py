"""Setting parameters, and telling a random model from a fixed one."""

import pytest

from lleap.model.errors import ModelError
from lleap.model.model import Model
from lleap.model.settling import is_random, settle
from lleap.model.values import Distribution


def model(parameters=None, **process):
    return Model(
        horizon=10,
        parameters=parameters,
        parts={"a": {}},
        processes={"p": {"rate": 1, **process}},
    )


def test_knobs_are_replaced_wherever_they_stand():
    def written(k, **fields):
        return Model(
            horizon=k,
            parts={"a": {"policy": {"base_stock": k, "source": {"p": k}}}},
            resources={"press": k},
            processes={"p": {"outcomes": [{"probability": 1, "outputs": {"a": k}}], "under_way": {k: k}}},
            demands={"d": {"part": "a", "at": [k], "quantity": {"discrete": {k: k}}}},
            **fields,
        )

    assert settle(written("$k", parameters={"k": "$j", "j": 4})) == written(4)


def test_a_name_that_looks_like_a_knob_is_left_alone():
    assert settle(Model(name="$k", horizon=1, parameters={"k": 4}, parts={"a": {}})).name == "$k"


def test_distributions_come_after_those_they_mention():
    parameters = {
        "late": {"uniform": ["$alias", "$top"]},
        "alias": "$early",
        "early": {"uniform": [0, 1]},
        "top": 9,
    }
    settled = settle(model(parameters, lead_time="$alias"))
    assert list(settled.parameters.items()) == [
        ("early", Distribution(uniform=[0, 1])),
        ("late", Distribution(uniform=["$early", 9])),
    ]
    assert settled.processes["p"].lead_time == "$early"
    assert settle(settled) is settled


def test_a_setting_can_fix_an_uncertain_parameter_or_loosen_a_knob():
    built = model({"x": {"uniform": [1, 2]}, "y": 3}, lead_time="$x", cost="$y")
    settled = settle(built, {"x": 5, "y": {"poisson": 3}})
    assert (settled.processes["p"].lead_time, settled.processes["p"].cost) == (5, "$y")
    assert settled.parameters == {"y": Distribution(poisson=3)}
    assert built.parameters["y"] == 3


def test_runs_scheduled_for_times_that_turn_out_equal_are_all_kept():
    parameters = {"t": 5, "n": {"poisson": 3}}
    assert settle(model(parameters, schedule={5: 1, "$t": 2})).processes["p"].schedule == {5: 3}
    schedule = settle(model(parameters, schedule={5: 1, "$t": "$n"})).processes["p"].schedule
    assert list(schedule.values()) == [1, "$n"]
    assert list(schedule) == pytest.approx([5, 5], rel=1e-15)


@pytest.mark.parametrize(
    ("overrides", "message"),
    [
        ({"laed": 1}, 'Cannot set "laed", which is not a parameter. Did you mean "lead"?'),
        (
            {"lead": -1},
            "With lead=-1: processes.p.lead_time is $lead, where $lead is -1, but must be 0 or more.",
        ),
        ({"lead": "soon"}, 'The new value of lead is "soon", not a number.'),
        ({"lead": {"uniform": [2, 1]}}, "must go from low to high"),
        ({"lead": "$lead"}, "in a circle"),
        (["lead=1"], "Give a mapping"),
    ],
)
def test_bad_settings_are_refused(overrides, message):
    with pytest.raises(ModelError) as caught:
        settle(model({"lead": 1}, lead_time="$lead"), overrides)
    assert message in str(caught.value)


@pytest.mark.parametrize(
    ("process", "random"),
    [
        ({}, False),
        ({"lead_time": "$knob"}, False),
        ({"outcomes": [{"probability": 1}, {"probability": 0}]}, False),
        ({"outcomes": [{"probability": 0.5}, {"probability": 0.5}]}, True),
        ({"rate": {"poisson": 1}}, True),
        ({"lead_time": {"uniform": [1, 2]}}, True),
    ],
)
def test_what_makes_a_process_random(process, random):
    assert is_random(settle(model({"knob": 2}, **process))) is random


@pytest.mark.parametrize(("probability", "random"), [(0, False), (0.5, True), (1, False)])
def test_a_disruption_is_random_if_it_may_or_may_not_happen(probability, random):
    strike = {"process": "p", "duration": 1, "probability": probability}
    assert is_random(Model(**{**dict(model()), "disruptions": {"strike": strike}})) is random


def test_an_uncertain_parameter_is_random_until_it_is_set():
    built = model({"x": {"uniform": [1, 2]}}, lead_time="$x")
    assert is_random(settle(built))
    assert not is_random(settle(built, {"x": 1}))
