"""Lots that can never fill. Each verdict is worked by hand, and a run bears it out."""

import pytest

import lleap
from lleap.studies.run.view import lines


def store(policy, unmet="lost", stock=50, quantity=5, **buy):
    return lleap.Model(
        horizon=400,
        warmup=300,
        parts={"p": {"stock": stock, "policy": policy}},
        processes={"buy": {"outputs": {"p": 1}, "lead_time": 2, "min_lot": 100} | buy},
        demands={"c": {"part": "p", "every": 1, "quantity": quantity, "unmet": unmet}},
        metrics=["produced:p"],
    )


def oven(dough, **processes):
    bake = {"inputs": {"dough": 1}, "outputs": {"p": 1}, "cycle_time": 1, "lot_size": 8, "min_lot": 8}
    return lleap.Model(
        horizon=30,
        parts={"dough": dough, "p": {}},
        processes={"bake": bake} | (processes or {"mix": {"outputs": {"dough": 1}, "rate": 2}}),
        metrics=["produced:p"],
    )


def two_stages(kept):
    """The shop waits for at most 20, so the depot has at most 20 more than its base stock on order."""
    return lleap.Model(
        horizon=200,
        parts={"p": {"policy": {"base_stock": kept}}, "shelf": {"stock": 20, "policy": {"base_stock": 20}}},
        processes={
            "buy": {"outputs": {"p": 1}, "lead_time": 2, "min_lot": 100},
            "ship": {"inputs": {"p": 1}, "outputs": {"shelf": 1}, "lead_time": 1},
        },
        demands={"c": {"part": "shelf", "every": 1, "quantity": 5, "unmet": "lost"}},
        metrics=["produced:p"],
    )


BACK = {"back": {"inputs": {"p": 1}, "outputs": {"dough": 1}, "rate": 1}}
UP_TO_50 = {"reorder_point": 30, "order_up_to": 50}
STALLED = {
    "up to less": (store(UP_TO_50), 'its min_lot is 100, but the policy of "p" never has more than 50 on order'),
    "base stock": (store({"base_stock": 99}), "more than 99 on order"),
    "two orders of 40": (store({"reorder_point": 50, "quantity": 40}), "more than 80 on order"),
    "one order at a time": (store({"reorder_point": 90, "quantity": 60, "watch": "stock"}, "backlog"), "more than 60"),
    "runs of 10": (store({"base_stock": 500}, outputs={"p": 10}), "more than 50 on order"),
    "too little demand": (store("to_order", "backlog", 0, min_lot=3000), "more than 2,000 on order"),
    "from 30 to 120": (store({"reorder_point": 30, "order_up_to": 120}, stock=120), "stop for good: with 90 on order"),
    "a remainder": (store({"reorder_point": 10, "quantity": 120}, lot_size=100), "stop for good: with 20 on order"),
    "a schedule": (store(None, schedule={0: 30, 9: 30}), "its schedule orders only 60"),
    "the end of a schedule": (store(None, schedule={0: 150}, lot_size=100), "The last 50 of the runs"),
    "upstream": (two_stages(79), "more than 99 on order"),
    "no room": (oven({"capacity": 7}), 'min_lot of 8 takes 8 of "dough", which has a capacity of 7'),
    "too little kept": (oven({"policy": {"base_stock": 7}}), "whose policy keeps at most 7"),
    "too few tokens": (oven({"stock": 7}, **BACK), "of which there are never more than 7"),
}
FLOWING = {
    "a backlog fills the lot": store(UP_TO_50, "backlog"),
    "base stock": store({"base_stock": 100}),
    "two orders of 50": store({"reorder_point": 50, "quantity": 50}),
    "orders of 20 overshoot": store({"reorder_point": 30, "order_up_to": 120}, stock=120, quantity=20),
    "upstream": two_stages(80),
    "room": oven({"capacity": 8}),
    "enough kept": oven({"policy": {"base_stock": 8}}),
    "enough tokens": oven({"stock": 8}, **BACK),
}


def run(model, **options):
    return lleap.simulate(model, seed=1, workers=1, **options)


@pytest.mark.parametrize("case", STALLED)
def test_a_stall_is_foreseen(case):
    model, words = STALLED[case]
    (warning,) = lleap.check(model).warnings
    assert words in warning
    assert "min_lot" in warning
    assert run(model).metrics["produced:p"].value == 0


@pytest.mark.parametrize("case", FLOWING)
def test_a_lot_that_fills_gets_no_warning(case):
    assert lleap.check(FLOWING[case]).warnings == ()
    assert run(FLOWING[case]).metrics["produced:p"].value > 0


@pytest.mark.parametrize("engine", ["des", "exact"])
def test_the_time_shares_name_the_cause(engine):
    """The fourth sale, on day 3, brings the position down to 30."""
    model = lleap.Model(**dict(store(UP_TO_50)) | {"warmup": 0, "horizon": 100})
    result = run(model, engine=engine, time_shares=True)
    shares = result.processes["buy"]
    assert (shares.no_orders, shares.below_min_lot) == pytest.approx((0.03, 0.97))
    assert "For 97% of the time, buy has orders, but fewer than its min_lot." in " ".join(
        " ".join(lines(result)).split()
    )
