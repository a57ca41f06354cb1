"""The scheme on the paper's examples. The true means are from an independent event simulation."""

import subprocess
import sys

import numpy as np
import pytest
from bucket_cases import Scheme

import lleap
from lleap.execution.bucket_engines import build
from lleap.sampling.replications import draw_replications

# Means, and their standard errors.
TRUTHS = {
    "push-uncertain": ([401.53], [0.03]),
    "pull-uncertain": ([3558.6, 584.0], [0.1, 0.05]),
    "pull-poisson": ([394.5], [0.2]),
}
BLOCKS = 16
POINTS = {"push-uncertain": 1024, "pull-uncertain": 128, "pull-poisson": 128}


def test_push_converges_at_first_order_to_within_one_unit_of_the_des():
    buckets = 2.0 ** np.arange(1, -5, -1)
    produced = Scheme("push").run(buckets)[:, 0, 0]
    assert np.all(abs(produced - 357) < 0.02 * 357)
    # The last stage makes 2 a day, from day 21 and a bucket for each of the two stages before it.
    assert produced[1:] == pytest.approx(2 * (200 - 21 - 2 * buckets[1:]))
    assert abs(2 * produced[-1] - produced[-2] - 357) <= 1


def test_pull_comes_within_its_cycles_of_the_des():
    delivered, time = Scheme("pull").values(1 / 8)
    assert delivered == 300
    assert abs(time - 332.625) < 1 / 2 + 1 / 4 + 4 / 8


def bias(engine, example, bucket):
    """Its size and standard error, for each metric."""
    scheme = Scheme(example)
    luck = draw_replications(scheme.model, 1, 0, range(BLOCKS), range(POINTS[example]))
    (leaps,) = build(engine, scheme.model, scheme.metrics).run_coupled(luck, [bucket], False, lambda: False)
    means = leaps.values.reshape(BLOCKS, POINTS[example], -1).mean(axis=1)
    truth, its_error = TRUTHS[example]
    return abs(means.mean(axis=0) - truth), np.hypot(means.std(axis=0, ddof=1) / np.sqrt(BLOCKS), its_error)


@pytest.mark.parametrize("bucket", [8, 16])
@pytest.mark.parametrize("example", TRUTHS)
def test_the_leap_has_under_half_the_bias_by_three_standard_errors(example, bucket):
    (leaps, leap_error), (papers, paper_error) = bias("leap", example, bucket), bias("bucket", example, bucket)
    assert np.all(leaps + 3 * np.hypot(leap_error, paper_error / 2) < papers / 2)


@pytest.mark.parametrize(
    ("example", "truth", "tolerance"),
    [("push-uncertain", "des", 4), ("push-uncertain", "extrapolate", 4), ("pull-poisson", "extrapolate", 20)],
)
def test_the_estimator_runs_on_it(example, truth, tolerance):
    found = lleap.estimate(example, engine="bucket", truth=truth, tolerance=tolerance, seed=1, workers=1)
    (mean,) = found.metrics.values()
    assert (found.status, found.truth) == ("converged", truth)
    assert len(found.levels) > 1
    assert abs(mean.value - TRUTHS[example][0][0]) < 4 * mean.stderr + mean.bias


def test_it_needs_no_numba():
    script = "import sys, lleap.leap.paper.engine, lleap.leap.paper.support; sys.exit('numba' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", script]).returncode == 0


@pytest.mark.parametrize("example", ["push-uncertain", "pull-poisson"])
def test_the_layouts_for_large_networks_give_the_same_runs(example, monkeypatch):
    usual = Scheme(example).run([20], runs=3)
    monkeypatch.setattr("lleap.leap.paper.recipes._MOST_DENSE", 0)
    monkeypatch.setattr("lleap.leap.paper.recipes._MOST_PADDING", 0)
    assert Scheme(example).run([20], runs=3) == pytest.approx(usual)
