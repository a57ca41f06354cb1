"""The exact engine where its memory, its clock or its patience runs out."""

import numpy as np
import pytest

import lleap
from lleap.exact.engine import ExactCourse
from lleap.execution.context import Execution
from lleap.execution.ground_truth import GroundTruth
from lleap.model.metrics import Tally
from lleap.model.replication import DELIVERED, PLACED, Stopped
from lleap.sampling.replications import Replications, draw_replications

PRIMES = [97, 101, 103, 107, 109, 113, 127, 131, 137, 139, 149, 151]
both_engines = pytest.mark.parametrize("engine", ["des", "exact"])


def values(engine, metrics, **fields):
    result = lleap.simulate(lleap.Model(**fields), engine=engine, metrics=metrics, seed=1, workers=1)
    return [mean.value for mean in result.metrics.values()]


@both_engines
def test_rates_that_no_clock_divides_still_end_on_whole_times(engine):
    parts = {f"p{rate}": {} for rate in PRIMES}
    processes = {
        name: {"outputs": {name: 1}, "rate": rate, "cost": 1} for name, rate in zip(parts, PRIMES, strict=True)
    }
    found = values(
        engine, [*(f"produced:{name}" for name in parts), "total_cost"], horizon=7, parts=parts, processes=processes
    )
    assert found == [7 * rate for rate in (*PRIMES, sum(PRIMES))]


@both_engines
@pytest.mark.parametrize("horizon", [1e3, 1e9, 1e18])
@pytest.mark.parametrize("cycle", [0.3123457, 1e-5])
def test_a_far_horizon_changes_no_time(engine, horizon, cycle):
    make = {"make": {"outputs": {"a": 1}, "cycle_time": cycle}}
    (time,) = values(engine, "time_to_produce:a:1000", horizon=horizon, parts={"a": {}}, processes=make)
    assert time == pytest.approx(1000 * cycle, rel=1e-6)


@both_engines
def test_nearly_a_unit_is_not_a_unit(engine):
    buy = {"buy": {"outputs": {"a": 0.99999999}, "schedule": {0: 1}}}
    assert values(engine, "produced:a", horizon=1, parts={"a": {}}, processes=buy) == [0]


@both_engines
def test_lead_times_from_a_drawn_time_add_up_to_the_time_due(engine):
    assert values(
        engine,
        "fill_rate",
        horizon=300,
        parts={"a": {"policy": "to_order"}, "b": {"policy": "to_order"}},
        processes={
            "buy": {"outputs": {"a": 1}, "lead_time": 0.1},
            "ship": {"inputs": {"a": 1}, "outputs": {"b": 1}, "lead_time": 0.2},
        },
        demands={"sales": {"part": "b", "rate": {"poisson": 1}, "due": 0.3}},
    ) == [1]


@pytest.mark.slow
@pytest.mark.parametrize("process", [{"inputs": {"a": 1}, "lead_time": "$x"}, {"inputs": {"a": "$x"}, "lead_time": 1}])
def test_an_instant_without_end_gets_the_error_of_the_des(process):
    turn = {"turn": {"outputs": {"a": 1}, **process}}
    with pytest.raises(lleap.ModelError, match=r"processes\.turn would start"):
        run_with(0, horizon=5, parts={"a": {"stock": 1}}, processes=turn)


def test_a_horizon_drawn_before_the_warm_up_is_an_error():
    with pytest.raises(lleap.ModelError, match="warmup came out as 5 and horizon as 2"):
        run_with(2, horizon="$x", warmup=5, parts={"a": {}})


def test_counts_beyond_a_float_are_left_to_simpy():
    fields = {
        "horizon": 30,
        "parts": {"a": {"policy": "to_order"}},
        "processes": {"buy": {"outputs": {"a": 3}, "lead_time": 20}},
        "demands": {"sales": {"part": "a", "every": 1, "quantity": 10**15 + 1}},
    }
    assert values("exact", ["stock:a", "delivered"], **fields) == values("des", ["stock:a", "delivered"], **fields)


def run_with(x, **fields):
    """As if the parameter had been drawn far out in a tail."""
    study = Execution(seed=1, workers=1).study(lleap.Model(parameters={"x": {"uniform": [8, 9]}}, **fields))
    GroundTruth(study.on("exact")).run_all(Replications(("x",), np.array([1]), np.array([[float(x)]])), lambda: False)


def backlog_course(horizon, should_stop=lambda: False):
    model = lleap.Model(horizon=horizon, parts={"a": {"stock": 10}}, demands={"d": {"part": "a", "every": 1}})
    course = ExactCourse(model, [Tally("backlog", demands=("d",))], should_stop, logged=True)
    course.begin(draw_replications(model, 1, 0, range(1)))
    return course


def test_a_run_that_outgrows_its_memory_logs_everything_once():
    course, logs = backlog_course(50_000), []
    for until in (500, 3_000, 50_000):
        course.advance(until)
        logs.append(course.take_log())
    kinds, times = np.concatenate(logs)[:, [0, 2]].T
    assert times[kinds == PLACED].tolist() == list(range(50_000))
    assert times[kinds == DELIVERED].tolist() == list(range(10))
    assert course.tallies().tolist() == [49_990]


def test_a_long_run_can_be_stopped():
    with pytest.raises(Stopped):
        backlog_course(1e9, lambda: True).advance(1e9)
