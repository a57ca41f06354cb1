"""The DES uses its draws in the way that the leap repeats."""

import math
from itertools import accumulate, islice, takewhile

import pytest
from des_cases import backlog, build, measure, stock

from lleap.model.values import Distribution
from lleap.sampling.keys import slot_width
from lleap.sampling.luck import Luck, server_key

LUCK = Luck(1, {})
UNIFORM = Distribution(kind="uniform", arguments=(1, 3))


def ticks(process, server, rate):
    gaps = Distribution(kind="exponential", arguments=(1 / rate,))
    return accumulate(Luck(LUCK.key ^ server_key(server), {}).sequence("clock 0", process, gaps))


def test_a_poisson_demand_takes_its_gaps_and_quantities_in_order():
    model = "parts: {a: {}}\ndemands: {sale: {part: a, rate: {poisson: 2}, quantity: {uniform: [1, 3]}}}"
    gaps = LUCK.sequence("every", "sale", Distribution(kind="exponential", arguments=(0.5,)))
    times = list(takewhile(lambda time: time < 10, accumulate(gaps)))
    totals = islice(accumulate(LUCK.sequence("quantity", "sale", UNIFORM)), len(times))
    levels = backlog(model, "sale")
    assert list(levels) == pytest.approx([0, *times])
    assert list(levels.values()) == [0, *(math.floor(total + 0.5) for total in totals)]


def test_lead_times_are_keyed_by_the_slot_in_which_the_cycle_ends_and_by_rank():
    model = build("""
    parts: {a: {}}
    processes:
      buy: {outputs: {a: 1}, cycle_time: 1, servers: 2, lead_time: {uniform: [1, 3]}, schedule: {0: 3}}
    """)
    draw, width = LUCK.keyed("lead_time", "buy", UNIFORM), slot_width(model)
    arrivals = [end + draw(end // width, rank) for end, rank in [(1, 0), (1, 1), (2, 0)]]
    assert list(stock(model, "a")) == pytest.approx([0, *sorted(arrivals)])


def test_a_lot_draws_each_of_its_times_once():
    model = build("""
    horizon: 20
    parts: {a: {}}
    processes:
      make:
        outputs: {a: 1}
        schedule: {1: 3}
        lot_size: 3
        setup_time: {uniform: [1, 3]}
        cycle_time: {uniform: [1, 3]}
        lead_time_per_run: {uniform: [1, 3]}
    """)
    width = slot_width(model)
    end = 1 + sum(LUCK.keyed(field, "make", UNIFORM)(1 // width, 0) for field in ("setup_time", "cycle_time"))
    arrival = end + 3 * LUCK.keyed("lead_time_per_run", "make", UNIFORM)(1 // width, 0)
    assert measure(model, "time_to_produce:a:3") == pytest.approx(arrival)


def test_a_poisson_cycle_of_n_runs_ends_at_the_nth_tick_of_its_server_after_the_setup():
    model = """
    parts: {a: {}}
    processes:
      make: {outputs: {a: 1}, rate: {poisson: 5}, servers: 2, lot_size: 3, setup_time: 1, schedule: {2: 5}}
    """
    ends = [
        next(islice((tick for tick in ticks("make", server, 5) if tick > 3), runs - 1, None))
        for server, runs in enumerate([3, 2])
    ]
    assert list(stock(model, "a")) == pytest.approx([0, *sorted(ends)])


@pytest.mark.parametrize("runs", [1, 3000])
def test_a_poisson_server_passes_over_the_ticks_of_its_idle_time(runs):
    model = f"""
    parts: {{a: {{}}}}
    processes:
      make: {{outputs: {{a: 1}}, rate: {{poisson: 2000}}, lot_size: {runs}, schedule: {{1: {runs}, 7: {runs}}}}}
    """
    ends = [next(islice((tick for tick in ticks("make", 0, 2000) if tick > time), runs - 1, None)) for time in (1, 7)]
    # Each of some 17,000 gaps is rounded to the clock, by at most 2**-52 of the horizon.
    assert list(stock(model, "a")) == pytest.approx([0, *ends], rel=0, abs=17_000 * 10 * 2**-52)


def test_a_disruption_happens_with_its_probability():
    model = build("""
    parts: {a: {}}
    processes: {buy: {outputs: {a: 1}, schedule: {1: 1}}}
    disruptions: {strike: {process: buy, duration: 20, probability: 0.3}}
    """)
    spared = sum(measure(model, "produced:a", key=key) for key in range(400))
    assert spared == pytest.approx(280, abs=4 * (400 * 0.3 * 0.7) ** 0.5)


def test_breakdowns_leave_the_share_of_time_that_renewal_theory_gives():
    """Up for 3 and down for 1 on average: 3/4 of instant orders are on time, with variance 0.28 / horizon."""
    model = """
    horizon: 4000
    parts: {a: {policy: to_order}}
    processes: {buy: {outputs: {a: 1}}}
    demands: {sale: {part: a, every: 0.2}}
    disruptions: {fault: {process: buy, duration: {exponential: 1}, every: {exponential: 3}}}
    """
    assert measure(model, "fill_rate") == pytest.approx(0.75, abs=4 * (0.28 / 4000) ** 0.5)
