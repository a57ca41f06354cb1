"""Sweeps with calendars, forecasts, changing values and buying rules."""

import math

import numpy as np
import pytest
import random_networks as networks
import random_worlds as worlds

import lleap
from lleap.des.simulator import Simulator
from lleap.execution.bucket_engines import approximated_features
from lleap.execution.context import Execution
from lleap.execution.route import route_with
from lleap.leap.engine import Leap
from lleap.leap.sweep.scope import can_sweep
from lleap.model.metrics import choose_metrics
from lleap.model.settling import settle
from lleap.sampling.replications import draw_replications

pytestmark = pytest.mark.slow  # these sweeps take a compilation of their own

WEEKDAYS = {"calendars": {"week": {"days": "Mon-Fri"}, "shift": {"days": "Mon-Fri", "hours": ["08:00-20:00"]}}}


def stockouts(network):
    for demand in network.demands.values():
        demand["stockout_cost"] = 2.5


SWEPT = (
    worlds.forecasts, worlds.changing_demands, worlds.shop_hours, worlds.changing_levels, networks.periodic_review,
    worlds.office_hours, worlds.order_sizes, worlds.working_hours, worlds.working_days, worlds.changing_processes,
    stockouts,
)  # fmt: skip
BESIDE = (networks.priorities, networks.single_outages, networks.parameters, networks.other_laws, networks.stated_modes)


def mixed(generator):
    return [each for each in SWEPT if generator.random() < 0.35] + [
        each for each in BESIDE if generator.random() < 0.15
    ]


def distances(features, seeds, bucket, *, chance, approximated=False, stream=0):
    """For each swept network, the largest gap between a metric and the DES's, as a share of one plus its size."""
    found = []
    for seed, model in networks.random_models(features, range(seeds), chance=chance):
        metrics = choose_metrics(model, None)
        if can_sweep(model, metrics) and bool(approximated_features("leap", model)) == approximated:
            (luck,) = draw_replications(model, seed, 0, range(1))
            truth, leap = np.array(Simulator(model, metrics).run(luck).values), Leap(model, metrics)
            same = draw_replications(model, seed, stream, range(1))
            values = leap.run(same, max(bucket, leap.smallest_bucket), 0).values[0]
            found.append((np.abs(values - truth) / (1 + np.abs(truth))).max())
    assert len(found) >= 5
    return np.array(found)


def swept(metrics, runs=1, /, **fields):
    model = settle(lleap.Model(**WEEKDAYS | fields))
    chosen = choose_metrics(model, metrics)
    assert can_sweep(model, chosen)
    return Leap(model, chosen), draw_replications(model, 1, 0, range(runs))


def values(metrics, bucket=1, **fields):
    leap, luck = swept(metrics, **fields)
    return leap.run(luck, bucket).values[0].tolist()


def shop(policy, lead_time=0, stock=0, **demand):
    return {
        "parts": {"a": {"stock": stock, "policy": policy}},
        "processes": {"buy": {"outputs": {"a": 1}, "lead_time": lead_time}},
        "demands": {"d": {"part": "a", **demand}},
    }


@pytest.mark.parametrize("chance", [False, True], ids=["deterministic", "with the same luck"])
@pytest.mark.parametrize("feature", SWEPT, ids=lambda feature: feature.__name__)
def test_sweeps_approach_the_des(feature, chance):
    assert distances([feature], 40, 2**-15, chance=chance).max() < 0.01


@pytest.mark.parametrize("chance", [False, True], ids=["deterministic", "with the same luck"])
def test_they_do_with_the_features_mixed(chance):
    assert distances(mixed, 120, 2**-15, chance=chance).max() < 0.01


def test_they_follow_it_closely_where_they_only_approximate():
    assert distances(mixed, 200, 2**-11, chance=True, approximated=True).mean() < 0.02


def test_with_a_wide_bucket_or_other_luck_they_do_neither():
    assert distances(mixed, 40, 16, chance=True).mean() > 0.1
    assert np.median(distances(mixed, 40, 2**-11, chance=True, stream=1)) > 0.1


def test_a_forecast_shares_its_units_among_the_open_days():
    forecast = {"per": "week", "values": [50, 100]}
    fields = shop(None, stock=1000, every=1, noise=0, calendar="week", forecast=forecast) | {"processes": {}}
    assert values(["delivered"], horizon=15.5, **fields) == [50 + 100 + 2 * 20]


def test_a_review_on_a_closed_day_is_made_at_the_next_opening():
    policy = {"base_stock": 0, "review_every": 7, "first_review": 5, "calendar": "shift", "min_order": 9, "multiple": 4}
    fields = shop(policy, lead_time=2, at=[1])
    assert values(["mean_wait", "produced:a"], horizon=12, **fields) == pytest.approx([7 + 8 / 24 + 2 - 1, 12])


