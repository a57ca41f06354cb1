"""The formulas against values that are worked by hand, or printed in Buzacott's slides."""

import itertools
import math

import pytest

import lleap
from lleap import queueing as q
from lleap.queueing import Station

approx = pytest.approx


def test_single_queues():
    assert q.single_queue(0.8, Station(1)).jobs == approx(4)
    assert q.single_queue(0.5, Station(1, 0)).wait == approx(0.5)  # Pollaczek and Khinchine
    assert q.single_queue(1, Station(1, servers=2)).waiting == approx(1 / 3)
    assert q.single_queue(3, Station(2, 0, math.inf)).jobs == approx(6)
    assert q.single_queue(0.9, Station(1, 0), arrival_scv=0).wait == 0


@pytest.mark.parametrize("load", [0.1, 0.5, 0.95])
def test_departures(load):
    """Poisson from M/M/1, by Burke's theorem, and 1 - load² from M/D/1."""
    assert q.departure_scv(load, Station(1), wait=load / (1 - load)) == approx(1)
    assert q.single_queue(load, Station(1, 0)).departure_scv == approx(1 - load**2)


def test_splits_and_merges():
    assert (q.split_scv(0, 0.25), q.split_scv(1, 0.3), q.merge_scv([1, 3], [2, 0])) == (0.75, 1, 0.5)
    _, branch = q.open_network([0.5, 0.25], [Station(1, 0), Station(1)], [[0, 0.5], [0, 0]], [0, 2])
    assert branch == q.single_queue(0.5, Station(1), arrival_scv=(0.5 + 2) / 2)


def test_a_jackson_network_with_rework():
    """The rates solve a = 1 + b / 2 and b = a / 2 + b / 4."""
    first, second = q.jackson_network([1, 0], [Station(0.5), Station(1, servers=2)], [[0, 0.5], [0.5, 0.25]])
    assert (first.arrival_rate, first.jobs, second.arrival_rate, second.jobs) == approx((1.5, 3, 1, 4 / 3))
    assert second.wait == approx(1 / 3)


@pytest.mark.parametrize("buffer", [0, 3])
def test_two_equal_machines(buffer):
    exact = approx(2 * (buffer + 2) / (buffer + 3))
    assert q.two_machine_line(2, 2, buffer).throughput == exact
    assert q.poisson_stopped_queue(2, Station(0.5), buffer + 2).throughput == exact
    assert q.flow_line([Station(0.5)] * 2, [buffer]).throughput == exact


@pytest.mark.parametrize(("first", "second", "waiting"), [(1, 2, 1 / 7), (2, 1, 4 / 7)])
def test_two_unequal_machines(first, second, waiting):
    """With no buffer, the three states have the weights 1, 2 and 4."""
    for line in (
        q.two_machine_line(first, second, 0),
        q.stopped_arrival_queue(Station(1 / first), Station(1 / second), 2),
    ):
        assert (line.throughput, *line.waiting) == approx((6 / 7, waiting))


def test_fixed_service_with_no_buffer():
    """A cycle is the longer of the two times: 1 + exp(-1) on average."""
    assert q.poisson_stopped_queue(1, Station(1, 0), 2).throughput == approx(1 / (1 + math.exp(-1)))


def test_a_line_is_reversible_and_bounded_by_its_slowest():
    stations = [Station(1, 0.5), Station(2, 1), Station(0.7, 2)]
    assert q.flow_line(stations, [1, 4]).throughput == approx(q.flow_line(stations[::-1], [4, 1]).throughput)
    assert q.flow_line(stations, [500, 500]).throughput == approx(0.5)
    assert q.flow_line([Station(1)] * 3, [0, 0]).throughput == approx(22 / 39, rel=0.05)  # Hunt's exact value


def test_closed_loops():
    assert q.closed_loop([Station(2)] * 3, 4).throughput == approx(4 / 6 / 2)
    repair = q.closed_loop([Station(1), Station(1, servers=math.inf)], 2)
    assert (repair.throughput, repair.jobs[0], repair.waiting[0]) == approx((0.8, 1.2, 0.4))
    assert q.closed_loop([Station(1), Station(0.5)], 3, visits=[1, 2]).throughput == approx(3 / 4)
    fixed = q.closed_loop([Station(1, 0), Station(0.5, 0)], 5)
    assert (fixed.throughput, sum(fixed.jobs)) == approx((1, 5))


@pytest.mark.parametrize(
    ("pallets", "total", "share"), [((4, 6), 0.671, 0.466), ((5, 5), 0.718, 0.569), ((6, 4), 0.770, 0.668)]
)
def test_the_slides_two_classes(pallets, total, share):
    quick, slow = q.closed_loop_of_classes([[Station(0.75, 0)] * 6, [Station(1.5, 0)] * 6], pallets)
    both = quick.throughput + slow.throughput
    assert (both, quick.throughput / both) == approx((total, share), abs=5e-4)


def test_kanban_cells():
    one = q.kanban_cells([1], [2], 0.5)
    assert (one.backlog, *one.stock, one.fill_rate) == approx((0.25, 1.25, 0.75))
    assert q.kanban_cells([1, 1], [2, 2]).throughput == approx(4 / 5)  # four cards in a loop of two
    assert q.kanban_cells([1, 1], [150, 2], 0.5).backlog == approx(0.25)


def test_the_best_split_of_a_target():
    demands = [0.8 * 2**place / 31 for place in (4, 3, 2, 1, 0)]

    def backlog(targets):
        return sum(product.backlog for product in q.make_to_stock(demands, 1, targets))

    splits = (each for each in itertools.product(range(8), repeat=5) if sum(each) == 7)
    assert q.best_targets(demands, 1, 7) == (4, 2, 1, 0, 0) == min(splits, key=backlog)


def test_two_workers():
    no_choice = q.two_worker_line([1, 0.5])
    assert (no_choice.throughput, no_choice.fixed_throughput) == approx((6 / 7, 6 / 7))
    # A cycle of the fixed split is the longer of two times of two tasks each, which is 11/4 on average.
    shared = q.two_worker_line([1] * 4)
    assert (shared.fixed_tasks, shared.fixed_throughput) == (2, approx(4 / 11))
    assert 4 / 11 < shared.throughput < 1 / 2
    quick = q.two_worker_line([1] * 4, speeds=(5, 1))
    assert {done for (done, _), choice in quick.policy.items() if choice == "hand over"} == {3}


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: q.single_queue(1, Station(1)), "is 1, so there is no steady state"),
        (lambda: q.open_network([1, 0], [Station(0.5), Station(2)]), r"stations\[1\] is 2"),
        (lambda: q.open_network([1, 0], [Station(0.1)] * 2, [[0, 1], [1, 0]]), "never leave"),
        (lambda: q.open_network([1], [Station(0.1)] * 2), "arrival_rates lists 1. Give 2"),
        (lambda: q.jackson_network([1], [Station(0.1, 2)]), "Use open_network"),
        (lambda: q.closed_loop([1, 2], 3), "Give a Station"),
        (lambda: q.closed_loop([Station(1, servers=2)], 3), "this formula is for one"),
        (lambda: q.kanban_cells([1, 1], [1, 1], 0.9), "no steady state"),
        (lambda: q.make_to_stock([0.5], 1, [1.5]), r"targets\[0\] is 1.5"),
        (lambda: q.two_worker_line([1] * 9, buffer=9), "states"),
        (lambda: Station(math.nan), "Give a number above zero"),
    ],
)
def test_refusals(call, cause):
    with pytest.raises(lleap.ModelError, match=cause):
        call()
