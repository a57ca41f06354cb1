"""Helper processes start whatever the parent is, and whenever Ctrl-C comes."""

import os
import subprocess
import sys

import pytest

pytestmark = [pytest.mark.slow, pytest.mark.skipif(os.name != "posix", reason="it needs fork and signal masks")]

STUDIES = """
import os, lleap
from lleap.execution import engines

engines._WORTH_PROCESSES = 0

def plan():
    model = lleap.Model(
        horizon=4,
        parts={"a": {"holding_cost": 1, "policy": "to_order"}},
        processes={"buy": {"outputs": {"a": 1}, "lot_cost": 50, "cost": 3}},
        demands={"sales": {"part": "a", "at": [1, 2], "quantity": 10, "backlog_cost": 99}},
    )
    return round(lleap.plan(model, exact_lots=True).objective)

def simulate(runs):
    model = lleap.Model(horizon=9, parts={"a": {}}, demands={"d": {"part": "a", "rate": {"poisson": 9}}})
    here, seen = os.getpid(), lleap.Hooks(metrics={"away": lambda run: os.getpid() != here})
    return lleap.simulate(model, runs=runs, workers=2, hooks=seen).metrics["away"].value
"""
ONE_LOT = 50 + 3 * 20 + 10

# Python runs this as it starts, long before a helper can ignore the signal.
INTERRUPTING = """
import os, pathlib, signal, sys
if any("popen_loky" in word or "plan.solver" in word for word in sys.orig_argv):
    pathlib.Path("interrupted").touch()
    os.kill(os.getpid(), signal.SIGINT)
"""


def printed(script, folder):
    path = os.pathsep.join([str(folder), *sys.path])
    command = [sys.executable, "-c", STUDIES + script]
    done = subprocess.run(command, cwd=folder, env=os.environ | {"PYTHONPATH": path}, capture_output=True, text=True)
    assert (done.returncode, "Traceback" in done.stderr) == (0, False), done.stderr
    return done.stdout.split()


def test_studies_run_inside_a_daemonic_process(tmp_path):
    script = """
import multiprocessing
with multiprocessing.get_context("fork").Pool(1) as pool:
    print(pool.apply(plan), pool.apply(simulate, [300]))
"""
    assert printed(script, tmp_path) == [str(ONE_LOT), "0.0"]


@pytest.mark.parametrize(
    "script",
    [f"print(plan() == {ONE_LOT})", "print(any(simulate(runs) for runs in (5000, 20000, 80000)))"],
    ids=["solver", "workers"],
)
def test_ctrl_c_does_not_reach_a_helper_that_is_starting(script, tmp_path):
    (tmp_path / "sitecustomize.py").write_text(INTERRUPTING)
    assert printed(script, tmp_path) == ["True"]
    assert (tmp_path / "interrupted").exists()
