"""Small cases, worked by hand, that the leap gets exactly when events fall on its grid."""

import pytest

import lleap


def leap(metrics, bucket=1, **fields):
    result = lleap.simulate(lleap.Model(**fields), engine="leap", bucket=bucket, metrics=metrics)
    return [mean.value for mean in result.metrics.values()]


def test_the_papers_push_line_makes_357():
    assert lleap.simulate("push", engine="leap", bucket=1).metrics["produced:P8"].value == 357


def test_the_papers_pull_line_delivers_its_300th_at_332_625():
    result = lleap.simulate("pull", engine="leap", bucket=1 / 32)
    assert result.metrics["time_to_deliver:P13:300"].value == pytest.approx(332.625)


def test_orders_explode_through_the_bill_of_materials():
    made = leap(
        [f"produced:{part}" for part in "ABCD"],
        horizon=10,
        parts={part: {"policy": "to_order"} for part in "ABCD"},
        processes={
            "a": {"outputs": {"A": 1}, "lead_time": 1},
            "b": {"inputs": {"A": 1}, "outputs": {"B": 1}, "lead_time": 1},
            "c": {"outputs": {"C": 1}, "lead_time": 1},
            "d": {"inputs": {"B": 1, "C": 1}, "outputs": {"D": 1}, "lead_time": 1},
        },
        demands={f"on {part}": {"part": part, "at": [0], "quantity": 100} for part in "BD"},
    )
    assert made == [200, 200, 100, 100]


@pytest.mark.parametrize(("priority", "delivered"), [(0, [4, 1]), (1, [1, 4])])
def test_claims_of_one_instant_go_by_priority_then_in_the_files_order(priority, delivered):
    order = {"part": "a", "at": [2], "quantity": 4}
    demands = {"first": order, "second": order | {"priority": priority}}
    metrics = ["delivered:first", "delivered:second"]
    assert leap(metrics, horizon=5, parts={"a": {"stock": 5}}, demands=demands) == delivered


def test_what_was_delivered_is_not_taken_back_for_an_urgent_claim():
    demands = {
        "calm": {"part": "a", "at": [1], "quantity": 4},
        "urgent": {"part": "a", "at": [2], "quantity": 4, "priority": 1},
    }
    metrics = ["delivered:calm", "delivered:urgent"]
    assert leap(metrics, horizon=5, parts={"a": {"stock": 5}}, demands=demands) == [4, 1]


def test_stock_waits_for_a_claim_that_lacks_another_input():
    assert leap(
        ["delivered:spares", "stock:frame"],
        horizon=5,
        parts={"frame": {"stock": 3}, "motor": {}, "bike": {"policy": "to_order"}},
        processes={"build": {"inputs": {"frame": 1, "motor": 1}, "outputs": {"bike": 1}}},
        demands={
            "bikes": {"part": "bike", "at": [1], "quantity": 2},
            "spares": {"part": "frame", "at": [2], "quantity": 3},
        },
    ) == [1, 2]


@pytest.mark.parametrize("bucket", [1, 0.5, 2])
def test_a_lot_keeps_its_time_between_points_of_the_grid(bucket):
    # Five are ordered at 2: two go at once, and three when the lot comes at 4.3. Two then stay until 10.
    values = leap(
        ["fill_rate", "mean_wait", "mean_backlog", "mean_stock:a", "time_to_deliver:a:5", "total_cost"],
        bucket,
        horizon=10,
        parts={"a": {"stock": 2, "holding_cost": 1, "policy": {"base_stock": 2, "order_cost": 7}}},
        processes={"buy": {"outputs": {"a": 1}, "lead_time": 2.3, "cost": 3}},
        demands={"d": {"part": "a", "at": [2], "quantity": 5, "due": 1, "backlog_cost": 10}},
    )
    held = 2 * 2 + 2 * 5.7
    assert values == pytest.approx([0.4, 3 * 2.3 / 5, 3 * 2.3 / 10, held / 10, 4.3, held + 7 + 15 + 39])


