"""`check` finds the limits at which studies refuse a valid model."""

import pytest

import lleap
from lleap.studies.check import limits
from lleap.studies.check.check import check_lines

UNEVEN = {"quantity": {"uniform": [0, 2]}}
YIELD = {"outputs": {}, "outcomes": [{"probability": 0.9, "outputs": {"a": 1}}, {"probability": 0.1}]}


def store(demand, buy=None, **fields):
    return lleap.Model(
        horizon=100,
        parts={"a": {"stock": 1e6, "policy": {"base_stock": 1e6}}},
        processes={"buy": {"outputs": {"a": 1}, "lead_time": 2} | (buy or {})},
        demands={"c": {"part": "a"} | demand},
        **fields,
    )


@pytest.mark.parametrize(
    ("model", "words"),
    [
        (store({"rate": 2e7}), "DES would take about 2e+09 events, above all for demands.c. The most is 1,000,000,000"),
        (store({"rate": {"poisson": 1e6}} | UNEVEN), "about 1e+08 orders, lots and draws, above all for demands.c"),
        (store({"every": {"uniform": [0, 2e-6]}}), "about 1e+08 orders"),
        (store({"rate": 6e5, "unmet": "lost"}), "about 6e+07 orders"),
        (store({"every": 1, "quantity": 9e5}, YIELD), "1e+08 orders, lots and draws, above all for processes.buy"),
        (store({"at": [1], "quantity": 2e7}, {"lot_size": 1}), "2e+07 lots under way at once"),
        (store({"every": 1, "quantity": 1e15}), 'About 1e+17 units of "a"'),
        (store({"every": {"discrete": {0: 1e5, 500: 1}}}), "demands.c.every is so often 0"),
    ],
)
def test_a_limit_is_found(model, words):
    result = lleap.check(model)
    (warning,) = result.warnings
    assert words in warning
    assert "past a limit" in check_lines(result)[-1]


@pytest.mark.parametrize(
    "model",
    [
        store({"rate": 6e5}),
        store({"rate": 4e5} | UNEVEN),
        store({"every": 1, "quantity": 6e5, "unmet": "lost"}, {"rate": 1e6}),
        store({"rate": 2e7} | UNEVEN, metrics=["time_to_deliver:a:100"]),
    ],
    ids=["counted", "below", "joined", "ends early"],
)
def test_a_large_model_within_them_gets_no_warning(model):
    assert lleap.check(model).warnings == ()


def test_the_unknowns_of_plan(monkeypatch):
    """A part, a process and a demand have 5 unknowns in each of 100 periods."""
    monkeypatch.setattr(limits, "_FEW", 0)
    monkeypatch.setattr("lleap.studies.plan.periods._MOST_CELLS", 499)
    (warning,) = lleap.check(store({"every": 1})).warnings
    assert "over 499 unknowns" in warning


def test_the_figures_are_those_of_the_kernels():
    from lleap.exact import chance, replicate, workspace
    from lleap.leap.sweep import grid

    assert limits.MOST_EFFORT == replicate.MOST_EFFORT == grid.MOST_EFFORT
    assert (limits.MOST_AT_ONCE, limits.DRAWS_AT_ONCE) == (workspace._MOST_NODES, chance.AHEAD)


def test_a_run_in_buckets_warns_of_the_waits_that_they_add():
    model = store({"every": 1})
    assert "Buckets can add waits" in lleap.simulate(model, engine="leap", bucket=4, seed=1, workers=1).warnings[0]
    assert lleap.simulate(model, seed=1, workers=1).warnings == ()


def test_a_wide_bucket_does_not_slow_an_operator_who_is_shared():
    """A job comes at each time from 1 to 1,000, and takes 0.6."""

    def work(taken, made):
        return {"inputs": {taken: 1, "operator": 1}, "outputs": {made: 1, "operator": 1}, "cycle_time": 0.3}

    model = lleap.Model(
        horizon=1000,
        parts={"q1": {}, "q2": {}, "done": {}, "operator": {"stock": 1}},
        processes={"arrive": {"outputs": {"q1": 1}, "rate": 1}, "a": work("q1", "q2"), "b": work("q2", "done")},
    )
    result = lleap.simulate(model, engine="leap", bucket=4, metrics="produced:done", seed=1, workers=1)
    assert result.metrics["produced:done"].value == 999
