"""Each kind of hook on the DES, worked by hand."""

import math
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
from des_cases import build

import lleap
from lleap import Hooks

SHOP = """
    parts: {a: {stock: 2, policy: {base_stock: 2}}}
    processes: {buy: {outputs: {a: 1}, lead_time: 2, cost: 5}}
    demands: {d: {part: a, at: [1, 5], quantity: [1, 4]}}
"""


def run(model, *names, seed=1, **hooks):
    model = build(model) if isinstance(model, str) else model
    return lleap.simulate(model, hooks=Hooks(**hooks), metrics=names, trace=True, seed=seed)


def series(result, kind, name):
    rows = result.trace()
    return dict(rows[(rows.kind == kind) & (rows.name == name)][["time", "value"]].to_numpy().tolist())


def values(result):
    return [mean.value for mean in result.metrics.values()]


def plain(state):
    return state.plain


def spy(seen, read):
    return lambda state: seen.append(read(state)) or state.plain


def test_a_lead_time_follows_the_state():
    rushed = run(SHOP, lead_time={"buy": lambda state: 0.5 if state.backlog["a"] else state.plain})
    assert series(rushed, "stock", "a") == {0: 2, 1: 1, 3: 2, 5: 0, 5.5: 2}


def test_a_lead_time_is_asked_for_when_the_cycle_ends_and_keeps_its_share_for_each_run():
    model = """
        parts: {a: {}}
        processes: {bake: {outputs: {a: 1}, cycle_time: 2, lot_size: 3, lead_time_per_run: 1, schedule: {0: 3}}}
    """
    assert series(run(model, lead_time={"bake": lambda state: state.time / 4}), "stock", "a") == {0: 0, 5.5: 3}


@pytest.mark.parametrize(("start", "lead_time"), [(0.9, 0.1), (0, 0.1 * 3 + 0.7), (0.5, 0.5), (2 / 3, 1 / 3)])
def test_a_hooks_time_falls_on_the_instant_that_it_names(start, lead_time):
    model = f"""
        parts: {{a: {{}}}}
        processes: {{buy: {{outputs: {{a: 1}}, schedule: {{{start}: 1}}}}}}
        demands: {{d: {{part: a, at: [1], unmet: lost}}}}
    """
    assert values(run(model, "lost", "mean_stock:a", lead_time={"buy": lambda _: lead_time})) == [0, 0]


def test_a_cost_is_the_price_of_each_run_in_the_lot():
    discount = {"buy": lambda state: 3 if state.lot >= 4 else state.plain}
    assert values(run(SHOP, "total_cost", "cost_rate", cost=discount)) == [1 * 5 + 4 * 3, 1.7]
    assert values(run(SHOP + "    warmup: 5", "total_cost", cost=discount)) == [4 * 3]


@pytest.mark.parametrize("price", [np.float32(2), np.int64(2), np.where(True, 2, 3), Fraction(2), Decimal(2)])
def test_a_hook_may_return_any_kind_of_number(price):
    assert values(run(SHOP, "total_cost", cost={"buy": lambda _: price})) == [10]


def test_a_cost_hook_brings_the_cost_into_the_default_metrics():
    assert run(SHOP.replace(", cost: 5", ""), cost={"buy": lambda _: 2}).metrics["total_cost"].value == 10


def test_an_ordering_rule_decides_the_units_and_pays_for_each_order():
    model = SHOP.replace("base_stock: 2", "base_stock: 2, order_cost: 100")
    result = run(model, "total_cost", order={"a": lambda state: 2.5 if state.position["a"] < 2 else 0})
    assert series(result, "starts", "buy") == {1: 3, 5: 3}
    assert values(result) == [2 * 100 + 6 * 5]


