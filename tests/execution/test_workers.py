"""The default workers, and the memory that a study holds."""

import os
import signal
import subprocess
import sys
import tracemalloc

import pytest
from study_cases import LINE, answer, wait_for_helpers

import lleap
from lleap.execution.workers import dispatch
from lleap.execution.workers.threads import Threads
from lleap.mlmc import problem


def peak_bytes(study):
    tracemalloc.start()
    try:
        return study(), tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


def test_batches_cut_by_blocks_or_by_points_give_the_same_answer(monkeypatch):
    cuts, cut = set(), dispatch.cut

    def noting_cut(batch, most):
        parts = cut(batch, most)
        cuts.add((parts[0].blocks != batch.blocks, parts[0].points != batch.points))
        return parts

    monkeypatch.setattr(Threads, "least_task", 1e-9)
    monkeypatch.setattr(dispatch, "cut", noting_cut)
    one, two = (lleap.estimate(LINE, truth="extrapolate", tolerance=0.002, seed=1, workers=n) for n in (1, 2))
    assert answer(one) == answer(two)
    assert cuts >= {(True, False), (False, True)}


def test_helpers_share_the_papers_scheme_in_whole_batches(monkeypatch):
    wait_for_helpers(monkeypatch)
    options = {"engine": "bucket", "bucket": 100, "runs": 3000, "seed": 1}
    one, two = (lleap.simulate("pull-poisson", workers=n, **options).samples() for n in (1, 2))
    assert one.equals(two)


@pytest.mark.slow
@pytest.mark.skipif(os.name != "posix", reason="elsewhere a helper cannot tell")
def test_helpers_end_with_a_study_that_is_killed():
    script = (
        "import lleap, os; here = os.getpid()\n"
        "tell = lambda run: os.getpid() != here and os.write(1, b'%d\\n' % os.getpid())\n"
        "lleap.simulate('push', runs=10**6, workers=2, hooks=lleap.Hooks(metrics={'tell': tell}))"
    )
    with subprocess.Popen([sys.executable, "-c", script], stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as study:
        helper = int(study.stdout.readline())
        study.kill()
        try:
            study.communicate(timeout=60)  # the pipe stays open while the helper lives
        except subprocess.TimeoutExpired:
            os.kill(helper, signal.SIGKILL)
            raise


def test_a_job_of_any_length_is_split_without_a_list():
    batches, peak = peak_bytes(lambda: problem.Batches(problem.Job((1.0,), 0, range(10**7)), 3).after_first())
    assert (len(batches), next(iter(batches)).blocks, peak < 10_000) == (3_333_333, range(3, 6), True)


def test_plain_runs_hold_one_copy_of_their_values(monkeypatch):
    monkeypatch.setattr(problem, "_JOB_COST", 3e-4)  # so that a batch's own arrays are small beside them
    lleap.simulate(LINE, engine="leap", bucket=20, runs=2)
    result, peak = peak_bytes(lambda: lleap.simulate(LINE, engine="leap", bucket=20, runs=10**6, workers=1))
    assert 8 * result.runs < peak < 1.5 * 8 * result.runs


def test_an_estimate_holds_none(monkeypatch):
    monkeypatch.setattr(problem, "_JOB_COST", 3e-4)
    model = lleap.Model(
        horizon=1, parts={"a": {"stock": 99}}, demands={"d": {"part": "a", "at": [0], "quantity": {"poisson": 9}}}
    )
    options = {"metrics": "delivered", "truth": "extrapolate", "seed": 1, "workers": 2}
    lleap.estimate(model, tolerance=1, **options)
    result, peak = peak_bytes(lambda: lleap.estimate(model, tolerance=0.006, **options))
    assert result.levels[0].runs > 10**6 / 2
    assert peak < 8 * result.levels[0].runs / 4