def test_a_cover_follows_the_forecast():
    policy = {"base_stock": {"cover": 2, "plus": 1}, "review_every": 1}
    fields = shop(policy, every=1, noise=0, forecast={"per": 5, "values": [10, 50]})
    assert [values(["stock:a"], horizon=end, **fields)[0] for end in (3.5, 4.5, 5.5)] == [5, 13, 21]


def test_working_days_skip_the_weekend_and_a_closed_shop_serves_on_monday():
    fields = shop("to_order", lead_time=3, at=[3.5])
    fields["processes"]["buy"]["lead_time_calendar"] = "week"
    assert values(["mean_wait"], horizon=20, **fields) == [5]
    assert values(["mean_wait"], horizon=20, **shop("to_order", lead_time=2, at=[3.5], calendar="week")) == [3.5]


def test_a_server_works_its_open_hours_at_the_rate_of_the_day():
    make = {"outputs": {"a": 1}, "rate": {"over_time": {0: 10, 7: 30}}, "calendar": "shift"}
    assert values(["produced:a"], 2, horizon=14, parts={"a": {}}, processes={"make": make}) == [25 + 75]


def test_a_changing_steady_stream_of_any_rate_is_counted():
    rate = {"over_time": {0: 10**9, 1: 2, 2: 0}, "repeat": 4}
    fields = shop(None, stock=10**13, rate=rate, calendar="week") | {"processes": {}}
    # Days 0, 4 and 8 are busy, and the order that ends each comes on the next day. Days 5 and 6 are closed.
    assert values(["delivered"], horizon=9, **fields) == [pytest.approx(3 * 10**9, rel=1e-6)]


def seasonal_chain(**demand):
    """Its curves are longer than a stretch at a bucket of half a day."""
    error = {"cv": 0.3, "persistence": 0.5, "group": "all", "common": 0.5}
    forecast = {"per": "month", "values": [300, 900, 2400, 600], "error": error}
    daily = {"base_stock": {"cover": 6, "plus": 3}, "review_every": 1, "calendar": "week", "order_cost": 2}
    weekly = {"reorder_point": {"cover": 20}, "quantity": {"cover": 7}, "review_every": 7, "multiple": 12}
    ship = {"inputs": {"a": 1}, "lead_time": 2, "calendar": "week", "lead_time_calendar": "week"}
    buy = {"outputs": {"a": 1}, "lead_time": {"integers": [5, 20]}, "cost": {"over_time": {0: 1, 90: 2}}}
    shops = "north", "south"
    return WEEKDAYS | {
        "start_date": "2027-01-04",
        "horizon": 400,
        "warmup": 30,
        "metrics": ["fill_rate", "total_cost", "mean_backlog"],
        "parts": {"a": {"stock": 400, "holding_cost": 0.1, "policy": weekly}}
        | {name: {"stock": 50, "holding_cost": 0.2, "policy": daily} for name in shops},
        "processes": {"buy": buy} | {f"to {name}": ship | {"outputs": {name: 1}} for name in shops},
        "demands": {
            name: {"part": name, "calendar": "week", "stockout_cost": 3, "forecast": forecast} | demand
            for name in shops
        },
    }


@pytest.mark.parametrize("noise", [None, 0.4, 0])
@pytest.mark.parametrize("bucket", [1, 0.5])
def test_with_all_in_whole_days_a_bucket_of_a_day_gives_the_des_result(bucket, noise):
    model = settle(lleap.Model(**seasonal_chain(every=1, noise=noise)))
    metrics, luck = choose_metrics(model), draw_replications(model, 1, 0, range(2))
    assert can_sweep(model, metrics)
    truth = np.array([Simulator(model, metrics).run(each).values for each in luck])
    assert Leap(model, metrics).run(luck, bucket, 0).values == pytest.approx(truth)


def test_what_ran_before_changes_no_run():
    leap, luck = swept(None, 4, **seasonal_chain())
    together = leap.run(luck, 0.5).values
    assert np.array_equal(leap.run(luck[3:], 0.5).values[0], together[3])


@pytest.mark.parametrize("grain", [0, 1 / 8, 1 / 2, 2])
def test_a_changing_crowd_has_one_law_whether_counted_or_listed(grain):
    """The bucket's edges, the changes of rate and the closed days all cut across each other."""
    runs, rate = 4000, {"poisson": {"over_time": {0: 3, 1.5: 200, 2.75: 40}}}
    stream = {"rate": rate, "from": 0.5, "until": 7.5, "calendar": "week"}
    demands = {"served": {"part": "a", **stream}, "short": {"part": "b", **stream}}
    parts = {"a": {"stock": 10**6}, "b": {}}
    leap, luck = swept(["delivered", "mean_backlog:short"], runs, horizon=10, parts=parts, demands=demands)
    units, backlog = leap.run(luck, 2, grain).values.T
    spells = [(0.5, 1.5, 3), (1.5, 2.75, 200), (2.75, 5, 40), (7, 7.5, 40)]
    mean = sum(rate * (end - start) for start, end, rate in spells)
    assert abs(units.mean() - mean) < 4 * math.sqrt(mean / runs)
    assert abs(units.var() / mean - 1) < 4 * math.sqrt(2 / runs)
    waiting = sum(rate * (end - start) * (10 - (start + end) / 2) for start, end, rate in spells)
    assert abs(backlog.mean() - waiting / 10) < 4 * backlog.std() / math.sqrt(runs)


