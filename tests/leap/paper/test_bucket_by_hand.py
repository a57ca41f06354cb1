"""Each of the paper's algorithms, on a case small enough to work by hand."""

import pytest
from bucket_cases import Scheme, line, step

import lleap

TO_ORDER = {"policy": "to_order"}


def test_a_process_consumes_at_its_rate_and_then_in_whole_runs():
    model = line(horizon=4, stock=11, inputs={"raw": 2})
    assert Scheme(model).stock(1) == {"raw": [11, 7, 3, 1, 1], "good": [0, 2, 4, 5, 5]}


def test_a_run_that_was_begun_in_part_is_finished():
    # Buckets start 0.7 runs each, and four of them leave 0.2 of the last unit.
    assert Scheme(line(stock=3, rate=0.7), "produced:good").values(1) == pytest.approx([3])


def test_a_batch_arrives_evenly_over_a_bucket_one_lead_time_later():
    # Four runs start in [0, 2), and so end in [3, 5).
    assert Scheme(line(horizon=8, stock=4, lead_time=3)).stock(2)["good"] == [0, 0, 2, 4, 4]


def test_the_span_of_a_batch_shortens_as_it_passes():
    # Eight runs start in [0, 1) and end in [1, 5). With a span that kept its length they would give 2, 3.5, 4.6, ...
    model = line(horizon=6, stock=8, rate=8, lead_time={"uniform": [1, 4]})
    assert Scheme(model).stock(1)["good"] == pytest.approx([0, 0, 2, 4, 6, 8, 8])


def test_material_waits_a_bucket_at_each_stage():
    parts = {"a": {"stock": 2}, "b": {}, "c": {}}
    model = lleap.Model(horizon=3, parts=parts, processes={"one": step("a", "b", 2), "two": step("b", "c", 2)})
    assert Scheme(model).stock(1) == {"a": [2, 0, 0, 0], "b": [0, 2, 0, 0], "c": [0, 0, 2, 2]}


@pytest.mark.parametrize(("lead_time", "produced"), [(0, 20), (1, 18), (3, 14), (9.5, 1), (10, 0), (1e9, 0)])
@pytest.mark.parametrize("bucket", [0.1, 3, 4, 10])
def test_the_last_bucket_ends_at_the_horizon(bucket, lead_time, produced):
    assert Scheme(line(lead_time=lead_time), "produced:good", "stock:raw").values(bucket) == pytest.approx(
        [produced, 80]
    )


@pytest.mark.parametrize(("stock", "made"), [(12, [10, 2]), (11, [5, 2]), (3, [1, 1])])
def test_a_part_that_is_short_is_split_evenly_up_to_each_capacity(stock, made):
    parts = {"raw": {"stock": stock}, "a": {}, "b": {}}
    model = lleap.Model(horizon=1, parts=parts, processes={"fast": step("raw", "a", 10), "slow": step("raw", "b", 2)})
    assert Scheme(model, "produced:a", "produced:b").values(1) == made


@pytest.mark.parametrize(
    ("policy", "path"),
    [
        ({"reorder_point": 6, "quantity": 9, "watch": "stock"}, [10, 8, 6, 4, 11, 9, 7, 5, 3, 10]),
        ({"reorder_point": 6, "order_up_to": 10}, [10, 8, 6, 4, 10, 8, 6, 4, 10, 8]),
    ],
)
def test_one_back_order_at_a_time_arrives_after_its_delay(policy, path):
    processes = {"buy": {"outputs": {"raw": 1}, "lead_time": 2}, "make": step("raw", "good", 2)}
    model = lleap.Model(horizon=9, parts={"raw": {"stock": 10, "policy": policy}, "good": {}}, processes=processes)
    assert Scheme(model).stock(1)["raw"] == path


