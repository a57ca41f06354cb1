"""Long-run averages against queueing theory, and the cuts of weak regeneration by hand."""

import json
import math

import numpy as np
import pytest
import queueing_models as models
from typer.testing import CliRunner

import lleap
from lleap.cli.commands import app
from lleap.studies.steady.barriers import choose_barriers, cuts
from lleap.studies.steady.batches import batch_means
from lleap.studies.steady.orders import OrderBook, OrderRows
from lleap.studies.steady.rare_draws import rarity
from lleap.studies.steady.ratios import Pieces

SERIES = models.series((1, 1), [(0.5, 1), (0.6, 1)])


def errors(found, truths):
    return [abs(found.metrics[name].value - truth) / found.metrics[name].stderr for name, truth in truths.items()]


def changed(model, **fields):
    return lleap.Model(**{**dict(model), **fields})


@pytest.mark.parametrize("method", ["classical", "weak", "batch_means"])
def test_every_metric_of_queues_in_series_is_within_four_standard_errors(method):
    """The wait is the sum of exponentials with means of 1 and 1.5, and exceeds w with 3 exp(-2w/3) - 2 exp(-w)."""
    processes = {name: {**dict(each), "cost": 2, "transit_cost": 10} for name, each in SERIES.processes.items()}
    model = changed(
        SERIES,
        parts={"p0": {"policy": "to_order", "holding_cost": 5}, "p1": {"policy": "to_order"}},
        processes=processes,
        demands={"orders": {"part": "p1", "rate": {"poisson": 1}, "due": 3, "backlog_cost": 4}},
    )
    late, lateness = 3 * math.exp(-2) - 2 * math.exp(-3), 4.5 * math.exp(-2) - 2 * math.exp(-3)
    truths = {"mean_wait": 2.5, "mean_backlog": 2.5, "mean_stock:p0": 0.9, "utilisation:s1": 0.6, "produced:p0": 1}
    truths |= {"delivered": 1, "fill_rate": 1 - late, "cost_rate": 4 + 11 + 4.5 + 4 * lateness}
    found = lleap.steady(model, method=method, metrics=list(truths), tolerance="8%", seed=1)
    assert (found.status, found.method) == ("converged", method)
    assert max(errors(found, truths)) < 4 < min(errors(found, {"mean_wait": 3.0, "utilisation:s1": 0.5}))


def test_an_empty_system_begins_a_fifth_of_the_orders():
    found = lleap.steady(SERIES, method="classical", tolerance="5%", seed=1)
    assert found.cycles / found.length == pytest.approx(0.5 * 0.4, rel=0.05)


def test_a_long_busy_line_regenerates_weakly():
    found = lleap.steady(models.series((1, 1), [(0.7, 0.01)] * 10), tolerance="5%", seed=1)
    assert (found.method, list(found.barriers)[:2]) == ("weak", ["processes.s0", "processes.s1"])
    assert found.cycles > 100 * max(found.classical_cycles, 1)


def test_no_cut_lies_between_orders_that_overtake(monkeypatch):
    """No earlier order arrives after the barrier and no later one before it, which are Poisson counts."""
    taken, take = [], OrderBook.take
    monkeypatch.setattr(OrderBook, "take", lambda *given, **most: taken.append(take(*given, **most)) or taken[-1])
    model = models.series((1, 1), [(1, 1)])
    model = changed(model, processes={"ship": {"outputs": {"p0": 1}, "lead_time": {"uniform": [2, 5]}}})
    found = lleap.steady(model, method="weak", metrics="cost_rate", seed=1)
    times, cleared, reached = (np.concatenate([getattr(each, key) for each in taken]) for key in OrderRows._fields[:3])
    (barrier,) = found.barriers.values()
    share = np.mean((cleared < barrier) & (barrier <= reached))
    expected = math.exp(-((barrier - 2) ** 2 + (5 - barrier) ** 2) / 6) * (5 - barrier) / 3
    assert (2 <= barrier < 4, len(times) > 10_000) == (True, True)
    assert share == pytest.approx(expected, rel=0.05)


