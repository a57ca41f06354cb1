"""Time shares on a `Simulation`, and the bottleneck that they point to."""

import math
import pickle
from concurrent.futures import ThreadPoolExecutor

import pytest

import lleap
from lleap.studies.run.view import lines


def observed(model, **options):
    return lleap.simulate(model, time_shares=True, **{"seed": 1, "workers": 1} | options)


def said(result):
    return " ".join(" ".join(lines(result)).split())


def series(*rates, lead_time=0, **more):
    """Machines m0, m1, ... that push, with unlimited room between them."""
    processes = {
        f"m{place}": {"inputs": {f"p{place - 1}": 1} if place else {}, "outputs": {f"p{place}": 1}, "rate": rate}
        | {"lead_time": lead_time}
        for place, rate in enumerate(rates)
    }
    return lleap.Model(horizon=100, parts={f"p{place}": {} for place in range(len(rates))}, processes=processes, **more)


@pytest.mark.slow
def test_two_machines_are_blocked_and_starved_as_theory_says():
    """The units past the first machine are a queue with room for 4 at a load of 0.8. The bound is 4 standard errors."""
    empty = 0.2 / (1 - 0.8**5)
    runs = [observed("two-machine-blocking", seed=seed).processes for seed in range(12)]
    blocked, starved = [run["first"].blocked for run in runs], [run["second"].starved_of["between"] for run in runs]

    def errors(shares, expected):
        mean = sum(shares) / len(shares)
        return abs(mean - expected) / math.sqrt(sum((each - mean) ** 2 for each in shares) / 11 / 12)

    assert errors(blocked, empty * 0.8**4) < 4
    assert errors(starved, empty) < 4
    assert errors(blocked, 0.2 / (1 - 0.8**4) * 0.8**3) > 4  # a queue with room for 3


@pytest.mark.parametrize(
    ("rates", "slowest"), [((1, 2, 3), "m0"), ((3, 1, 2), "m1"), ((3, 2, 1), "m2"), ((2, 3, 1), "m2")]
)
def test_the_bottleneck_of_a_line_is_its_slowest_machine_though_the_first_never_rests(rates, slowest):
    result = observed(series(*rates, lead_time=5))
    assert (result.bottleneck, result.processes["m0"].busy) == (slowest, 1)


def test_a_machine_that_is_often_down_is_the_bottleneck_though_another_is_busier():
    """m0 fills the room between them by day 60, and goes on when m1 starts, at day 70."""
    line = series(1, 2, disruptions={"repair": {"process": "m1", "start": 0, "duration": 70}})
    parts = {"p0": {"capacity": 60}, "p1": {}}
    result = observed(lleap.Model(**line.model_dump() | {"parts": parts}))
    assert (result.bottleneck, result.processes["m0"].busy) == ("m1", 0.9)
    assert "m1, which is busy 30% of the time and down 70%." in said(result)


def test_a_resource_is_as_busy_as_its_processes_together():
    def making(part, runs, **server):
        return {"outputs": {part: 1}, "rate": 1, "schedule": {0: runs}, **server}

    processes = {"a": making("a", 4, resource="press"), "b": making("b", 4, resource="press"), "c": making("c", 6)}
    parts = {name: {} for name in processes}
    result = observed(lleap.Model(horizon=10, parts=parts, resources={"press": 1}, processes=processes))
    assert result.bottleneck == "press"
    assert "The bottleneck is the resource press, which is busy 80% of the time." in said(result)


def assembly(**make):
    """The order at 0 waits 1 day for a bolt and 4 for a frame."""
    return lleap.Model(
        horizon=10,
        parts={name: {"policy": "to_order"} for name in ("bolt", "frame", "bike")},
        processes={
            "buy bolts": {"outputs": {"bolt": 1}, "lead_time": 1},
            "buy frames": {"outputs": {"frame": 1}, "lead_time": 4},
            "build": {"inputs": {"bolt": 1, "frame": 1}, "outputs": {"bike": 1}, **make},
        },
        demands={"sale": {"part": "bike", "at": [0]}},
    )


def test_with_no_limit_on_capacity_the_scarcest_part_is_named():
    result = observed(assembly())
    assert result.bottleneck is None
    assert list(result.processes["build"].starved_of.items()) == [("frame", 0.35), ("bolt", 0.05)]
    assert "No capacity limits the flow. The part most often lacking is frame: it starves build for 35%" in said(result)


def test_a_bottleneck_with_time_to_spare_is_not_the_whole_story():
    assert "build, but it is busy only 10% of the time. The part most often" in said(observed(assembly(rate=1)))


def test_the_table_has_a_row_for_each_process():
    table = observed(assembly(rate=1)).time_shares()
    assert table.loc["build"].to_dict() == pytest.approx(
        {"busy": 0.1, "starved": 0.4, "blocked": 0, "down": 0, "no_orders": 0.5, "no_server": 0, "mostly_of": "frame"}
        | {"below_min_lot": 0}
    )
    with pytest.raises(ValueError, match="time_shares=True"):
        lleap.simulate(assembly()).time_shares()


def test_the_leap_names_the_bottleneck_by_its_load():
    result = observed("push", engine="leap")
    assert (result.bottleneck, result.processes, result.observed_runs) == ("make_P8", {}, 0)
    assert "By its mean load, the bottleneck is make_P8. Buckets do not" in said(result)


def test_only_the_first_runs_are_observed_and_no_run_is_changed():
    result = observed("bike-shop", runs=14, metrics="utilisation:build")
    plain = lleap.simulate("bike-shop", runs=14, metrics="utilisation:build", seed=1).samples()
    assert result.samples().equals(plain)
    assert result.processes["build"].busy == pytest.approx(plain["utilisation:build"][:10].mean())
    assert "The shares are from 10 of the runs." in said(result)


@pytest.mark.slow
def test_the_shares_are_the_same_with_any_workers_and_with_a_trace():
    with ThreadPoolExecutor(2) as executor:
        ways = [{}, {"workers": 2}, {"executor": executor}, {"trace": True}]
        first, *others = (observed("bike-shop", runs=12, **way).to_dict() | {"seconds": 0} for way in ways)
    assert others == [first] * 3


def test_hooks_are_heeded_and_called_no_more_often():
    calls = []
    hooks = lleap.Hooks(lead_time={"buy frames": lambda state: calls.append(state.time) or 8})
    assert observed(assembly(), hooks=hooks, runs=3).processes["build"].starved == pytest.approx(0.8)
    assert calls == [0, 0, 0]


def test_a_result_with_lambdas_for_hooks_can_be_pickled():
    result = observed(assembly(), hooks=lleap.Hooks(metrics={"one": lambda run: 1}), runs=2)
    assert pickle.loads(pickle.dumps(result)) == result
