"""Long-run averages against queueing theory, and the cuts of weak regeneration by hand."""

import json
import math

import numpy as np
import pytest
import queueing_models as models
from typer.testing import CliRunner

import lleap
from lleap.cli.commands import app
from lleap.execution import ground_truth
from lleap.execution.context import Execution
from lleap.studies.steady import long_run
from lleap.studies.steady.barriers import choose_barriers, cuts
from lleap.studies.steady.batches import batch_means
from lleap.studies.steady.orders import OrderBook, OrderRows
from lleap.studies.steady.question import read_question
from lleap.studies.steady.rare_draws import rarity
from lleap.studies.steady.ratios import Ledger, Pieces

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


@pytest.mark.parametrize("suppliers", [1, 4])
def test_cycles_add_up_to_what_the_engine_tallies(suppliers):
    """Orders of several units and kinds, with lots that overtake. The sums end when the system is empty."""
    bought = [f"raw{place}" for place in range(suppliers)]
    processes = {f"buy {name}": {"outputs": {name: 1}, "lead_time": {"uniform": [0, 2]}} for name in bought}
    shop = {"resource": "shop", "cycle_time": {"exponential": 0.4}, "cost": 1, "transit_cost": 2}
    processes["make a"] = {"inputs": dict.fromkeys(bought, 2), "outputs": {"a": 1}, **shop}
    processes["make b"] = {"inputs": {"a": 1}, "outputs": {"b": 1}, "lead_time": 0.12345, **shop}
    model = lleap.Model(
        horizon=10,
        parts={name: {"policy": "to_order", "holding_cost": 1} for name in (*bought, "a", "b")},
        resources={"shop": 2},
        processes=processes,
        demands={
            "of a": {"part": "a", "every": {"exponential": 5}, "quantity": 3, "due": 2, "backlog_cost": 3},
            "of b": {"part": "b", "rate": {"poisson": 0.3}, "due": 2.5},
        },
    )
    metrics = ["cost_rate", "fill_rate", "mean_wait:of b", "mean_stock:raw0", "utilisation:make b", "produced:raw0"]
    question = read_question(Execution(1, 1).study(model, metrics), True)
    run = long_run.LongRun(question, lambda: False, logged=True)
    book = OrderBook(question.study.model, question.study.metrics, run.clock)

    def follow(until):
        while run.now < until:
            run.step_towards(until)
            book.note(run.take_log(), run.now)
            yield book.take(0)

    orders = OrderRows(*map(np.concatenate, zip(*follow(10_000), strict=True)))
    last = np.flatnonzero(cuts(orders, np.zeros(len(book.stages))))[-1]
    again, end = long_run.LongRun(question, lambda: False, logged=False), orders.times[last] - 1 / run.clock.unit
    while again.now < end:
        again.step_towards(end)
    above, below = np.split(again.figures()[: book.columns], 2)
    sums = np.split(orders.amounts[:last].sum(axis=0), 2)
    assert last > 4_000
    assert sums[0] == pytest.approx(above, rel=1e-9)
    assert sums[1] == pytest.approx(below, abs=2 * orders.times[0] + 1e-3)  # no order has the time before the first


def test_an_order_that_comes_just_when_due_is_on_time():
    """The time is no whole number of ticks. An order is on time if it finds the server free, as 1 - load do."""
    exactly = 0.512345678
    model = changed(
        models.series((1, 1), [(1, 1)]),
        processes={"s0": {"outputs": {"p0": 1}, "cycle_time": exactly}},
        demands={"orders": {"part": "p0", "rate": {"poisson": 1}, "due": exactly}},
    )
    found = lleap.steady(model, method="classical", metrics="fill_rate", seed=1)
    assert max(errors(found, {"fill_rate": 1 - exactly})) < 4 < min(errors(found, {"fill_rate": 0.45}))


@pytest.mark.slow
def test_simpy_gives_the_same_answer(monkeypatch):
    found = lleap.steady(SERIES, tolerance="5%", seed=1)
    monkeypatch.setattr(ground_truth, "missing_features", lambda *_: ["anything"])
    assert lleap.steady(SERIES, tolerance="5%", seed=1).metrics == found.metrics


def test_a_run_that_meets_its_horizon_ends_with_what_it_has(monkeypatch):
    for name in ("_NEAREST_HORIZON", "_USUAL_HORIZON"):
        monkeypatch.setattr(long_run, name, 2.0**18)
    found = lleap.steady(SERIES, metrics="mean_wait", tolerance="0.01%", seed=1)
    assert (found.status, "as far as its clock can count" in found.warnings[-1]) == ("out_of_time", True)
    assert max(errors(found, {"mean_wait": 2.5})) < 4


def test_a_cycle_of_many_digits_is_not_moved_to_round_times():
    """By Pollaczek and Khinchine. Its ends lie near enough to whole times to be taken for them on a coarse clock."""
    cycle = 0.8123457
    model = changed(models.series((1, 1), [(1, 1)]), processes={"s0": {"outputs": {"p0": 1}, "cycle_time": cycle}})
    found = lleap.steady(model, metrics="mean_wait", tolerance="3%", seed=1)
    truth = cycle + cycle**2 / (2 * (1 - cycle))
    assert max(errors(found, {"mean_wait": truth})) < 4 < min(errors(found, {"mean_wait": 1.1 * truth}))


def test_short_times_get_fine_ticks_or_a_warning():
    def with_cycle(time):
        model = changed(models.series((1, 1), [(1, 1)]), processes={"s0": {"outputs": {"p0": 1}, "cycle_time": time}})
        return lleap.steady(model, metrics="mean_wait", seed=1)

    assert with_cycle(1 / 86_400).metrics["mean_wait"].value == pytest.approx(1 / 86_400, rel=0.002)
    assert any('may round the times of "s0"' in each for each in with_cycle(1e-8).warnings)


def test_a_full_ledger_keeps_every_other_row():
    ledger = Ledger(4, 1)
    ledger.add(np.arange(3.0)[:, None])
    ledger.add(np.arange(3.0, 11)[:, None])
    assert (ledger.stride, ledger.rows.ravel().tolist()) == (4, [0, 4, 8])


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
