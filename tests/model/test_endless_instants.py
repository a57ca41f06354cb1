"""Models that could run without end in one instant are refused, and their near neighbours are not."""

import pytest

from lleap.model.errors import ModelError
from lleap.model.model import Model


def move(source, target, **fields):
    return {"inputs": {source: 1} if source else {}, "outputs": {target: 1}, **fields}


def model(processes, parameters=None, **parts):
    parts = {"a": {}, "b": {}, "c": {}, **parts}
    return Model(horizon=10, parameters=parameters, parts=parts, processes=processes)


def rework(chance_back):
    back, good = {"a": 1}, {"b": 1}
    outcomes = [
        {"probability": 1 - chance_back, "outputs": good},
        {"probability": chance_back, "outputs": back},
    ]
    return {"p": {"inputs": {"a": 1}, "outcomes": outcomes}}


STOCKED = {"stock": 5}
LOOP = {"p": move("a", "b"), "q": move("b", "a")}
TAP_AND_DRAIN = {"p": move(None, "a"), "q": move("a", "b", lead_time=1)}
NEVER_GOOD = {"outcomes": [{"probability": 0, "outputs": {"a": 1}}, {"probability": 1}]}

ENDLESS = {
    "a free source": ({"p": move(None, "a")}, {}),
    "a free source whose lots take time to arrive": ({"p": move(None, "a", lead_time=3)}, {}),
    "a source with a cycle of no time": ({"p": move(None, "a", cycle_time=0)}, {}),
    "a loop": (LOOP, {"a": STOCKED}),
    "a loop with capacities": (LOOP, {"a": {"stock": 1, "capacity": 2}, "b": {"capacity": 1}}),
    "a loop that is filled later": ({**LOOP, "r": move(None, "a", rate=1)}, {}),
    "a loop that gains": ({**LOOP, "p": {"inputs": {"a": 1}, "outputs": {"b": 2}}}, {"a": STOCKED}),
    "rework that never succeeds": (rework(1), {"a": STOCKED}),
    "a capacity that is emptied at once": (TAP_AND_DRAIN, {"a": {"capacity": 3}}),
    "a base stock that is emptied at once": (TAP_AND_DRAIN, {"a": {"policy": {"base_stock": 3}}}),
    "an order that is never met": ({"p": NEVER_GOOD}, {"a": {"policy": {"base_stock": 1}}}),
}
FINITE = {
    "a source with a rate": ({"p": move(None, "a", rate=1)}, {}),
    "a source that has to set up": ({"p": move(None, "a", cycle_time=0, setup_time=1)}, {}),
    "a source whose cycle is only sometimes zero": ({"p": move(None, "a", cycle_time={"poisson": 1})}, {}),
    "a source that fills a capacity": ({"p": move(None, "a")}, {"a": {"capacity": 3}}),
    "a source that pulls": ({"p": move(None, "a")}, {"a": {"policy": {"base_stock": 3}}}),
    "a source on a schedule": ({"p": move(None, "a", schedule={0: 5})}, {}),
    "a line that runs down its stock": ({"p": move("a", "b"), "q": move("b", "c")}, {"a": STOCKED}),
    "a loop with a lead time": ({**LOOP, "q": move("b", "a", lead_time=1)}, {"a": STOCKED}),
    "a loop with a rate": ({**LOOP, "q": move("b", "a", rate=1)}, {"a": STOCKED}),
    "an empty loop": (LOOP, {}),
    "a loop with too little in it": ({"p": {"inputs": {"a": 6}, "outputs": {"a": 6}}}, {"a": STOCKED}),
    "a loop that loses": ({**LOOP, "p": {"inputs": {"a": 2}, "outputs": {"b": 1}}}, {"a": STOCKED}),
    "a loop that uses up another part": (
        {**LOOP, "p": {"inputs": {"a": 1, "c": 1}, "outputs": {"b": 1}}},
        {"a": STOCKED, "c": STOCKED},
    ),
    "a loop that fills a capacity": (
        {**LOOP, "p": {"inputs": {"a": 1}, "outputs": {"b": 1, "c": 1}}},
        {"a": STOCKED, "c": {"capacity": 9}},
    ),
    "a loop that only orders drive": (LOOP, {"a": STOCKED, "b": {"policy": "to_order"}}),
    "rework that may succeed": (rework(0.9), {"a": STOCKED}),
    "a pusher that takes from a part made to order": (TAP_AND_DRAIN, {"a": {"policy": "to_order"}}),
    "a capacity that takes time to refill": (
        {**TAP_AND_DRAIN, "p": move(None, "a", lead_time=1)},
        {"a": {"capacity": 3}},
    ),
}


@pytest.mark.parametrize("case", ENDLESS)
def test_refused(case):
    processes, parts = ENDLESS[case]
    with pytest.raises(ModelError, match=r"^processes\.[pq] .*one instant"):
        model(processes, **parts)


@pytest.mark.parametrize("case", FINITE)
def test_accepted(case):
    processes, parts = FINITE[case]
    assert list(model(processes, **parts).processes) == list(processes)


def test_only_the_processes_of_the_loop_are_named():
    with pytest.raises(ModelError, match=r'one instant: "p" and "q"\.'):
        model({"out": move("b", "c"), **LOOP}, a=STOCKED)


def test_a_parameter_that_can_take_the_time_out_of_a_loop_is_refused():
    processes = {**LOOP, "q": move("b", "a", lead_time="$lead")}
    model(processes, {"lead": {"integers": [1, 2]}}, a=STOCKED)
    with pytest.raises(ModelError, match="one instant"):
        model(processes, {"lead": {"integers": [0, 2]}}, a=STOCKED)