@pytest.mark.parametrize("grain", [0, 1 / 4])
def test_a_bucket_of_a_forecast_stream_has_one_mean_whatever_its_grain(grain):
    runs = 600
    leap, luck = swept(None, runs, **seasonal_chain())
    difference = leap.run(luck, 2, grain).values - leap.run(luck, 2).values
    assert np.all(np.abs(difference.mean(axis=0)) < 4 * difference.std(axis=0) / math.sqrt(runs))


CHANGING = {"over_time": {0: 1, 5: 2}}


@pytest.mark.parametrize(
    ("process", "more"),
    [
        ({"rate": {"poisson": 2}, "calendar": "week"}, {}),
        ({"rate": CHANGING, "lead_time": {"uniform": [1, 2]}}, {}),
        ({"rate": 2, "lead_time": CHANGING}, {}),
        ({"cost": {"over_time": {0: 1, "$when": 2}}}, {"parameters": {"when": {"uniform": [1, 5]}}}),
        ({"cost": {"over_time": {0: 1}, "repeat": 1e-6}}, {}),
        ({"calendar": "week"}, {"disruptions": {"strike": {"process": "buy", "start": 1, "duration": 2}}}),
        ({"calendar": "week"}, {"parts": {"a": {"policy": {"reorder_point": 1, "quantity": 2, "watch": "stock"}}}}),
    ],
)
def test_sweeps_step_aside(process, more):
    fields = WEEKDAYS | shop("to_order", every=1) | {"horizon": 10}
    fields["processes"]["buy"] |= process
    assert not can_sweep(settle(lleap.Model(**fields | more)), ())


def test_a_cover_under_continuous_review_is_named_and_not_extrapolated():
    fields = {"horizon": 50, "metrics": ["fill_rate"]}
    demand = {"forecast": {"per": 10, "values": [20, 60]}, "lead_time": 1.5}
    continuous = lleap.Model(**fields, **shop({"base_stock": {"cover": 3}}, **demand))
    periodic = lleap.Model(**fields, **shop({"base_stock": {"cover": 3}, "review_every": 1}, **demand))
    assert approximated_features("leap", settle(periodic)) == []
    with pytest.raises(lleap.ModelError, match=r"only approximates a cover under continuous review \(a\)"):
        lleap.estimate(continuous, truth="extrapolate", seed=1)


def test_a_closed_demand_that_may_lose_its_stock_is_named():
    fields = WEEKDAYS | shop("to_order", every=1, calendar="week") | {"horizon": 10}
    assert approximated_features("leap", settle(lleap.Model(**fields))) == []
    fields["demands"]["urgent"] = {"part": "a", "every": 1, "priority": 1}
    assert approximated_features("leap", settle(lleap.Model(**fields))) == [
        "a calendar on a demand that is outranked (d)"
    ]


def test_an_estimate_of_a_seasonal_chain_uses_buckets_and_plain_periodic_review_does_not():
    result = lleap.estimate(lleap.Model(**seasonal_chain()), tolerance="10%", seed=1, workers=1)
    assert result.levels[0].bucket is not None
    assert result.levels[-1].bucket is None
    assert route_with("leap", Execution(1, 1).study("law-kelton", None, None)).engine is None


def uncertain_shop(**policy):
    ranges = {"days": [3, 5], "plus": [-9, 9], "gap": [1, 2], "peak": [40, 80], "cv": [0.1, 0.3], "least": [0, 9]}
    policy |= {"base_stock": {"cover": "$days", "plus": "$plus"}, "min_order": "$least"}
    forecast = {"per": "week", "values": [20, "$peak", 30], "error": {"cv": "$cv"}}
    fields = shop(policy, lead_time={"uniform": [1, 3]}, stock=10, calendar="week", forecast=forecast, until=20)
    parameters = {name: {"uniform": ends} for name, ends in ranges.items()}
    return lleap.Model(**WEEKDAYS | fields, horizon=21, parameters=parameters, metrics=["fill_rate", "mean_stock:a"])


def test_each_run_reads_its_own_parameters():
    model = settle(uncertain_shop(review_every="$gap"))
    metrics, luck = choose_metrics(model), draw_replications(model, 1, 0, range(8))
    assert can_sweep(model, metrics)
    truth = np.array([Simulator(model, metrics).run(each).values for each in luck])
    assert Leap(model, metrics).run(luck, 2**-12, 0).values == pytest.approx(truth, rel=1e-3)


def test_validate_warns_of_what_is_approximated():
    result = lleap.validate(uncertain_shop(), engine="leap", seed=1, workers=1, runs=64)
    assert any("only approximates a cover under continuous review" in warning for warning in result.warnings)
    assert not any("telescoping" in warning for warning in result.warnings)
