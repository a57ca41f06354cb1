"""A replication that is moved forward bit by bit."""

import pytest
from des_cases import build, measure

from lleap.des.course import DesCourse
from lleap.model.metrics import WINDOW, Tally
from lleap.model.replication import ARRIVED, DELIVERED, ENDED, ORDERED, PLACED, STARTED, Stopped
from lleap.sampling.luck import Luck

LUCK = Luck(1, {})
SHOP = """
warmup: 2
parts: {a: {policy: to_order, holding_cost: 1}}
processes: {make: {outputs: {a: 1}, cycle_time: 1, lot_size: 2, lead_time: 2, cost: 3}}
demands: {sale: {part: a, at: [1, 1.5], quantity: [3, 0], due: 0.5, backlog_cost: 1}}
"""


def course(model, *tallies, **options):
    return DesCourse(build(model), tallies, LUCK, lambda: False, **options)


def test_tallies_are_up_to_the_time_advanced_to():
    """Lots of 2 and 1 start at 1 and 2, and arrive at 4 and 5."""
    of_process = [Tally(name, process="make") for name in ("ordered", "under_way", "started", "lots", "busy_time")]
    of_demand = [Tally(name, demands=("sale",)) for name in ("backlog", "orders", "late_time")]
    run = course(SHOP, WINDOW, *of_process, *of_demand)
    run.advance(1.75)
    assert run.tallies().tolist() == [0, 1, 2, 2, 1, 0, 3, 2, 0]
    run.advance(4.5)
    assert run.tallies().tolist() == [2.5, 0, 1, 3, 2, 1, 1, 2, 2 * 2 + 2.5]
    assert run.work() == 2 + 2


def test_advancing_in_pieces_and_past_the_horizon_gives_what_one_run_does():
    model = SHOP.replace("lead_time: 2", "lead_time: {exponential: 2}")
    run = course(model, Tally("cost"))
    for until in (0, 0.3, 2, 2, 7.7, float("inf")):
        run.advance(until)
        run.tallies()
    assert run.tallies().tolist() == [measure(model, "total_cost")]


def test_the_log_numbers_the_runs_and_is_taken_once():
    run = course(SHOP, logged=True)
    run.advance(2)
    assert run.take_log().tolist() == [
        [PLACED, 0, 1, 0, 3], [ORDERED, 0, 1, 0, 3], [STARTED, 0, 1, 0, 2], [ENDED, 0, 2, 0, 2], [STARTED, 0, 2, 2, 1],
    ]  # fmt: skip
    run.advance(4)
    assert run.take_log().tolist() == [[ENDED, 0, 3, 2, 1], [ARRIVED, 0, 4, 0, 2], [DELIVERED, 0, 4, 0, 2]]
    assert run.take_log().shape == (0, 5)


def test_a_lot_without_a_cycle_ends_as_it_starts_and_runs_from_before_time_0_are_not_logged():
    run = course("parts: {a: {}}\nprocesses: {buy: {lead_time: 1, schedule: {2: 4}, under_way: {1: 5}}}", logged=True)
    run.advance(10)
    assert run.take_log().tolist() == [
        [ORDERED, 0, 2, 0, 4], [STARTED, 0, 2, 0, 4], [ENDED, 0, 2, 0, 4], [ARRIVED, 0, 3, 0, 4],
    ]  # fmt: skip


def test_a_course_can_be_stopped():
    model = build("parts: {a: {}}\nprocesses: {make: {rate: 1000000}}")
    answers = iter([False, False, True])
    run = DesCourse(model, [], LUCK, lambda: next(answers))
    with pytest.raises(Stopped):
        run.advance(10)
