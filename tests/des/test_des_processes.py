"""Each field of a process, part capacity and disruptions."""

import pytest
from des_cases import measure, starts, stock


def one_process(fields, a="{stock: 5}", b="{}", rest=""):
    return f"""
    parts: {{a: {a}, b: {b}}}
    processes: {{make: {{inputs: {{a: 1}}, outputs: {{b: 1}}, {fields}}}}}
    {rest}
    """


@pytest.mark.parametrize(
    ("fields", "arrivals"),
    [
        ("lead_time: 2", {2: 5}),
        ("rate: 0.5", {2: 1, 4: 2, 6: 3, 8: 4, 10: 5}),
        ("rate: 1, lead_time: 3", {4: 1, 5: 2, 6: 3, 7: 4, 8: 5}),
        ("rate: 1, servers: 2", {1: 2, 2: 4, 3: 5}),
        ("rate: 1, lot_size: 3", {3: 3, 5: 5}),
        ("cycle_time: 2, lot_size: 3", {2: 3, 4: 5}),
        ("rate: 1, lot_size: 3, setup_time: 0.5", {3.5: 3, 6: 5}),
        ("setup_time: 1, lead_time: 2", {3: 5}),
        ("cycle_time: 2, lot_size: 3, min_lot: 3", {2: 3}),
        ("lead_time: 1, lead_time_per_run: 0.5", {3.5: 5}),
        ("lot_size: 3, lead_time_per_run: 1", {2: 2, 3: 5}),
        ("mode: pull", {}),
        ("schedule: {}", {}),
        ("schedule: {3: 4, 1: 2}, lead_time: 1", {2: 2, 4: 5}),
        ("schedule: {}, under_way: {4: 7}", {4: 7}),
    ],
)
def test_when_output_arrives(fields, arrivals):
    assert stock(one_process(fields), "b") == {0: 0, **arrivals}


def test_inputs_leave_stock_when_the_run_starts():
    assert stock(one_process("cycle_time: 4"), "a") == {0: 4, 4: 3, 8: 2}


def test_a_process_told_to_push_does_so_despite_a_policy():
    assert measure(one_process("mode: push, rate: 1", b="{policy: {base_stock: 2}}"), "produced:b") == 5


def test_a_full_truck_waits_for_enough_orders():
    assert starts(one_process("min_lot: 3, schedule: {1: 2, 2: 2, 3: 1}"), "make") == {2: 4}


def test_fractions_round_the_running_total_up_for_inputs_and_down_for_outputs():
    model = """
    horizon: 3
    parts: {a: {stock: 10}, b: {}}
    processes: {cut: {inputs: {a: 2.17}, outputs: {b: 0.7}, rate: 1}}
    """
    assert stock(model, "a") == {0: 7, 1: 5, 2: 3}
    assert stock(model, "b") == {0: 0, 2: 1, 3: 2}


@pytest.mark.parametrize("pace", ["lead_time: 1", "rate: 10", "schedule: {0: 20, 1: 30}"])
def test_decimals_are_rounded_as_written(pace):
    model = f"""
    parts: {{a: {{stock: 55}}, b: {{}}}}
    processes: {{cut: {{inputs: {{a: 1.1}}, outputs: {{b: 0.58}}, {pace}}}}}
    """
    assert measure(model, "stock:a", "produced:b") == (0, 29)


def test_a_run_starts_only_if_stock_and_units_under_way_leave_room():
    sale = "demands: {sale: {part: b, at: [6]}}"
    model = one_process("rate: 1, lead_time: 3", b="{stock: 1, capacity: 3}", rest=sale)
    assert starts(model, "make") == {0: 1, 1: 1, 6: 1}


def test_makers_of_one_part_share_its_room():
    model = """
    parts: {a: {capacity: 6}}
    processes:
      old: {outputs: {a: 1}, schedule: {}, under_way: {9: 1}}
      big: {outputs: {a: 2}, lead_time: 1}
      small: {outputs: {a: 1}, lead_time: 1}
    """
    assert (starts(model, "big"), starts(model, "small")) == ({0: 2}, {0: 1})


def test_material_goes_round_a_loop():
    model = """
    parts: {card: {stock: 2}, used: {}}
    processes:
      out: {inputs: {card: 1}, outputs: {used: 1}, lead_time: 3}
      back: {inputs: {used: 1}, outputs: {card: 1}, lead_time: 1}
    """
    assert starts(model, "out") == {0: 2, 4: 2, 8: 2}


def test_outcomes_are_drawn_for_each_run():
    model = """
    parts: {a: {stock: 10000}, good: {}, scrap: {}}
    processes:
      test:
        inputs: {a: 1}
        outcomes:
          - {probability: 0.7, outputs: {good: 1}}
          - {probability: 0.2, outputs: {scrap: 1}}
          - {probability: 0.1}
    """
    good, scrap = measure(model, "produced:good", "produced:scrap")
    assert good == pytest.approx(7000, abs=4 * (10000 * 0.7 * 0.3) ** 0.5)
    assert scrap == pytest.approx(2000, abs=4 * (10000 * 0.2 * 0.8) ** 0.5)


@pytest.mark.parametrize(
    ("disruptions", "times"),
    [
        ("x: {process: make, duration: 3}", [3, 5, 7, 9]),
        ("x: {process: make, start: 1, duration: 4}", [0, 5, 7, 9]),
        ("x: {resource: press, start: 1, duration: 4}", [0, 5, 7, 9]),
        ("x: {process: make, duration: 3}, y: {resource: press, start: 1, duration: 5}", [6, 8]),
        ("x: {process: make, start: 1, duration: 2, every: 1}", [0, 3, 6, 9]),
        ("x: {process: make, start: 1, duration: 1, every: 0}", [0]),
        ("x: {process: make, duration: 3, probability: 0}", [0, 2, 4, 6, 8]),
    ],
)
def test_a_disruption_holds_back_starts(disruptions, times):
    rest = f"resources: {{press: 1}}\n    disruptions: {{{disruptions}}}"
    assert list(starts(one_process("cycle_time: 2, resource: press", rest=rest), "make")) == times


def test_what_started_before_a_disruption_arrives():
    model = one_process("cycle_time: 2", rest="disruptions: {x: {process: make, start: 1, duration: 20}}")
    assert stock(model, "b") == {0: 0, 2: 1}


@pytest.mark.parametrize(
    ("fields", "made"),
    [
        ("rate: $x", 0),
        ("rate: {poisson: $x}", 0),
        ("rate: 1, servers: $x", 0),
        ("rate: 0.4, lead_time: $x", 4),
    ],
)
def test_a_parameter_drawn_below_zero_counts_as_zero(fields, made):
    model = one_process(fields, rest="parameters: {x: {normal: {mean: 5, sd: 1}}}")
    assert measure(model, "produced:b", x=-3) == made
