"""Plans whose optimum is worked by hand."""

import json
import math

import numpy as np
import pandas as pd
import pytest
from random_networks import FEATURES, random_models
from typer.testing import CliRunner

import lleap
from lleap.cli.commands import app
from lleap.model.replication import ARRIVED, ENDED, ORDERED, PLACED, STARTED
from lleap.studies.plan.trial import finished_lots


def shop(part=(), buy=(), sales=(), **fields):
    """10, 30 and 20 are ordered on days 2, 4 and 6."""
    return {
        "horizon": 8,
        "parts": {"a": {"holding_cost": 1, "policy": "to_order", **dict(part)}},
        "processes": {"buy": {"outputs": {"a": 1}, "lead_time": 2, "cost": 3, **dict(buy)}},
        "demands": {
            "sales": {"part": "a", "at": [2, 4, 6], "quantity": [10, 30, 20], "backlog_cost": 9, **dict(sales)}
        },
    } | fields


def with_process(fields, **processes):
    return fields | {"processes": fields["processes"] | processes}


TEN_A_DAY = {"cycle_time": 1, "lot_size": 10, "lead_time": 0}
AIR = {"outputs": {"a": 1}, "lead_time": 1, "cost": 5}
TWO_STAGES = {
    "parts": {"a": {"holding_cost": 1}, "raw": {"holding_cost": 0.25, "stock": 20}},
    "processes": {
        "buy": {"outputs": {"raw": 1}, "lead_time": 1, "cost": 1, "schedule": {}},
        "make": {"inputs": {"raw": 2}, "outputs": {"a": 1}, "cost": 3, "transit_cost": 0.5, "lead_time": 2},
    },
}
BY_HAND = {
    "just in time": (shop(), 180, {"buy": {0: 10, 2: 30, 4: 20}}),
    # Every day from 0 to 5 makes ten, and ten wait through days 1, 3 and 5, and ten more through day 2 and day 3.
    "ahead of a capacity": (shop(buy=TEN_A_DAY), 180 + 50, {"buy": dict.fromkeys(range(6), 10)}),
    # Five a day arrive every fifth of a day, and wait 0.4 days on average for the day to end.
    "a rate": (
        shop(buy={"rate": 5, "lead_time": 0}, sales={"quantity": [5, 5, 5]}),
        45 + 6,
        {"buy": {1: 5, 3: 5, 5: 5}},
    ),
    "late at first": (shop(buy={"lead_time": 3}), 180 + 90, {"buy": {0: 10, 1: 30, 3: 20}}),
    "time allowed": (shop(buy={"lead_time": 3}, sales={"due": 1}), 180, None),
    "lost at first": (
        shop(buy={"lead_time": 3}, sales={"unmet": "lost", "lost_cost": 7}),
        150 + 70,
        {"buy": {1: 30, 3: 20}},
    ),
    "not worth serving": (shop(sales={"unmet": "lost", "lost_cost": 2}), 120, {"buy": {}}),
    "air at first": (
        with_process(shop(part={"policy": None}, buy={"lead_time": 3, "schedule": {}}), air=AIR | {"schedule": {}}),
        150 + 50,
        {"buy": {1: 30, 3: 20}, "air": {1: 10}},
    ),
    "stock and runs under way": (
        shop(part={"stock": 5}, buy={"under_way": {1: 15}}),
        120 + 5 + 20 + 10 + 10,
        {"buy": {2: 20, 4: 20}},
    ),
    "two stages": (shop(**TWO_STAGES), 100 + 180 + 60, {"buy": {1: 60, 3: 40}, "make": {0: 10, 2: 30, 4: 20}}),
    "a shutdown": (
        shop(disruptions={"holiday": {"process": "buy", "start": 2, "duration": 1.5}}),
        180 + 30,
        {"buy": {0: 10, 1: 30, 4: 20}},
    ),
    # Stock and what is under way may be 30, so the order for day 6 cannot leave before day 4.
    "little room": (
        shop(part={"capacity": 30}, buy={"lead_time": 3}, sales={"at": [3, 4, 6], "quantity": [0, 30, 20]}),
        150 + 180,
        None,
    ),
    "a cycle of three days": (
        shop(buy={"cycle_time": 3, "lot_size": 100, "lead_time": 0}, sales={"at": [7], "quantity": [100]}),
        300,
        {"buy": {4: 100}},
    ),
    # The opening stock goes to the customer of day 2, however little that one matters.
    "no rationing": (
        shop(
            part={"stock": 10},
            demands={
                "cheap": {"part": "a", "at": [2], "quantity": 10, "unmet": "lost", "lost_cost": 0.1},
                "dear": {"part": "a", "at": [3], "quantity": 10, "unmet": "lost", "lost_cost": 100},
            },
        ),
        20 + 30,
        {"buy": {1: 10}},
    ),
    "the first in the file is served first": (
        shop(
            demands={
                "cheap": {"part": "a", "at": [3], "quantity": 10, "unmet": "lost", "lost_cost": 1},
                "dear": {"part": "a", "at": [3], "quantity": 10, "unmet": "lost", "lost_cost": 100},
            },
        ),
        60,
        {"buy": {1: 20}},
    ),
    "half a day": (shop(buy={"lead_time": 1.5}), 180, {"buy": {0.5: 10, 2.5: 30, 4.5: 20}}),
    "orders within a period": (shop(sales={"at": [2.5, 4.5, 6.5]}), 180 + 30, {"buy": {0: 10, 2: 30, 4: 20}}),
    "the policy's order cost": (shop(part={"policy": {"base_stock": 0, "order_cost": 4}}), 192, None),
}