def test_barriers_by_hand():
    cleared = np.array([[-1, 1], [-1, 2], [-1, 2.5], [-1, 7], [1, 2], [-1, -1]], float)
    reached = np.array([[0, 3], [0, 4], [0, 5], [0, 8], [0, 9], [0, 1]], float)
    orders = OrderRows(np.arange(6.0), cleared, reached, np.zeros((6, 2)))
    assert choose_barriers(orders).tolist() == [0, 2.75]
    assert np.flatnonzero(cuts(orders, np.array([0, 2.75]))).tolist() == [0, 1, 2]
    assert np.flatnonzero(cuts(orders, np.zeros(2))).tolist() == [5]


def test_the_covariance_of_neighbouring_cycles():
    """Amounts of 3, 3, 1, 1 over lengths of 1 leave residuals of 1, 1, -1, -1."""
    pieces = Pieces(np.array([[0, 0], [3, 1], [6, 2], [7, 3], [8, 4]], float))
    assert (*pieces.value, *pieces.variance, *pieces.covariance) == pytest.approx((2, 4 / 3 / 4, 1 / 16))


def test_a_start_that_is_off_is_cut():
    noise = np.random.default_rng(1).normal(10, 1, 1024) + 50 * (np.arange(1024) < 100)
    times = np.arange(1025.0)
    found, warmup = batch_means(times, np.transpose([np.append(0, noise.cumsum()), times]), 0, 0.95)
    assert (warmup, abs(found.value[0] - 10) < 4 / 30) == (128, True)


def test_other_models_take_batch_means_and_counts_are_rates():
    found = lleap.steady("two-machine-blocking", seed=1)
    assert (found.method, found.status) == ("batch_means", "converged")
    assert max(errors(found, {"produced:done": (1 - 0.8**4) / (1 - 0.8**5)})) < 4


def test_too_few_cycles_lead_to_batch_means():
    assert lleap.steady(models.series((1, 1), [(0.7, 1)] * 9), tolerance="30%", seed=1).method == "batch_means"


def test_a_model_without_chance():
    """The stock falls from 9 to 0 by one a day."""
    parts = {"a": {"stock": 500, "policy": {"reorder_point": -1, "quantity": 10}}}
    model = lleap.Model(
        horizon=5, parts=parts, processes={"buy": {"outputs": {"a": 1}}}, demands={"d": {"part": "a", "every": 1}}
    )
    found = lleap.steady(model, seed=1)
    assert (found.status, found.metrics["mean_stock:a"].value) == ("converged", pytest.approx(4.5, rel=0.002))


def two_steps(first, second, **fields):
    processes = {
        "fill": {"outputs": {"a": 1}, "rate": first},
        "use": {"inputs": {"a": 1}, "outputs": {"b": 1}} | second,
    }
    return lleap.Model(horizon=100, parts={"a": {}, "b": {}}, processes=processes, **fields)


