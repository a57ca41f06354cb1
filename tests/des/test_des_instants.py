"""The order of events in one instant, exact time, the horizon and instants without end."""

import pytest
from des_cases import backlog, measure, simulator, starts, stock

from lleap.model.errors import ModelError
from lleap.model.model import Model
from lleap.sampling.luck import Luck


def maker(horizon, pace):
    return f"""
    horizon: {horizon}
    parameters: {{x: {{normal: {{mean: 5, sd: 1}}}}}}
    parts: {{a: {{}}}}
    processes: {{make: {{outputs: {{a: 1}}, {pace}}}}}
    """


@pytest.mark.parametrize(
    ("pace", "runs"),
    [
        ("rate: 3", 3),
        (f"cycle_time: {1 / 3!r}", 3),
        ("cycle_time: 0.333333333333333", 3),
        ("rate: 17", 17),
        (f"cycle_time: {1 / 17!r}", 17),
        ("cycle_time: 0.1", 10),
        ("cycle_time: {discrete: {0.1: 1}}", 10),
        ("cycle_time: {uniform: [0.1, 0.1]}", 10),
        ("rate: $x", 49),
    ],
)
def test_cycles_add_up_to_exactly_one(pace, runs):
    assert measure(maker(2, pace), f"time_to_produce:a:{runs}", x=49) == 1
    assert measure(maker(1, pace), "produced:a", x=49) == runs


@pytest.mark.slow
def test_a_million_cycles_of_a_tenth_end_at_100000():
    assert measure(maker(100001, "cycle_time: 0.1"), "time_to_produce:a:1000000") == 100_000


def test_a_drawn_rate_keeps_its_precision():
    rate = 2**0.5
    assert measure(maker(100, "rate: $x"), "time_to_produce:a:99", x=rate) == pytest.approx(99 / rate, 1e-14)


def test_rounding_error_does_not_split_an_instant():
    model = """
    parts: {a: {}}
    processes: {buy: {outputs: {a: 1}, schedule: {0.1: 1}, lead_time: 0.2}}
    demands: {sale: {part: a, at: [0.3], unmet: lost}}
    """
    assert measure(model, "delivered") == 1


def test_an_arrival_goes_to_an_urgent_order_of_the_same_instant():
    model = """
    parts: {a: {}}
    processes: {buy: {outputs: {a: 1}, schedule: {0: 1}, lead_time: 2}}
    demands: {old: {part: a, at: [1]}, urgent: {part: a, at: [2], priority: 1}}
    """
    assert measure(model, "delivered:old", "delivered:urgent") == (0, 1)


def test_demands_order_in_the_files_order_and_before_schedules():
    model = """
    parts: {a: {stock: 3}, b: {}}
    processes: {make: {inputs: {a: 1}, outputs: {b: 1}, schedule: {4: 2}}}
    demands:
      z: {part: a, every: 1, first: 3, until: 5}
      y: {part: a, at: [4], quantity: 2}
    """
    assert measure(model, "delivered:z", "delivered:y", "produced:b") == (2, 1, 0)


def test_a_lost_sale_is_served_as_it_is_placed():
    model = """
    parts: {a: {stock: 1}}
    demands: {walk_in: {part: a, at: [1], unmet: lost}, urgent: {part: a, at: [1], priority: 1}}
    """
    assert measure(model, "delivered:walk_in", "delivered:urgent") == (1, 0)


def test_downstream_policies_review_first_so_that_upstream_orders_once():
    model = """
    parts: {a: {policy: {base_stock: 0, order_cost: 1}}, b: {policy: to_order}}
    processes:
      buy: {outputs: {a: 1}, lead_time: 1}
      make: {inputs: {a: 1}, outputs: {b: 1}}
    demands: {for_a: {part: a, at: [1]}, for_b: {part: b, at: [1]}}
    """
    assert (starts(model, "buy"), measure(model, "total_cost")) == ({1: 2}, 1)


def test_equal_policies_review_in_the_files_order():
    model = """
    parts: {a: {stock: 1}, c: {policy: to_order}, b: {policy: to_order}}
    processes:
      make_b: {inputs: {a: 1}, outputs: {b: 1}}
      make_c: {inputs: {a: 1}, outputs: {c: 1}}
    demands: {for_b: {part: b, at: [1]}, for_c: {part: c, at: [1]}}
    """
    assert measure(model, "delivered:b", "delivered:c") == (0, 1)


