"""Slips that a newcomer makes in calling a study, and answers that could mislead one."""

import signal

import numpy as np
import pytest

import lleap
from lleap.execution import stopping

SHOP = lleap.Model(
    horizon=5,
    parts={"a": {"stock": 1000}, "b": {}},
    demands={"d": {"part": "a", "every": 1, "quantity": {"poisson": 30}}},
    metrics=["delivered"],
)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"metrics": 5}, "metrics is 5. Give a name"),
        ({"metrics": [len]}, "Give it as hooks="),
        ({"metrics": {"profit": len}}, "Give it as hooks="),
        ({"progress": True}, "progress is True. Give a function"),
        ({"tolerance": {3: 1}}, 'tolerance names "3"'),
        ({"seed": 1.5}, "seed is 1.5. Give a whole number"),
    ],
)
def test_a_slip_in_an_option_is_explained(options, message):
    with pytest.raises(lleap.ModelError, match=message):
        lleap.estimate(SHOP, method="mc", **options)


def test_a_mapping_in_place_of_a_model_is_explained():
    with pytest.raises(lleap.ModelError, match=r"lleap.Model\(\*\*mapping\)"):
        lleap.simulate({"horizon": 5})


def test_whole_floats_and_arrays_of_names_are_taken():
    result = lleap.simulate(SHOP, runs=1e1, metrics=np.array(["delivered", "stock:a"]))
    assert result.samples().shape == (10, 2)


def test_a_metric_that_covers_no_demand_is_warned_of_only_if_it_is_reported():
    assert "covers no demand" in lleap.simulate(SHOP, metrics="fill_rate:b").warnings[0]
    assert not lleap.simulate(SHOP.model_copy(update={"metrics": ("fill_rate:b",)}), metrics="delivered").warnings


def test_runs_that_happen_to_agree_do_not_pass_for_an_exact_answer():
    (warning,) = lleap.simulate(SHOP, runs=3, metrics=["fill_rate", "delivered"], seed=1).warnings
    assert warning.startswith("fill_rate was the same in all 3 runs, but others may differ")


def test_ctrl_c_again_after_the_grace_breaks_out_of_a_hook(monkeypatch):
    def stuck(run):
        signal.raise_signal(signal.SIGINT)
        signal.raise_signal(signal.SIGINT)
        return 0

    def press_twice():
        return lleap.simulate(SHOP, runs=2, hooks=lleap.Hooks(metrics={"stuck": stuck}), workers=1).status

    before = signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job ignores the signal
    try:
        monkeypatch.setattr(stopping, "_GRACE", float("inf"))
        assert press_twice() == "interrupted"
        monkeypatch.setattr(stopping, "_GRACE", 0)
        with pytest.raises(KeyboardInterrupt):
            press_twice()
    finally:
        signal.signal(signal.SIGINT, before)