def test_a_unit_that_comes_just_when_it_is_due_is_on_time():
    assert leap(
        ["fill_rate", "mean_wait"],
        1 / 16,
        horizon=50,
        parts={"a": {"policy": "to_order"}},
        processes={"make": {"outputs": {"a": 1}, "rate": 1, "lead_time": 2}},
        demands={"d": {"part": "a", "every": 4.7, "first": 0.31, "due": 3}},
    ) == pytest.approx([1, 3])


def test_watching_stock_orders_once_until_the_lot_is_in():
    # Stock falls to 2 on day 2, and 4 come on day 5 to leave 3. It is 2 again on day 6; those come on day 9.
    assert leap(
        ["produced:a", "time_to_produce:a:5"],
        horizon=11,
        parts={"a": {"stock": 5, "policy": {"reorder_point": 2, "quantity": 4, "watch": "stock"}}},
        processes={"buy": {"outputs": {"a": 1}, "lead_time": 3}},
        demands={"d": {"part": "a", "every": 1}},
    ) == [8, 9]


def test_nothing_starts_at_the_horizon():
    assert leap(
        ["stock:a", "produced:b"],
        horizon=4,
        parts={"a": {}, "b": {}},
        processes={
            "make": {"outputs": {"a": 1}, "rate": 1},
            "move": {"inputs": {"a": 1}, "outputs": {"b": 1}},
        },
    ) == [1, 3]


def test_a_time_that_is_never_reached_is_the_horizon():
    result = lleap.simulate("push", engine="leap", metrics="time_to_produce:P8:501")
    mean = result.metrics["time_to_produce:P8:501"]
    assert (mean.value, mean.unreached) == (200, 1)


def test_a_missing_feature_is_refused_by_name():
    with pytest.raises(lleap.ModelError, match="an uncertain horizon"):
        leap(["stock:a"], horizon="$end", parameters={"end": {"uniform": [1, 2]}}, parts={"a": {}})


@pytest.mark.parametrize("demand", [{"quantity": {"uniform": [1, 2]}}, {"unmet": "lost"}])
def test_a_run_too_long_to_interrupt_is_refused(demand):
    with pytest.raises(lleap.ModelError, match="larger units"):
        leap(["delivered"], horizon=1, parts={"a": {}}, demands={"d": {"part": "a", "rate": 1e12} | demand})


def test_the_workspace_grows_for_a_long_backlog_and_many_servers():
    # 3,000 orders wait for 100 servers, which turn out 100 at each of the times 10, 20 and 30.
    assert leap(
        ["delivered", "utilisation:make"],
        1 / 1024,
        horizon=30,
        parts={"a": {"policy": {"base_stock": 100}}},
        processes={"make": {"outputs": {"a": 1}, "cycle_time": 10, "servers": 100}},
        demands={"d": {"part": "a", "rate": 1000, "until": 3}},
    ) == pytest.approx([300, 1])


@pytest.mark.parametrize("bucket", [1, 7])
def test_a_wide_bucket_costs_servers_no_capacity(bucket):
    processes = {"make": {"outputs": {"a": 1}, "rate": 10, "servers": 3, "lot_size": 2, "setup_time": 0.05}}
    assert leap(["produced:a"], bucket, horizon=20, parts={"a": {}}, processes=processes) == [3 * 2 * 20 / 0.25]


@pytest.mark.parametrize("server", [{"rate": 10**7}, {"cycle_time": 1e-7}])
def test_steps_take_a_fast_servers_runs_together(server):
    # Singly, these 300 million runs would be refused. Stock grows evenly, and lots and runs each cost 1.
    processes = {"make": {"outputs": {"a": 1}, "servers": 3, "cost": 1, "lot_cost": 1, **server}}
    metrics = ["produced:a", "mean_stock:a", "total_cost", "utilisation:make"]
    assert leap(metrics, horizon=10, parts={"a": {}}, processes=processes) == pytest.approx([3e8, 1.5e8, 6e8, 1])