def schedules(found):
    return {name: dict(process.schedule) for name, process in found.model.processes.items()}


@pytest.mark.parametrize("case", BY_HAND)
def test_program_simulation_and_hand_agree(case):
    fields, cost, plan = BY_HAND[case]
    found = lleap.plan(lleap.Model(**fields), period=1)
    again = lleap.simulate(found.model, metrics="total_cost").metrics["total_cost"].value
    assert (found.objective, found.metrics["total_cost"].value, again) == pytest.approx((cost, cost, cost))
    assert plan is None or schedules(found) == plan


def test_two_products_share_a_resource():
    """Only ten fit into the last day, so the cheaper to hold is made a day before."""
    make = {"resource": "press", "cycle_time": 1, "lot_size": 10}
    model = lleap.Model(
        horizon=5,
        resources={"press": 1},
        parts={"a": {"holding_cost": 1}, "b": {"holding_cost": 2}},
        processes={name: make | {"outputs": {name: 1}} for name in "ab"},
        demands={name: {"part": name, "at": [4], "quantity": 10, "backlog_cost": 50} for name in "ab"},
    )
    found = lleap.plan(model)
    assert (found.metrics["total_cost"].value, schedules(found)) == (10, {"a": {2: 10}, "b": {3: 10}})


@pytest.mark.parametrize(
    "fixed", [{"buy": {"lot_cost": 50}}, {"part": {"policy": {"base_stock": 0, "order_cost": 50}}}]
)
def test_exact_lots_join_orders(fixed):
    """By Wagner and Whitin: 20 held for two days cost less than a lot, and 30 cost more."""
    found = lleap.plan(lleap.Model(**shop(**fixed)), exact_lots=True)
    assert (found.objective, found.metrics["total_cost"].value) == pytest.approx((180 + 100 + 40,) * 2)
    assert schedules(found)["buy"] == {0: 10, 2: 50}


@pytest.mark.parametrize("exact_lots", [False, True])
def test_an_oven_is_not_ordered_while_it_is_in_use(exact_lots):
    """Each lot covers three days, so a third of it waits one day and a third two."""
    sales = {"at": list(range(3, 12)), "quantity": 25}
    fields = shop(buy={"cycle_time": 3, "lot_size": 100, "lead_time": 0}, sales=sales, horizon=14)
    found = lleap.plan(lleap.Model(**fields), exact_lots=exact_lots)
    assert (found.metrics["total_cost"].value, schedules(found)) == (675 + 225, {"buy": {0: 75, 3: 75, 6: 75}})