@pytest.mark.parametrize("review", ["", ", review_every: 4"])
def test_policies_review_again_after_a_start(review):
    model = f"""
    horizon: 1
    parts: {{a: {{stock: 2, policy: {{base_stock: 2{review}}}}}, b: {{}}}}
    processes:
      buy: {{outputs: {{a: 1}}, lead_time: 5}}
      use: {{inputs: {{a: 1}}, outputs: {{b: 1}}, rate: 1}}
    """
    assert starts(model, "buy") == {0: 1}


def test_an_arrival_with_no_delay_comes_in_a_later_pass():
    model = """
    parts: {a: {policy: to_order}}
    processes: {buy: {outputs: {a: 1}}}
    demands: {waits: {part: a, at: [1]}, leaves: {part: a, at: [1], unmet: lost, priority: 1}}
    """
    assert measure(model, "fill_rate:waits", "lost:leaves") == (1, 1)
    assert backlog(model, "waits") == {0: 0}


def test_a_disruption_stops_starts_from_its_first_instant_until_its_last():
    model = """
    horizon: 6
    parts: {a: {}}
    processes: {make: {outputs: {a: 1}, rate: 1}}
    disruptions: {strike: {process: make, start: 2, duration: 2}}
    """
    assert starts(model, "make") == {0: 1, 1: 1, 4: 1, 5: 1}


def test_at_the_horizon_lots_arrive_and_are_delivered_but_nothing_is_ordered_or_started():
    model = """
    parts: {a: {}, b: {policy: {base_stock: 1, review_every: 10, order_cost: 1}, stock: 1}}
    processes:
      buy: {outputs: {a: 1}, schedule: {0: 12, 10: 5}, lead_time: 10}
      use: {inputs: {a: 1}, outputs: {b: 1}, mode: push}
    demands: {daily: {part: a, every: 1}, once: {part: b, at: [5]}}
    """
    assert measure(model, "delivered:daily", "stock:a", "produced:b", "total_cost") == (10, 2, 0, 0)


def test_a_chain_thousands_deep_runs_in_one_instant():
    depth = 5000
    model = Model.model_validate(
        {
            "horizon": 2,
            "parts": {f"p{stage}": {"policy": "to_order"} for stage in range(depth)},
            "processes": {
                f"make{stage}": {"inputs": {f"p{stage - 1}": 1} if stage else {}, "outputs": {f"p{stage}": 1}}
                for stage in range(depth)
            },
            "demands": {"sale": {"part": f"p{depth - 1}", "at": [1]}},
        }
    )
    assert measure(model, "time_to_deliver:1") == 1


LONG_INSTANT = """
parts: {a: {stock: 120000}, b: {}}
processes: {move: {inputs: {a: 1}, outputs: {b: 1}, cycle_time: 0}}
"""


def test_a_long_instant_is_not_taken_for_an_endless_one():
    assert stock(LONG_INSTANT, "b") == {0: 120_000}


@pytest.mark.slow
def test_a_loop_that_takes_no_time_but_loses_material_ends():
    model = """
    parts: {a: {stock: 20000}, b: {}}
    processes:
      rework:
        inputs: {a: 1}
        lot_size: 1
        outcomes: [{probability: 0.2, outputs: {b: 1}}, {probability: 0.8, outputs: {a: 1}}]
    """
    assert stock(model, "b") == {0: 20_000}


@pytest.mark.parametrize(
    ("rest", "culprit"),
    [
        ("processes: {make: {outputs: {a: 1}, cycle_time: $x}}", "make"),
        ("processes: {make: {inputs: {a: $x}, outputs: {b: 1}, lead_time: 1}}", "make"),
        ("processes: {turn: {inputs: {a: 1}, outputs: {a: 1}, lead_time: $x}}", "turn"),
        ("processes: {breed: {inputs: {a: 1}, outputs: {a: 2}, lead_time: $x}}", "breed"),
        pytest.param(
            "processes: {breed: {inputs: {a: 1}, outputs: {a: 2}, lead_time: $x, lot_size: 1}}",
            "breed",
            marks=pytest.mark.slow,
        ),
        ("demands: {sale: {part: a, every: $x}}", "sale"),
        ("demands: {sale: {part: a, every: {exponential: $x}}}", "sale"),
    ],
)
def test_a_value_that_makes_an_instant_endless_is_an_error(rest, culprit):
    model = f"parameters: {{x: {{uniform: [1, 2]}}}}\nparts: {{a: {{stock: 1}}, b: {{}}}}\n{rest}"
    with pytest.raises(ModelError, match=culprit):
        simulator(model).run(Luck(1, {"x": 0}))
