"""Until the kernel is compiled SimPy stands in, and no answer depends on that."""

import json
import os
import subprocess
import sys
import time
from itertools import count

import pytest

import lleap
from lleap.exact.loading import KERNEL

QUEUE = lleap.Model(
    horizon=30,
    parameters={"cover": 2},
    parts={"job": {"policy": {"base_stock": "$cover"}, "holding_cost": 1}},
    processes={"serve": {"outputs": {"job": 1}, "rate": {"poisson": 2}, "lead_time": {"gamma": {"mean": 1, "sd": 1}}}},
    demands={"arrivals": {"part": "job", "rate": {"poisson": 0.8}, "backlog_cost": 2}},
    metrics=["cost_rate"],
)
STUDIES = {
    "estimate": lambda **options: lleap.estimate(QUEUE, **options),
    "compare": lambda **options: lleap.compare(QUEUE, vary={"cover": [1, 3]}, **options),
    "steady": lambda **options: lleap.steady(QUEUE, **options),
}


@pytest.mark.parametrize("study", STUDIES)
def test_the_kernel_may_come_in_the_middle_of_a_study(study, monkeypatch):
    options = {"tolerance": "10%", "seed": 1, "workers": 1}
    warm, looks = STUDIES[study](**options), count()

    def is_due():
        KERNEL.is_loaded |= next(looks) > 60
        return KERNEL.is_loaded

    monkeypatch.setattr(KERNEL, "is_loaded", False)
    monkeypatch.setattr(KERNEL, "prepare", lambda: None)
    monkeypatch.setattr(KERNEL, "is_due", is_due)
    cold = STUDIES[study](**options)
    assert KERNEL.is_loaded
    assert cold.to_dict() | {"seconds": 0} == warm.to_dict() | {"seconds": 0}


@pytest.mark.slow
def test_a_small_estimate_does_not_wait_and_leaves_the_kernel_for_the_next(tmp_path):
    script = """
import json, lleap
from lleap.exact.loading import KERNEL
print(json.dumps([lleap.estimate("law-kelton", tolerance="5%", seed=1).to_dict()["metrics"], KERNEL.is_loaded]))
"""

    def start():
        environment = os.environ | {"LLEAP_CACHE_DIR": str(tmp_path)}
        return json.loads(
            subprocess.run([sys.executable, "-c", script], env=environment, capture_output=True, check=True).stdout
        )

    cold, was_loaded = start()
    assert not was_loaded
    for _ in range(600):
        if any(path.suffix != ".lock" for path in tmp_path.glob("*/lleap.exact.*")):
            break
        time.sleep(0.5)
    assert start() == [cold, True]
