"""How the cost of a replication grows, counted in lines of Python run and in bytes held."""

import gc
import sys
import tracemalloc

import pytest
from des_cases import build, simulator

from lleap.des.hooked_simulator import HookedSimulator
from lleap.model.hooks import Hooks
from lleap.model.metrics import parse_metric
from lleap.model.model import Model
from lleap.sampling.luck import Luck

LUCK = Luck(1, {})
METRICS = ("total_cost", "fill_rate", "mean_wait", "mean_backlog", "delivered", "lost")


def lines_run(fields):
    engine = simulator(Model(**{"horizon": 10, **fields}), *METRICS)
    engine.run(LUCK)  # imports and caches
    lines = 0

    def count(*_):
        nonlocal lines
        lines += 1
        return count

    earlier = sys.gettrace()
    sys.settrace(count)
    try:
        engine.run(LUCK)
    finally:
        sys.settrace(earlier)
    return lines


def backlog_of_several_priorities_beside_lost_sales(size):
    sale = {"part": "a", "every": 1, "due": 2, "backlog_cost": 1}
    return {
        "horizon": 10 * size,
        "parts": {"a": {"policy": "to_order"}},
        "processes": {"make": {"outputs": {"a": 1}, "rate": 3}},
        "demands": {f"d{n}": sale | {"priority": n // 3, "unmet": "backlog" if n % 3 else "lost"} for n in range(9)},
    }


def backlog_at_a_shared_server(size):
    return {
        "horizon": 10 * size,
        "resources": {"crew": 1},
        "parts": {name: {"policy": "to_order"} for name in "abc"},
        "processes": {name: {"outputs": {name: 1}, "rate": 2, "resource": "crew"} for name in "abc"},
        "demands": {name: {"part": name, "every": 1} for name in "abc"},
    }


def many_claimants(size):
    return {
        "parts": {"a": {"policy": "to_order"}},
        "processes": {"make": {"outputs": {"a": 1}, "rate": size / 2}},
        "demands": {f"d{n}": {"part": "a", "every": 1, "first": n / size} for n in range(size)},
    }


def a_long_bill_of_materials(size):
    names = [f"p{n}" for n in range(size)]
    buys = {name: {"outputs": {name: 1}, "lead_time": (n + 1) / size} for n, name in enumerate(names)}
    return {
        "parts": {name: {"policy": "to_order"} for name in ["kit", *names]},
        "processes": {"pack": {"inputs": dict.fromkeys(names, 1), "outputs": {"kit": 1}}, **buys},
        "demands": {"sale": {"part": "kit", "every": 2}},
    }


@pytest.mark.parametrize(
    "network",
    [
        backlog_of_several_priorities_beside_lost_sales,
        backlog_at_a_shared_server,
        many_claimants,
        a_long_bill_of_materials,
    ],
)
def test_ten_times_the_events_cost_ten_times_as_much(network):
    assert lines_run(network(100)) < 11 * lines_run(network(10))


def peak_memory(horizon, hooked):
    model = build(f"""
    horizon: {horizon}
    parts: {{a: {{policy: {{base_stock: 9}}}}, b: {{policy: {{base_stock: 3}}}}, ore: {{stock: 1000000}}}}
    resources: {{crew: 3}}
    processes:
      buy: {{outputs: {{a: 1}}, rate: 4, lead_time: 1, resource: crew}}
      make: {{inputs: {{a: 1}}, outputs: {{b: 1}}, rate: 2, resource: crew}}
      dig: {{inputs: {{ore: 1}}, rate: 1}}
    demands: {{x: {{part: a, every: 1}}, y: {{part: b, every: 1}}, z: {{part: a, every: 3, priority: 1}}}}
    disruptions: {{pause: {{resource: crew, duration: 1, every: 7}}}}
    """)
    names = (*METRICS, "mean_stock:a", "utilisation:make", "time_to_deliver:b:9")
    engine = simulator(model, *names)
    if hooked:
        plain = {name: lambda state: state.plain for name in model.processes}
        metrics = [parse_metric(model, name) for name in names]
        engine = HookedSimulator(model, metrics, Hooks(lead_time=plain, cost=plain), {})
    gc.collect()
    tracemalloc.start()
    try:
        engine.run(LUCK)
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


@pytest.mark.slow
@pytest.mark.parametrize("hooked", [False, True])
def test_memory_is_flat_in_the_horizon(hooked):
    assert peak_memory(3000, hooked) < 1.5 * peak_memory(300, hooked)