def test_the_usual_period_suits_orders_and_stores():
    small = shop(
        part={"capacity": 10}, buy={"lead_time": 0}, demands={"d": {"part": "a", "rate": 40, "backlog_cost": 9}}
    )
    cases = shop(), shop(sales={"at": [2.5, 4, 6]}), small
    assert [lleap.plan(lleap.Model(**each), delay_quantile=0.9).period for each in cases] == [1, 0.5, 0.1]
    assert any("Shorten the period" in each for each in lleap.plan(lleap.Model(**small), period=1).warnings)


def test_a_saving_that_is_only_put_off_is_none():
    """The last order costs 60 to meet, and 40 to leave waiting."""
    fields = shop(part={"policy": None}, buy={"schedule": {0: 10, 2: 30, 4: 20}}, sales={"backlog_cost": 1})
    found = lleap.plan(lleap.Model(**fields))
    assert (found.differences["total_cost"].value, found.left_undone, found.is_better) == (-20, 60, False)


def test_rounding_up_reaches_the_suppliers():
    """Lots of 25 take 50 each, and the opening stock is 20."""
    fields = shop(**TWO_STAGES, sales={"at": [3, 4, 6]})
    found = lleap.plan(
        lleap.Model(**with_process(fields, make=fields["processes"]["make"] | {"min_lot": 25, "lot_size": 25}))
    )
    assert schedules(found) == {"buy": {0: 30, 1: 50, 3: 50}, "make": {1: 25, 2: 25, 4: 25}}
    assert found.metrics["fill_rate"].value == 1


def test_the_lots_of_a_log_by_hand():
    """Process 0 pushes. Process 1 joins two orders in a lot, which the next overtakes, and leaves one unfinished."""
    log = [
        (STARTED, 0, 0, 0, 1), (ORDERED, 1, 1, 0, 1), (PLACED, 1, 1, 0, 9), (ORDERED, 1, 2, 1, 3),
        (STARTED, 1, 3, 0, 2), (ENDED, 0, 4, 0, 1), (ARRIVED, 0, 4, 0, 1), (ENDED, 1, 5, 0, 2),
        (STARTED, 1, 5, 2, 1), (ENDED, 1, 6, 2, 1), (STARTED, 1, 6, 3, 1), (ARRIVED, 1, 7, 2, 1),
        (ARRIVED, 1, 9, 0, 2),
    ]  # fmt: skip
    assert finished_lots(np.array(log, float)).T.tolist() == [
        [0, 1, 0, 4, 0, 0],
        [1, 2, 1, 2, 4, 3],
        [1, 1, 3, 1, 1, 5],
    ]
    assert finished_lots(np.empty((0, 5))).shape == (6, 0)


def test_a_delay_is_its_quantile():
    model = lleap.Model(**shop(buy={"lead_time": {"discrete": {1: 7, 2: 3}}}))
    assert [lleap.plan(model, delay_quantile=q, seed=1).delays["buy"] for q in (0.5, "90%")] == [1, 2]


def test_a_delay_that_grows_with_the_load_is_learnt():
    """The policy's lots of 5 take 1.5 days, and the plan's of 20 take 3."""
    fields = shop(buy={"lead_time": 1, "lead_time_per_run": 0.1}, sales={"at": [4, 6], "quantity": 20})
    fields["parts"]["a"]["policy"] = None
    fields["processes"]["buy"]["schedule"] = {0: 5}
    found = lleap.plan(lleap.Model(**fields), delay_quantile=0.9)
    assert (found.delays["buy"], found.metrics["total_cost"].value) == (3, 120)
    assert [(each.number, each.ending) for each in found.iterations[2:]] == [(2, None), (3, "settled")]


def test_a_peak_is_built_ahead():
    found = lleap.plan("plan-peak", delay_quantile=0.9, seed=1, workers=1)
    built = sum(runs for time, runs in found.model.processes["build"].schedule.items() if time < 18)
    assert built >= 18 * 20 + 5 * 140 - 80 - 4 * 50  # all that the season itself has no time for
    assert found.is_better
    assert found.metrics["total_cost"].high < found.policies["total_cost"].low / 4


