"""Where each process's time goes. The horizon is 10 unless a model says otherwise."""

import pytest
from des_cases import simulator
from random_networks import FEATURES, random_models, utilisation

from lleap.des.time_shares import Timekeeper
from lleap.sampling.luck import Luck
from lleap.sampling.replications import draw_replications

LUCK = Luck(1, {})


def observe(model, *metrics):
    return simulator(model, *metrics).run(LUCK, observe=True).observation


def shares(model, process="make", *metrics):
    """The states that take any time, and the parts that it is starved of."""
    found = observe(model, *metrics).shares[process]
    return {state: share for state, share in found.states.items() if share} | found.starved_of


def line(make, more="", a="{stock: 99}", b="{}"):
    return f"""
    parts: {{a: {a}, b: {b}}}
    processes:
      make: {{inputs: {{a: 1}}, outputs: {{b: 1}}, {make}}}
    {more}
    """


STRIKE = "disruptions: {strike: {process: make, start: 1.5, duration: 3.5}}"
BY_HAND = {
    "pushing until its input is gone": (line("rate: 1", a="{stock: 4}"), {"busy": 0.4, "starved": 0.6, "a": 0.6}),
    "from the warmup on": (line("rate: 1", "warmup: 2", a="{stock: 4}"), {"busy": 0.25, "starved": 0.75, "a": 0.75}),
    "until its output is full": (line("rate: 1", b="{capacity: 3}"), {"busy": 0.3, "blocked": 0.7}),
    "until a sale makes room": (
        line("rate: 1", "demands: {sale: {part: b, at: [5], quantity: 2}}", b="{capacity: 3}"),
        {"busy": 0.5, "blocked": 0.5},
    ),
    "starved comes before blocked": (
        line("rate: 1", a="{stock: 3}", b="{capacity: 3}"),
        {"busy": 0.3, "starved": 0.7, "a": 0.7},
    ),
    "with orders for 3 runs": (line("rate: 1, schedule: {2: 3}"), {"busy": 0.3, "no_orders": 0.7}),
    "a lead time holds no server": (line("rate: 1, lead_time: 5, schedule: {0: 1}"), {"busy": 0.1, "no_orders": 0.9}),
    "a setup does": (line("rate: 1, setup_time: 2, schedule: {0: 1}"), {"busy": 0.3, "no_orders": 0.7}),
    "a cycle ends though it is down": (line("rate: 1", STRIKE), {"busy": 0.7, "down": 0.3}),
    "with no rate": (line("rate: 0"), {"down": 1}),
    "with no servers": (line("rate: 1, servers: 0"), {"down": 1}),
    "one order for four servers": (
        line("cycle_time: 8, servers: 4, schedule: {0: 1}"),
        {"busy": 0.2, "no_orders": 0.8},
    ),
    "too few orders for a lot": (
        line("cycle_time: 1, lot_size: 5, min_lot: 5, schedule: {0: 4, 6: 1}"),
        {"busy": 0.1, "below_min_lot": 0.6, "no_orders": 0.3},
    ),
    "too few units for a lot": (
        line("cycle_time: 1, lot_size: 5, min_lot: 5", a="{stock: 14}"),
        {"busy": 0.2, "starved": 0.8, "a": 0.8},
    ),
    "unlimited, with runs under way": (line("lead_time: 2, schedule: {1: 3, 2: 9}"), {"busy": 0.3, "no_orders": 0.7}),
    "unlimited, with an order held up": (
        line("lead_time: 9, schedule: {0: 1, 4: 1}", a="{stock: 1}"),
        {"busy": 0.4, "starved": 0.6, "a": 0.6},
    ),
    "unlimited and pushing": (line("lead_time: 3"), {"busy": 0.3, "starved": 0.7, "a": 0.7}),
    "unlimited and down": (line("lead_time: 20", STRIKE), {"busy": 0.65, "down": 0.35}),
}


@pytest.mark.parametrize(("model", "expected"), BY_HAND.values(), ids=BY_HAND)
def test_shares_by_hand(model, expected):
    assert shares(model) == pytest.approx(expected)


def test_parts_that_are_lacking_together_share_the_blame():
    """Both are lacking until 2, and then b alone until 6."""
    model = """
    parts: {a: {policy: to_order}, b: {policy: to_order}, c: {}}
    processes:
      buy a: {outputs: {a: 1}, lead_time: 2}
      buy b: {outputs: {b: 1}, lead_time: 6}
      make: {inputs: {a: 1, b: 1}, outputs: {c: 1}, rate: 1, schedule: {0: 1}}
    """
    assert shares(model) == pytest.approx({"starved": 0.6, "a": 0.1, "b": 0.5, "busy": 0.1, "no_orders": 0.3})