def test_orders_are_projected_upstream_as_in_figure_2():
    model = lleap.Model(
        horizon=100,
        parts={"A": {"stock": 999}, "B": TO_ORDER, "C": {"stock": 999}, "D": TO_ORDER},
        processes={"one": step("A", "B", 10), "two": {"inputs": {"B": 1, "C": 1}, "outputs": {"D": 1}, "rate": 10}},
        demands={part: {"part": part, "at": [0], "quantity": 100} for part in "BD"},
    )
    metrics = ("stock:A", "produced:B", "stock:C", "produced:D", "delivered")
    assert Scheme(model, *metrics).values(1) == [999 - 200, 200, 999 - 100, 100, 200]


def test_projection_rounds_up_to_whole_runs_and_counts_the_initial_stock():
    model = lleap.Model(
        horizon=20,
        parts={"raw": TO_ORDER, "good": {"stock": 3, **TO_ORDER}},
        processes={"dig": step(None, "raw", 1), "make": {"inputs": {"raw": 2}, "outputs": {"good": 3}, "rate": 1}},
        demands={"shop": {"part": "good", "at": [0], "quantity": 10}},
    )
    assert Scheme(model, "produced:raw", "produced:good", "stock:good").values(1) == [6, 9, 2]


def pulled_line(demand, horizon=10, rate=4):
    return lleap.Model(
        horizon=horizon,
        parts={"raw": {"stock": 100}, "good": TO_ORDER},
        processes={"make": step("raw", "good", rate)},
        demands={"shop": {"part": "good", **demand}},
    )


def test_a_flagged_process_runs_for_the_whole_of_the_bucket_after_the_order():
    scheme = Scheme(pulled_line({"at": [1], "quantity": 3}), "produced:good", "time_to_deliver:good:3")
    assert scheme.values(2) == [8, 4]


@pytest.mark.parametrize(
    ("demand", "units"),
    [
        ({"every": 2}, 5),
        ({"rate": 0.5, "first": 3}, 4),
        ({"every": 0.1, "until": 0.3}, 3),
        ({"every": 3, "quantity": 1.4}, 6),
        ({"at": [9.5, 2, 10], "quantity": [1, 2, 4]}, 3),
    ],
)
def test_orders_come_as_the_format_says(demand, units):
    model = lleap.Model(horizon=10, parts={"good": {"stock": 99}}, demands={"shop": {"part": "good", **demand}})
    assert Scheme(model, "delivered").values(4) == [units]


@pytest.mark.parametrize(("priority", "left"), [(-1, [0, 6]), (1, [4, 2])])
def test_priority_decides_between_spares_and_production(priority, left):
    model = lleap.Model(
        horizon=10,
        parts={"raw": {"stock": 6}, "good": TO_ORDER},
        processes={"make": step("raw", "good", 1)},
        demands={
            "spare": {"part": "raw", "at": [0], "quantity": 4, "priority": priority},
            "final": {"part": "good", "at": [0], "quantity": 6},
        },
    )
    assert Scheme(model, "delivered:spare", "delivered:final").values(1) == left


def test_a_hybrid_pushes_upstream_and_pulls_downstream():
    model = lleap.Model(
        horizon=10,
        parts={"raw": {"stock": 100}, "half": {}, "good": TO_ORDER},
        processes={"push": step("raw", "half", 3), "pull": step("half", "good", 2)},
        demands={"shop": {"part": "good", "at": [5], "quantity": 4}},
    )
    assert Scheme(model, "produced:half", "stock:half", "time_to_deliver:good:4").values(1) == [30, 26, 7]


def test_stock_is_averaged_over_the_starts_of_buckets():
    assert Scheme(line(horizon=5), "mean_stock:good").values(2) == pytest.approx([(0 * 2 + 4 * 2 + 8 * 1) / 5])


def test_a_time_that_is_never_reached_is_the_horizon():
    scheme = Scheme(line(), "time_to_produce:good:5", "time_to_produce:good:20", "time_to_produce:good:21")
    (leaps,) = scheme.engine.run_coupled(scheme.luck(1), [1])
    assert leaps.values.tolist() == [[3, 10, 10]]
    assert leaps.unreached.tolist() == [[False, False, True]]