def test_a_plan_cannot_beat_a_good_policy_for_random_demand(tmp_path):
    """Buying to order, with no lead time, leaves neither stock nor backlog."""
    fields = shop(buy={"lead_time": 0}, sales={"quantity": {"integers": [0, 40]}})
    lleap.save(lleap.Model(**fields), tmp_path / "shop.yaml")
    done = CliRunner().invoke(app, ["plan", str(tmp_path / "shop.yaml"), "--seed", "1", "--workers", "1"])
    assert (done.exit_code, "The plan is no better than the policies: it costs" in done.output) == (0, True)


def test_a_shortage_without_a_price_is_no_saving():
    fields = shop(part={"stock": 60, "policy": {"base_stock": 60}}, sales={"backlog_cost": 0})
    assert lleap.plan(lleap.Model(**fields)).metrics["fill_rate"].value == 1
    fields["demands"]["sales"]["quantity"] = {"integers": [0, 40]}
    fields["parts"]["a"]["stock"] = 30
    found = lleap.plan(lleap.Model(**fields), seed=1, workers=1)
    assert (found.differences["total_cost"].high < -found.left_undone, found.is_better) == (True, False)


@pytest.mark.parametrize(
    ("fields", "options", "cause"),
    [
        (shop(part={"holding_cost": 0}, buy={"cost": 0}, sales={"backlog_cost": 0}), {}, "has no costs"),
        (shop(demands={}), {}, "Nothing is ordered"),
        (shop(part={"stock": 20, "capacity": 15}, buy={"under_way": {1: 3}}), {}, '"a" exceed its capacity by 8'),
        (
            shop(part={"policy": None}, buy={"outputs": {}, "inputs": {"a": 1}}, sales={"backlog_cost": 0}),
            {},
            'nothing supplies "a"',
        ),
        (shop(), {"period": 9}, "longer than the horizon"),
        (shop(), {"period": 1e-9}, "unknowns"),
        (shop(), {"delay_quantile": 90}, "Give a share from 0 to 1"),
    ],
)
def test_refusals_name_the_cause(fields, options, cause):
    with pytest.raises(lleap.ModelError, match=cause):
        lleap.plan(lleap.Model(**fields), **options)


@pytest.mark.slow
def test_any_network_gives_a_model_that_runs(tmp_path):
    planned = 0
    for _, model in random_models(
        lambda luck: [each for each in FEATURES if luck.random() < 0.25], range(25), chance=False
    ):
        try:
            found = lleap.plan(model, delay_quantile=0.9)
        except lleap.ModelError:
            continue
        lleap.save(found.model, tmp_path / "planned.yaml")
        cost = lleap.simulate(tmp_path / "planned.yaml", metrics="total_cost").metrics["total_cost"].value
        assert math.isclose(cost, found.metrics["total_cost"].value)
        planned += 1
    assert planned >= 10


def test_the_command_writes_model_table_and_report(tmp_path):
    fields = shop(part={"policy": {"base_stock": "$target"}}, buy=TEN_A_DAY, parameters={"target": 5})
    lleap.save(lleap.Model(**fields), source := tmp_path / "shop.yaml")
    files = {"-o": tmp_path / "planned.yaml", "--table": tmp_path / "plan.csv", "--report": tmp_path / "plan.html"}
    words = ["plan", str(source), "--json", *(str(each) for pair in files.items() for each in pair)]
    assert json.loads(CliRunner().invoke(app, words).stdout)["metrics"]["total_cost"]["value"] == 230
    assert lleap.check(files["-o"]).warnings == ()
    assert pd.read_csv(files["--table"]).to_numpy().tolist() == [["buy", day, 10] for day in range(6)]
    page = files["--report"].read_text(encoding="utf-8")
    assert all(title in page for title in ("Total cost by iteration", "The plan over time", "Load against capacity"))
    assert CliRunner().invoke(app, ["plan", str(source), "-o", str(source)]).exit_code == 2
