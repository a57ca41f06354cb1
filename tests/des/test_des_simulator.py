"""The engine's interface: traces, work, stopping, pickling and what it keeps in memory."""

import pickle
import subprocess
import sys
from itertools import count

import pytest
from des_cases import simulator

from lleap.sampling.luck import Luck

LUCK = Luck(1, {})
LINE = """
parts: {a: {stock: 3}, b: {policy: to_order}}
processes: {make: {inputs: {a: 1}, outputs: {b: 1}, lead_time: 2}}
demands: {sale: {part: b, at: [1], quantity: 2}}
"""


def test_the_trace_has_levels_at_the_end_of_each_instant_that_changed_them():
    assert simulator(LINE).run(LUCK, trace=True).trace == [
        (0, "stock", "a", 3),
        (0, "stock", "b", 0),
        (0, "backlog", "sale", 0),
        (1, "stock", "a", 1),
        (1, "backlog", "sale", 2),
        (1, "starts", "make", 2),
        (3, "backlog", "sale", 0),
    ]


def test_there_is_no_trace_unless_it_is_asked_for():
    assert simulator(LINE, "delivered").run(LUCK).trace is None


def test_work_counts_lots_their_inputs_and_the_orders_of_demands():
    assert simulator(LINE).run(LUCK).work == 1 + 1 + 1


def test_work_is_in_proportion_to_the_lots():
    engine = simulator("parts: {a: {}}\nprocesses: {make: {outputs: {a: 1}, rate: 1000}}", "produced:a")
    faster = simulator("parts: {a: {}}\nprocesses: {make: {outputs: {a: 1}, rate: 3000}}", "produced:a")
    assert faster.run(LUCK).work == pytest.approx(3 * engine.run(LUCK).work, rel=0.01)


def test_a_replication_ends_once_every_time_is_known_unless_traced():
    engine = simulator("parts: {a: {}}\nprocesses: {make: {outputs: {a: 1}, rate: 1000}}", "time_to_produce:a:1000")
    early, whole = engine.run(LUCK), engine.run(LUCK, trace=True)
    assert early.values == whole.values == (1,)
    assert early.work < whole.work / 9


def test_the_same_luck_gives_the_same_replication_also_after_pickling():
    engine = simulator(LINE.replace("lead_time: 2", "lead_time: {exponential: 2}"), "mean_wait")
    assert engine.run(LUCK) == pickle.loads(pickle.dumps(engine)).run(LUCK) != engine.run(Luck(2, {}))


@pytest.mark.parametrize(
    "fields",
    [
        "rate: 1000000",
        "cycle_time: 0",
        "lot_size: 1, lead_time: 50",
        "outcomes: [{probability: 0.5}, {probability: 0.5}]",
        "rate: {poisson: 1000000000}, schedule: {9: 1}",
    ],
)
def test_a_replication_can_be_stopped_wherever_its_work_lies(fields):
    model = f"parts: {{a: {{stock: 1000000000}}}}\nprocesses: {{use: {{inputs: {{a: 1}}, {fields}}}}}"
    calls = count()
    assert simulator(model).run(LUCK, should_stop=lambda: next(calls) == 5) is None


def test_even_a_short_replication_can_be_stopped():
    assert simulator(LINE).run(LUCK, should_stop=lambda: True) is None


def test_the_engine_imports_nothing_heavy():
    code = "import sys, lleap.des.simulator; print(*{'numba', 'pandas', 'lleap.leap'} & set(sys.modules))"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, check=True).stdout.strip() == b""