def test_a_continuous_rule_is_called_at_the_start_and_after_each_change_to_its_part():
    seen = []
    run(SHOP, order={"a": spy(seen, lambda s: (s.time, s.stock["a"], s.position["a"], s.backlog["a"], s.plain))})
    assert seen == [
        (0, 2, 2, 0, 0),
        *[(1, 2, 1, 0, 1), (1, 1, 2, 0, 0)],  # claimed, then taken
        (3, 2, 2, 0, 0),
        *[(5, 2, -2, 2, 4), (5, 0, 2, 2, 0)],
        *[(7, 4, 2, 0, 0), (7, 2, 2, 0, 0)],  # arrived, then taken
    ]


def test_a_periodic_rule_is_called_once_at_each_review_even_if_nothing_changed():
    model = SHOP.replace("base_stock: 2", "base_stock: 2, review_every: 2.5").replace("lead_time: 2", "lead_time: 0")
    assert series(run(model, order={"a": lambda _: 1}), "starts", "buy") == {0: 1, 2.5: 1, 5: 1, 7.5: 1}


def test_a_policy_that_watches_stock_waits_for_the_rules_last_order():
    model = """
        parts: {a: {policy: {reorder_point: 9, quantity: 1, watch: stock, review_every: 1}}}
        processes: {buy: {outputs: {a: 1}, lead_time: 4}}
    """
    result = run(model, order={"a": lambda state: 2 if state.time == 1 else state.plain})
    assert series(result, "starts", "buy") == {0: 1, 1: 2, 5: 1, 9: 1}


def test_the_state_shows_runs_and_parameters():
    model = """
        parameters: {knob: 7, drawn: {uniform: [3, 3]}, same: $drawn}
        parts: {a: {}}
        processes: {make: {outputs: {a: 1}, rate: 1, lead_time: 5, schedule: {0: 2}}}
    """
    seen = []
    read = spy(seen, lambda s: (s.name, s.lot, s.waiting["make"], s.under_way["make"], dict(s.parameters)))
    assert not run(model, cost={"make": read}).warnings
    parameters = {"knob": 7, "drawn": 3, "same": 3}
    assert seen == [("make", 1, 1, 1, parameters), ("make", 1, 0, 2, parameters)]


@pytest.mark.parametrize("example", ["bike-shop", "law-kelton", "lost-sales", "pallet-loop", "pull-poisson"])
def test_hooks_that_draw_but_return_the_plain_value_change_nothing(example):
    def drawing(state):
        state.rng.random()
        return state.plain

    model = lleap.load(example)
    model = model.model_copy(update={"horizon": min(model.horizon, 60.0), "warmup": 0.0})
    everywhere = dict.fromkeys(model.processes, drawing)
    rules = {name: drawing for name, part in model.parts.items() if part.policy}
    hooked = run(model, "total_cost", lead_time=everywhere, cost=everywhere, order=rules)
    unhooked = run(model, "total_cost")
    assert hooked.trace().equals(unhooked.trace())
    assert values(hooked) == pytest.approx(values(unhooked))


def test_each_hook_has_its_own_random_numbers_in_each_run():
    def draws(seed, **others):
        seen = []
        run(SHOP, seed=seed, cost={"buy": spy(seen, lambda state: state.rng.random())}, **others)
        return seen

    beside = []
    assert draws(1) == draws(1, lead_time={"buy": spy(beside, lambda state: state.rng.random())})
    assert len({*draws(1), *draws(2), *beside}) == 6


def test_memory_lasts_for_one_run_and_reaches_the_metrics():
    def counting(state):
        state.memory["lots"] = state.memory.get("lots", 0) + 1
        return state.plain

    hooks = Hooks(cost={"buy": counting}, metrics={"lots": lambda run: run.memory["lots"]})
    assert lleap.simulate(build(SHOP), hooks=hooks, runs=3).samples()["lots"].tolist() == [2, 2, 2]


def test_a_metric_reads_any_built_in_metric_and_the_trace():
    metrics = {
        "profit": lambda run: 4 * run.metric("delivered") - run.metric("total_cost"),
        "late": lambda run: np.bool_(run.metric("time_to_deliver:a:5") > 6),
        "peak": lambda run: run.trace().query("kind == 'backlog'")["value"].max(),
    }
    result = lleap.simulate(build(SHOP), hooks=Hooks(metrics=metrics))
    assert dict(zip(result.metrics, values(result), strict=True)) == {
        "fill_rate": 0.6, "delivered": 5, "total_cost": 25, "profit": -5, "late": 1, "peak": 2,
    }  # fmt: skip