def test_a_pusher_lacks_what_a_demand_has_taken_from_under_it():
    model = """
    parts: {a: {stock: 1}, b: {}, c: {}}
    processes:
      make: {inputs: {a: 1, b: 1}, outputs: {c: 1}, rate: 1}
    demands: {sale: {part: a, at: [6], unmet: lost}}
    """
    assert shares(model) == pytest.approx({"starved": 1, "a": 0.2, "b": 0.8})


def test_a_process_that_is_ready_waits_for_a_shared_server():
    model = """
    parts: {a: {}, b: {}}
    resources: {press: 1}
    processes:
      urgent: {outputs: {a: 1}, cycle_time: 3, resource: press, priority: 1, schedule: {0: 1}}
      make: {outputs: {b: 1}, cycle_time: 2, resource: press, schedule: {0: 1}}
    """
    assert shares(model) == pytest.approx({"no_server": 0.3, "busy": 0.2, "no_orders": 0.5})


def test_the_window_ends_with_a_run_that_ends_early():
    model = line("rate: 1, schedule: {3: 9}")
    assert shares(model, "make", "time_to_produce:b:1") == pytest.approx({"no_orders": 0.75, "busy": 0.25})
    assert observe(line("rate: 1", "warmup: 5"), "time_to_produce:b:1").shares == {}


def test_levels_are_those_that_each_instant_leaves():
    seen = observe(line("rate: 1", "demands: {sale: {part: b, at: [2], quantity: 5}}", a="{stock: 4}"))
    levels = {
        time: (*stock, *backlog) for time, stock, backlog in zip(seen.times, seen.stock, seen.backlog, strict=True)
    }
    assert [levels[time] for time in (0, 1, 2, 3, 10)] == [(3, 0, 0), (2, 1, 0), (1, 0, 3), (0, 0, 2), (0, 0, 1)]


@pytest.mark.parametrize(("units", "end"), [(3, 3), (50, 10)])
def test_the_last_look_is_at_the_end_of_a_run_that_may_end_early(units, end):
    seen = observe(line("rate: 1"), f"time_to_produce:b:{units}")
    assert (seen.times[-1], seen.stock[-1, 1]) == (end, end)
    assert all(seen.times[:-1] < seen.times[1:])


def networks(count):
    def features(generator):
        return [*(feature for feature in FEATURES[:-1] if generator.random() < 0.25), utilisation]

    for chance in (False, True):
        for seed, model in random_models(features, range(count), chance=chance):
            (luck,) = draw_replications(model, seed, 0, range(1))
            yield luck, model, simulator(model, *model.metrics)


def test_observing_changes_no_metric_and_busy_is_the_utilisation():
    compared = 0
    for luck, model, engine in networks(60):
        plain, observed = engine.run(luck), engine.run(luck, observe=True)
        assert (observed.values, observed.unreached) == (plain.values, plain.unreached), luck
        values = dict(zip(model.metrics, plain.values, strict=True))
        for name, (states, starved_of) in observed.observation.shares.items():
            assert min(states.values()) >= 0
            assert sum(starved_of.values()) == pytest.approx(states["starved"])
            assert model.processes[name].resource or not states["no_server"], luck
            if f"utilisation:{name}" in values:
                assert states["busy"] == pytest.approx(values[f"utilisation:{name}"]), luck
                compared += 1
    assert compared > 100


def test_no_change_of_state_is_missed(monkeypatch):
    """Looking at every process after every instant finds nothing more."""
    cases = [(luck, engine, engine.run(luck, observe=True).observation.shares) for luck, _, engine in networks(60)]
    look_at_some = Timekeeper.look

    def look_at_all(timekeeper):
        timekeeper._changed.update(timekeeper._accounts)
        look_at_some(timekeeper)

    monkeypatch.setattr(Timekeeper, "look", look_at_all)
    for luck, engine, found in cases:
        for name, (states, starved_of) in engine.run(luck, observe=True).observation.shares.items():
            assert (found[name].states, found[name].starved_of) == (pytest.approx(states), pytest.approx(starved_of))


def test_a_trace_is_the_same_beside_an_observer():
    engine = simulator(line("rate: {poisson: 1}"))
    assert engine.run(LUCK, trace=True, observe=True).trace == engine.run(LUCK, trace=True).trace
