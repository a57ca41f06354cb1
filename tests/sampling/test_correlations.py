"""Correlated parameters follow a Gaussian copula, and keep their laws and their luck."""

import math
import re

import numpy as np
import pytest
from scipy import stats

import lleap
from lleap.analysis.chances.extremes import Extreme, values_for
from lleap.analysis.chances.sources import sources_of
from lleap.model.settling import settle
from lleap.sampling.replications import draw_replications

RUNS = 20_000
PARAMETERS = {
    "a": {"normal": {"mean": 0, "sd": 1}},
    "b": {"exponential": 2},
    "c": {"uniform": [0, 1]},
    "d": {"uniform": [0, 1]},
    "k": 0.5,
    "sum": {"calc": "$a + $b"},
}
LAWS = {"a": stats.norm(), "b": stats.expon(scale=2), "c": stats.uniform(), "d": stats.uniform()}


def model_with(*correlations, **more):
    return lleap.Model(horizon=1, parts={"p": {}}, parameters=PARAMETERS | more, correlations=correlations)


def drawn(model, blocks=range(RUNS), points=range(1), overrides=None):
    found = draw_replications(settle(model, overrides), 1, 0, blocks, points)
    return dict(zip(found.names, found.parameters.T, strict=True))


def fits(values, matrix):
    """Each product of normal scores has the variance 1 + r**2. The bound is four standard errors."""
    scores = np.array([stats.norm.ppf(law.cdf(values[name])) for name, law in LAWS.items()])
    return (np.abs(scores @ scores.T / RUNS - matrix) < 4 * np.sqrt((1 + np.square(matrix)) / RUNS)).all()


def test_the_normal_scores_have_the_correlations():
    matrix = [[1, 0.6, 0, 0], [0.6, 1, 0, -0.5], [0, 0, 1, 0], [0, -0.5, 0, 1]]
    assert fits(drawn(model_with(["b", "a", 0.6], ["$d", "$b", {"calc": "-$k"}])), matrix)
    assert not fits(drawn(model_with(["b", "a", 0.55], ["d", "b", -0.5])), matrix)


def test_a_correlation_may_be_perfect():
    values = drawn(model_with(["c", "d", -1], ["a", "c", 0.5], ["a", "d", -0.5]), range(99))
    assert values["c"] + values["d"] == pytest.approx(1)


def test_a_discrete_parameter_rises_with_its_partner():
    values = drawn(model_with(["c", "e", 1], e={"discrete": {9: 1, "$d": 1}}), range(99))
    assert np.array_equal(values["e"] == 9, values["c"] > 0.5)


def test_luck_is_common_to_all_coefficients():
    none, zero, weak = (drawn(model_with(*each), range(99)) for each in ([], [["c", "d", 0]], [["c", "d", 0.01]]))
    assert all(np.array_equal(none[name], zero[name]) for name in none)
    assert all(np.array_equal(none[name], weak[name]) for name in "abc")
    assert 0 < np.abs(weak["d"] - none["d"]).max() < 0.02


def test_the_points_stay_even():
    values = drawn(model_with(["c", "d", 0.6]), range(32), range(256))
    means = (values["c"] * values["d"]).reshape(32, 256).mean(axis=1)
    assert means.std() < (values["c"] * values["d"]).std() / math.sqrt(256) / 10
    assert abs(means.mean() - (1 / 4 + math.asin(0.3) / (2 * math.pi))) < 4 * means.std() / math.sqrt(32)


def test_a_replication_is_the_same_however_it_is_batched():
    model = model_with(["a", "b", 0.3], ["b", "c", 0.3], ["c", "d", 0.3])
    whole, part = drawn(model, range(4), range(8)), drawn(model, range(2, 3), range(5, 6))
    assert all(whole[name][21] == part[name][0] for name in whole)


def test_setting_a_parameter_to_a_number_drops_its_pairs():
    model = model_with(["a", "b", 0.6], ["c", "d", 0.6])
    assert [each.names for each in settle(model, {"a": 1}).correlations] == [("c", "d")]
    assert len(settle(model, {"a": {"uniform": [0, 1]}}).correlations) == 2


def test_in_a_probe_the_partner_moves_too():
    model = settle(model_with(["a", "c", 0.6]))
    values = values_for(model, sources_of(model), [Extreme(((("parameters", "c"), stats.norm.cdf(2)),), 0.01)])
    assert values[:, 0] == pytest.approx([0, 1.2])


@pytest.mark.parametrize(
    ("correlations", "words"),
    [
        ([["a", "bb", 0.5]], 'correlations[1] names "bb", which is not a parameter. Did you mean "b"?'),
        ([["a", "k", 0.5]], 'names "k", which is the constant 0.5. Give it a distribution'),
        ([["a", "sum", 0.5]], "has no draw of its own"),
        ([["a", "a", 0.5]], 'names "a" twice'),
        ([["a", "b", 0.5], ["b", "a", 0.5]], 'correlations[2] gives "b" and "a" again, as entry 1 does'),
        ([["a", "b", 60]], "correlations[1].coefficient is 60, but must be from -1 to 1"),
        ([["a", "b", {"calc": "3 * $k"}]], "must be from -1 to 1"),
        ([["a", "b", "$c"]], "which is uncertain"),
        ([["a", "b", "$rho"]], 'names "$rho", which is not a parameter'),
        ([["a", "b"]], "has 2 entries"),
        (["a", "b", 0.5], "must be a list within the list"),
        (
            [["a", "b", 0.1], ["b", "c", 0.9], ["c", "d", 0.9], ["b", "d", -0.5]],
            'between "b", "c" and "d" cannot all hold, as no correlation matrix has them. Make them weaker.',
        ),
        ([["a", "b", 0.8], ["a", "c", 0.8]], "or give the missing pairs, which count as 0"),
        ([["a", "b", 1], ["b", "d", 0.2]], 'between "a", "b" and "d" cannot all hold'),
    ],
)
def test_bad_correlations_are_refused(correlations, words):
    with pytest.raises(lleap.ModelError, match=re.escape(words)):
        model_with(*correlations)