def test_a_metric_sees_the_whole_run_beside_a_time_that_is_known_early():
    hooks = Hooks(cost={"buy": lambda state: state.memory.update(last=state.time) or 0}, metrics={"last": last_start})
    assert values(lleap.simulate(build(SHOP), hooks=hooks, metrics=["time_to_deliver:a:1", "last"])) == [1, 5]


def last_start(run):
    return run.memory["last"]


@pytest.mark.parametrize(
    ("returned", "quoted"),
    [(-1, "-1"), (math.nan, "nan"), (math.inf, "inf"), (None, "None"), (True, "True"), ("2", "a value of type str")],
)
@pytest.mark.parametrize(("kind", "name", "time"), [("lead_time", "buy", 1), ("cost", "buy", 1), ("order", "a", 0)])
def test_a_bad_return_names_the_hook_the_time_and_the_remedy(kind, name, time, returned, quoted):
    with pytest.raises(lleap.ModelError, match=rf'hooks.{kind}\["{name}"\] returned {quoted} at time {time}\. Return'):
        run(SHOP, **{kind: {name: lambda _: returned}})


def test_an_exception_keeps_its_traceback():
    with pytest.raises(lleap.ModelError, match=r'hooks.cost\["buy"\] raised ZeroDivisionError .* at time 5') as caught:
        run(SHOP, cost={"buy": lambda state: 1 / (5 - state.time)})
    assert isinstance(caught.value.__cause__, ZeroDivisionError)


@pytest.mark.parametrize(
    ("hooks", "message"),
    [
        ({"lead_time": {"by": plain}}, 'hooks.lead_time names "by", which is not a process. Did you mean "buy"'),
        ({"order": {"buy": plain}}, 'hooks.order names "buy", which is not a part. Choose "a"'),
        ({"cost": {"buy": 3}}, "is 3. Give a function"),
        ({"cost": plain}, "hooks.cost is of type function. Give a mapping"),
        ({"cost": {1: plain}}, "Give the name as text"),
        ({"cost": {"buy": lambda state: state.stock["aa"]}}, 'at time 1: "aa" is not a part. Did you mean "a"'),
        ({"cost": {"buy": lambda state: setattr(state, "time", 0)}}, "raised AttributeError"),
        ({"metrics": {"fill_rate": plain}}, "kept for a built-in metric"),
        ({"metrics": {"m": lambda run: run.metric("fillrate")}}, r'metrics\["m"\] failed .* Did you mean "fill_rate"'),
        ({"metrics": {"m": lambda run: math.nan}}, "returned nan at the end of a run. Return a finite"),
        ({"lead_time": {"buy": lambda _: 0}, "order": {"a": lambda _: 1}}, r'without end at time 0.*order\["a"\]'),
    ],
)
def test_a_faulty_hook_is_explained(hooks, message):
    with pytest.raises(lleap.ModelError, match=message):
        run(SHOP, **hooks)


def test_an_exception_at_the_end_of_a_cycle_keeps_its_traceback_too():
    with pytest.raises(lleap.ModelError, match=r"raised ZeroDivisionError .* at time 2") as caught:
        run(SHOP.replace("cost: 5", "rate: 1"), lead_time={"buy": lambda _: 1 / 0})
    assert isinstance(caught.value.__cause__, ZeroDivisionError)


def test_a_rule_needs_a_policy():
    with pytest.raises(lleap.ModelError, match="has no policy"):
        run("parts: {a: {}}", order={"a": plain})


def test_a_misspelt_metric_of_the_users_is_suggested():
    with pytest.raises(lleap.ModelError, match='Did you mean "profit"'):
        lleap.simulate(build(SHOP), metrics="proft", hooks=Hooks(metrics={"profit": plain}))