@pytest.mark.parametrize(
    ("model", "cause"),
    [
        (models.series((1, 1), [(1.01, 1)]), 'The load on "s0" is 101%'),
        (models.series((1, 1), [(1, 1)]), 'The load on "s0" is 100%'),
        (two_steps({"poisson": 1}, {"rate": {"poisson": 1}}), "a queue grows without end"),
        (two_steps({"poisson": 2.2}, {"rate": 2, "lot_size": 2}), 'The stock of "a" grows without end'),
        (two_steps(1, {"rate": 2}, metrics=["mean_stock:b"]), 'The stock of "b" grows without end'),
        (
            changed(
                SERIES,
                disruptions={
                    "fault": {"process": "s1", "duration": 1, "every": {"exponential": 1}},
                    "more": {"process": "s1", "duration": 5, "every": 5},
                },
            ),
            'the backlog of "orders"',
        ),
        ("push", "Nothing supplies"),
        (
            changed(
                models.products([0.82], [5000]),
                disruptions={"fault": {"resource": "machine", "duration": 200, "every": 800}},
            ),
            "102%, with its breakdowns",
        ),
        (
            lleap.Model(
                horizon=9,
                parts={"pallet": {"stock": 20}},
                processes={
                    "trip": {
                        "inputs": {"pallet": 1},
                        "rate": 1,
                        "outcomes": [{"probability": 0.9999, "outputs": {"pallet": 1}}, {"probability": 0.0001}],
                    }
                },
            ),
            'The loop through "trip" loses material',
        ),
    ],
)
def test_growth_without_end_is_no_steady_state(model, cause):
    found = lleap.steady(model, seed=1)
    assert (found.status, found.method, cause in found.no_steady_state) == ("unreliable", None, True)
    assert all(math.isnan(each.value) for each in found.metrics.values())


def test_a_stock_that_wanders_is_not_steady():
    """Two machines together match the demand, so the stock is a random walk that has yet to reach zero."""
    model = models.products([1.0], [5000])
    processes = {name: {"outputs": {"p0": 1}, "rate": {"poisson": 0.5}, "mode": "push"} for name in "ab"}
    model = changed(model, parts={"p0": {"stock": 5000}}, processes=processes, resources={})
    found = lleap.steady(model, metrics="fill_rate", max_seconds=1.5, seed=1)
    assert found.status == "unreliable"


def test_a_run_waits_for_a_rare_long_job():
    rare = {"outputs": {"p0": 1}, "cycle_time": {"discrete": {0.5: 10**7, 10**5: 1}}}
    model = changed(models.series((1, 1), [(1, 1)]), processes={"s0": rare})
    assert lleap.steady(model, tolerance="5%", max_seconds=1, seed=1).status == "unreliable"
    assert rarity(lleap.Distribution(discrete={0: 99, 7: 1})) == pytest.approx(100)


def test_a_long_climb_to_a_full_lot_is_not_growth():
    found = lleap.steady(two_steps(1, {"min_lot": 2000}, metrics=["mean_stock:a"]), tolerance="5%", seed=1)
    assert found.metrics["mean_stock:a"].value == pytest.approx(999.5, rel=0.05)


@pytest.mark.parametrize(
    ("model", "options", "cause"),
    [
        ("bike-shop", {}, "Fix each with --set.*--set frame_lead="),
        ("pull", {}, "comes to an end"),
        (SERIES, {"metrics": "time_to_deliver:5"}, "no long-run average"),
        ("make-to-stock", {"method": "weak"}, '"item" is not made to order'),
    ],
)
def test_refusals(model, options, cause):
    with pytest.raises(lleap.ModelError, match=cause):
        lleap.steady(model, **options)


def test_a_run_that_is_cut_short_says_so():
    slow = changed(SERIES, disruptions={"flood": {"process": "s0", "duration": 5, "every": 1e9}})
    found = lleap.steady(slow, max_seconds=0.2, seed=1)
    assert (found.status, "the slowest things in the model need" in found.warnings[-1]) == ("unreliable", True)


def test_the_command(tmp_path):
    words = ["steady", "bike-shop", "--set", "frame_lead=20", "--tolerance", "5%", "--seed", "1", "--json"]
    files = ["--report", str(tmp_path / "r.html"), "--table", str(tmp_path / "t.csv")]
    first, again = (json.loads(CliRunner().invoke(app, each).stdout) for each in (words + files, words))
    assert first | {"seconds": 0} == again | {"seconds": 0}
    assert (first["status"], set(first["metrics"]["cost_rate"])) == ("converged", {"value", "stderr", "low", "high"})
    assert "In the long run, the fill rate" in (tmp_path / "r.html").read_text(encoding="utf-8")
