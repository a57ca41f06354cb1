"""The L-leap's draws and their coupling. Every bound is four standard errors."""

import tracemalloc

import numpy as np
import pytest
from bucket_cases import Scheme, line, step

import lleap
from lleap.leap.paper import coupling, engine

RUNS = 4000
TANDEM = lleap.Model(
    horizon=15,
    parts={"a": {"stock": 60}, "b": {}, "c": {}},
    processes={
        "one": step("a", "b", {"poisson": 4}, lead_time=1.5),
        "two": step("b", "c", {"poisson": 6}, lead_time={"uniform": [0, 2]}),
    },
)


def errors_from(samples, expected):
    return abs(samples.mean() - expected) / (samples.std() / np.sqrt(len(samples)))


def errors_apart(one, other):
    """The larger gap of two: between the means, and between the variances."""
    pairs = [(one, other), ((one - one.mean()) ** 2, (other - other.mean()) ** 2)]
    return max(abs(a.mean() - b.mean()) / np.sqrt((a.var() + b.var()) / len(a)) for a, b in pairs)


def errors_from_company(company):
    """How far the first rung of this company is from the same rung run alone."""
    scheme = Scheme(TANDEM, "produced:c", "mean_stock:b")
    return max(map(errors_apart, scheme.run(company[:1], RUNS)[0].T, scheme.run(company, RUNS, stream=1)[0].T))


def test_starts_are_poisson_and_so_are_their_binomial_completions():
    model = line(stock=1000, rate={"poisson": 2}, lead_time=2.5)
    raw, good = Scheme(model, "stock:raw", "produced:good").run([4], RUNS)[0].T
    for counts, mean in ((1000 - raw, 20), (good, 15)):
        assert errors_from(counts, mean) < 4
        assert errors_from((counts - mean) ** 2, mean) < 4


def test_a_batch_completes_binomially():
    # All 20 runs start in the one bucket, and each has a chance of 0.3 to end in it.
    good = Scheme(line(stock=20, rate={"poisson": 100}, lead_time=7), "stock:raw", "produced:good").run([10], RUNS)[0]
    good = good[good[:, 0] == 0, 1]
    assert errors_from(good, 6) < 4
    assert errors_from((good - 6) ** 2, 4.2) < 4


@pytest.mark.parametrize("means", [[3, 5], [5, 1, 3, 3]])
def test_coupled_counts_differ_by_a_poisson_count_of_the_gap(means):
    counts = coupling.coupled_poisson(np.repeat(np.array(means, float)[:, None], RUNS, 1), np.random.default_rng(1))
    for row, mean in zip(counts, means, strict=True):
        assert errors_from(row, mean) < 4
    gap = means[1] - means[0]
    assert errors_from((counts[1] - counts[0] - gap) ** 2, abs(gap)) < 4


@pytest.mark.parametrize("bucket", [0.25, 4])
@pytest.mark.parametrize("rate", [3.3, {"poisson": 3.3}])
def test_no_unit_is_made_from_stock_that_is_not_there(rate, bucket):
    processes = {"one": step("raw", "a", rate), "two": step("raw", "b", {"poisson": 9}, inputs={"raw": 2})}
    scheme = Scheme(lleap.Model(horizon=8, parts={"raw": {"stock": 21}, "a": {}, "b": {}}, processes=processes))
    for rung in scheme.engine.edges(scheme.luck(500), bucket):
        raw, a, b = rung.stock[:3]
        assert raw.min() >= 0
        assert raw + a + 2 * b == pytest.approx(21)


@pytest.mark.parametrize("company", [[2, 4], [2, 1], [2, 0.25], [2, 8, 0.5, 4]])
def test_a_rung_has_one_distribution_in_any_company(company):
    assert errors_from_company(company) < 4


def test_rungs_that_kept_only_their_shared_starts_would_be_caught(monkeypatch):
    monkeypatch.setattr(coupling, "coupled_poisson", lambda means, generator: generator.poisson(means.min(axis=0)))
    assert errors_from_company([2, 4]) > 4


def test_coupling_shrinks_the_variance_of_differences_and_more_so_in_small_buckets():
    scheme = Scheme(TANDEM, "produced:c")
    apart = scheme.run([1], 1000) - scheme.run([2], 1000, stream=1)
    wide, narrow = (np.subtract(*scheme.run([bucket, 2 * bucket], 1000)) for bucket in (1, 1 / 16))
    for larger, smaller in ((apart, wide), (wide, narrow)):
        assert smaller.var() < larger.var() / 2
        assert errors_apart(larger.ravel() - larger.mean(), smaller.ravel() - smaller.mean()) > 4


def test_a_dozen_buckets_at_once_give_what_each_gives_alone():
    scheme, buckets = Scheme("push-uncertain"), [256 / 2**halvings for halvings in (3, 0, 11, 1, 2, *range(4, 11))]
    assert scheme.run(buckets, 5) == pytest.approx(np.concatenate([scheme.run([each], 5) for each in buckets]))


def test_one_seed_gives_one_answer_on_any_number_of_workers():
    one, three = (
        lleap.simulate("pull-poisson", engine="bucket", bucket=10, runs=1500, seed=1, workers=workers).samples()
        for workers in (1, 3)
    )
    assert one.equals(three)


def test_it_stops_when_told():
    scheme, answers = Scheme("push"), iter([False, False, True])
    assert scheme.engine.run_coupled(scheme.luck(1), [1, 2], False, lambda: next(answers)) is None


def test_a_large_batch_is_run_in_pieces_that_fit(monkeypatch):
    scheme = Scheme("push-uncertain")
    whole = scheme.run([2], 1500)
    monkeypatch.setattr(engine, "_MOST_CELLS", 2**16)
    tracemalloc.start()
    try:
        pieces = scheme.run([2], 1500)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert pieces == pytest.approx(whole)
    assert peak < 3 * 8 * 2**16
