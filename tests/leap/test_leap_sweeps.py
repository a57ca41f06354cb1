"""What makes sweeps quick changes no answer: rings, an early end, and orders that are counted in bulk."""

import math
from dataclasses import replace

import numpy as np
import pytest
from random_networks import priorities, random_models, watching_stock

import lleap
from lleap.leap.engine import Leap
from lleap.leap.sweep.groups import Group, group_parts
from lleap.leap.sweep.scope import can_sweep
from lleap.leap.sweep.way import Sweeps
from lleap.model.metrics import choose_metrics
from lleap.model.settling import settle
from lleap.sampling.replications import draw_replications


def swept(metrics, runs=1, **fields):
    model = settle(lleap.Model(**fields))
    chosen = choose_metrics(model, metrics)
    assert can_sweep(model, chosen)
    return Leap(model, chosen), draw_replications(model, 1, 0, range(runs))


def late_shop(horizon, lead_time, **server):
    """One unit is ordered each day, by each of two demands, and bought to order."""
    order = {"part": "a", "every": 1}
    return {
        "horizon": horizon,
        "parts": {"a": {"policy": "to_order"}},
        "processes": {"buy": {"outputs": {"a": 1}, "lead_time": lead_time, **server}},
        "demands": {"first": order, "second": order},
    }


@pytest.mark.parametrize("lead_time", [3, 495, 505, 511, 512, 513, 1023, 1024, 1025, 2500])
def test_a_wait_may_outlast_the_rings(lead_time):
    leap, luck = swept(["delivered:first", "mean_wait:second"], **late_shop(6000, lead_time))
    assert leap.run(luck, 1).values[0].tolist() == [6001 - lead_time, lead_time]


@pytest.mark.parametrize("lead_time", [3, 480, 500, 512, 1024, 2500])
def test_a_servers_lead_time_may_outlast_the_rings(lead_time):
    processes = {"make": {"outputs": {"a": 1}, "rate": 3, "lead_time": lead_time}}
    leap, luck = swept(["produced:a"], horizon=6000, parts={"a": {}}, processes=processes)
    assert leap.run(luck, 1).values[0, 0] == 3 * (6000 - lead_time)


def ring_length(**fields):
    model = settle(lleap.Model(**fields))
    way = Sweeps(model, choose_metrics(model, ["mean_wait"])[0].tallies, 1.0)
    workspace = way.workspace(1.0, 1.0)
    workspace.replicate(np.zeros((1, 0), np.int64), np.zeros(1, np.int64), np.zeros((1, 2)))
    workspace.release()
    (((_, curves),),) = way.spares.values()
    return curves.wanted.shape[1]


def test_rings_follow_the_longest_delay_and_not_the_horizon():
    assert ring_length(**late_shop(200_000, 30)) == ring_length(**late_shop(2_000, 30)) < 2_000
    assert 5_000 < ring_length(**late_shop(200_000, 5_000)) < 10_000


def test_a_run_ends_once_its_times_are_met():
    fields = late_shop(10_000, 30)
    timed, luck = swept(["time_to_deliver:first:100", "time_to_produce:a:1000"], **fields)
    whole, _ = swept(["time_to_deliver:first:100", "delivered"], **fields)
    assert timed.run(luck, 1).values[0].tolist() == [129, 529]
    assert 529 < timed.workload(luck).time < 2_000
    assert whole.workload(luck).time == 10_000
    assert timed.stock_paths(luck, 1).times[-1] == 10_000


@pytest.mark.parametrize("bucket", [1, 1 / 16])
def test_neither_an_early_end_nor_what_ran_before_changes_a_time(bucket):
    compared = 0
    for seed, model in random_models([priorities, watching_stock], range(150), chance=True):
        metrics = choose_metrics(model, None)
        if not can_sweep(model, metrics):
            continue
        timed = [index for index, metric in enumerate(metrics) if metric.count]
        luck, early = draw_replications(model, seed, 0, range(5)), Leap(model, [metrics[index] for index in timed])
        values = early.run(luck, bucket, 0).values
        backwards = replace(luck[::-1], keys=luck.keys[::-1].copy())  # a view would have the kernel compiled again
        assert values == pytest.approx(Leap(model, metrics).run(luck, bucket, 0).values[:, timed])
        assert np.array_equal(early.run(backwards, bucket, 0).values[::-1], values)
        compared += 1
    assert compared > 10


def test_only_the_parts_in_a_loop_wait_on_each_other():
    loops = [group for group in group_parts(settle(lleap.load("pull"))) if group.feedback]
    assert sorted(loops) == [Group(["P1", "P6"], True), Group(["P2", "P4"], True), Group(["P3", "P5"], True)]


def crowded_shop(metrics, runs=1, **demand):
    return swept(metrics, runs, horizon=10, parts={"a": {"stock": 10**13}}, demands={"d": {"part": "a", **demand}})


def test_a_steady_stream_of_any_rate_is_counted_exactly():
    leap, luck = crowded_shop(["delivered"], rate=10**5, quantity=0.5, first=1.25, until=8.75)
    assert leap.run(luck, 2**-4).values[0, 0] == 375_000
    leap, luck = crowded_shop(["delivered"], rate=10**11)
    assert leap.run(luck, 1).values[0, 0] == pytest.approx(10**12, rel=1e-7)


@pytest.mark.parametrize("grain", [0, 1 / 8, 1 / 2, 2])
def test_a_crowd_of_poisson_orders_has_one_law_whether_counted_or_listed(grain):
    runs, rate, opens, closes = 4000, 40, 1.5, 8.25
    metrics = ["delivered", "mean_backlog:short"]
    stream = {"rate": {"poisson": rate}, "first": opens, "until": closes}
    demands = {"served": {"part": "a", **stream}, "short": {"part": "b", **stream}}
    leap, luck = swept(metrics, runs, horizon=10, parts={"a": {"stock": 10**6}, "b": {}}, demands=demands)
    units, backlog = leap.run(luck, 2, grain).values.T
    mean = rate * (closes - opens)
    assert abs(units.mean() - (1 + mean)) < 4 * math.sqrt(mean / runs)
    assert abs(units.var() / mean - 1) < 4 * math.sqrt(2 / runs)
    waiting = (10 - 1.75) + mean * (10 - (opens + closes) / 2)  # the first order is in the bucket from 1.5 to 2
    assert abs(backlog.mean() - waiting / 10) < 4 * backlog.std() / math.sqrt(runs)
