"""Shifts, and the Weibull, PERT and negative binomial laws, against SciPy's."""

import math

import numpy as np
import pytest
from scipy import stats

import lleap
from lleap import Distribution, Model
from lleap.analysis.chances.extremes import extremes_of, values_for
from lleap.analysis.chances.sources import sources_of
from lleap.analysis.chances.stated import StatedRisks
from lleap.analysis.means import mean_of, variance_of
from lleap.leap.sweep.scope import can_sweep
from lleap.model.metrics import choose_metrics
from lleap.model.settling import settle
from lleap.model.spans import span_of
from lleap.sampling.luck import Luck
from lleap.sampling.quantiles import quantile
from lleap.sampling.replications import draw_replications
from lleap.studies.steady.rare_draws import rarity

NEW = {
    "weibull": ({"weibull": {"shape": 1.5, "scale": 4}}, stats.weibull_min(1.5, scale=4)),
    "pert": ({"pert": [2, 3, 10]}, stats.beta(1.5, 4.5, 2, 8)),
    "negative binomial": ({"negative_binomial": {"mean": 3, "sd": 3}, "shift": 1}, stats.nbinom(1.5, 1 / 3, 1)),
    "shifted exponential": ({"exponential": 2, "shift": 1.5}, stats.expon(1.5, 2)),
}
CASES = NEW | {
    "skewed weibull": ({"weibull": {"shape": 0.6, "scale": 1}, "shift": 2}, stats.weibull_min(0.6, 2)),
    "falling pert": ({"pert": [2, 2, 4], "shift": -1}, stats.beta(1, 5, 1, 2)),
    "lumpy counts": ({"negative_binomial": {"mean": 1, "sd": 5}}, stats.nbinom(1 / 24, 1 / 25)),
    "large counts": ({"negative_binomial": {"mean": 100, "sd": 200}}, stats.nbinom(100 / 399, 1 / 400)),
    "poisson counts": ({"negative_binomial": {"mean": 9, "sd": 3}}, stats.poisson(9)),
    "uniform": ({"uniform": [-1, 1], "shift": 3}, stats.uniform(2, 2)),
    "integers": ({"integers": [0, 3], "shift": 2}, stats.randint(2, 6)),
    "triangular": ({"triangular": [0, 1, 4], "shift": 1}, stats.triang(0.25, 1, 4)),
    "poisson": ({"poisson": 6, "shift": 1}, stats.poisson(6, 1)),
    "normal": ({"normal": {"mean": 0, "sd": 2}, "shift": 20}, stats.norm(20, 2)),
    "gamma": ({"gamma": {"mean": 6, "sd": 2}, "shift": 3}, stats.gamma(9, 3, 2 / 3)),
    "lognormal": (
        {"lognormal": {"mean": 2, "sd": 1}, "shift": 1},
        stats.lognorm(math.log(1.25) ** 0.5, 1, 2 / 1.25**0.5),
    ),
    "discrete": ({"discrete": {7: 1, 2: 3}, "shift": 1}, stats.rv_discrete(values=([3, 8], [0.75, 0.25]))),
    "empirical": ({"empirical": [4, 1, 4], "shift": 1}, stats.rv_discrete(values=([2, 5], [1 / 3, 2 / 3]))),
}
each_case = pytest.mark.parametrize(("written", "law"), CASES.values(), ids=CASES)


def follows(values, law):
    """By the inequality of Dvoretzky, Kiefer and Wolfowitz, which a right sampler fails once in a million."""
    points, counts = np.unique(values, return_counts=True)
    gap = np.abs(np.cumsum(counts) / len(values) - law.cdf(points)).max()
    has_mean = abs(np.mean(values) - law.mean()) < 4.5 * law.std() / math.sqrt(len(values))
    return has_mean and gap < math.sqrt(math.log(2e6) / (2 * len(values)))


def draws(written, count=100_000):
    return np.fromiter(Luck(1, {}).sequence("quantity", "a", Distribution(**written)), float, count)


def delivery(lead_time, **more):
    """One order, whose time of arrival is one draw."""
    parts, processes = {"a": {"policy": {"base_stock": 1}}}, {"buy": {"outputs": {"a": 1}, "lead_time": lead_time}}
    return Model(horizon=64, parts=parts, processes=processes, metrics=["time_to_produce:a:1"], **more)


@each_case
def test_draws_in_place(written, law):
    assert follows(draws(written), law)


@each_case
def test_parameters(written, law):
    model = settle(delivery(1, parameters={"x": written}))
    assert follows(draw_replications(model, 1, 0, range(20_000)).parameters[:, 0], law)


def test_a_lost_shift_and_a_nearby_law_are_noticed():
    assert not follows(draws({"poisson": 6}), CASES["poisson"][1])
    assert not follows(draws({"pert": [2, 3.1, 10]}), CASES["pert"][1])


@each_case
def test_means_variances_and_spans(written, law):
    value = Distribution(**written)
    assert (mean_of(value, {}), variance_of(value, {})) == pytest.approx((law.mean(), law.var()))
    span = span_of(value, {})
    assert law.cdf(span.low - 1e-9) + law.sf(span.high) < (
        1e-5 if value.kind == "gamma" else 1e-8
    )  # its far end is only rough


@pytest.mark.parametrize("case", ["weibull", "pert", "lumpy counts", "large counts", "poisson counts"])
def test_quantiles(case):
    (written, law), chances = CASES[case], np.array([1e-7, 0.01, 0.3, 0.5, 0.9, 0.999, 1 - 1e-7])
    value = Distribution(**written)
    assert quantile(value.kind, list(map(np.array, value.arguments)), chances) == pytest.approx(law.ppf(chances))


def test_a_shift_moves_the_same_luck():
    assert draws({"exponential": 2, "shift": 1}, 99) == pytest.approx(draws({"exponential": 2}, 99) + 1)


def test_a_normal_draw_is_cut_after_its_shift():
    written = {"normal": {"mean": -1, "sd": 1}, "shift": 1}
    assert mean_of(Distribution(**written), {}) == pytest.approx(1 / math.sqrt(2 * math.pi))
    assert variance_of(Distribution(**written), {}) == pytest.approx((1 - 1 / math.pi) / 2)
    assert abs(np.mean(draws(written, 10_000) == 0) - 0.5) < 4 * 0.005


@pytest.mark.parametrize(("written", "law"), NEW.values(), ids=NEW)
@pytest.mark.parametrize("as_parameter", [False, True], ids=["in place", "as a parameter"])
def test_in_each_engine(written, law, as_parameter):
    model = delivery("$x", parameters={"x": written}) if as_parameter else delivery(written)
    assert can_sweep(settle(model), choose_metrics(model))
    des, exact, leap = (
        lleap.simulate(model, runs=2000, seed=1, workers=1, **options).samples().to_numpy()[:, 0]
        for options in ({"engine": "des"}, {"engine": "exact"}, {"engine": "leap", "bucket": 1 / 16})
    )
    assert np.array_equal(des, exact)
    assert follows(des, law)
    assert np.abs(leap - des).max() <= 1 / 16


def test_a_shifted_time_falls_in_the_instant_that_was_meant():
    model = delivery({"poisson": 0, "shift": 1 / 11}, demands={"d": {"part": "a", "at": [1 / 11], "unmet": "lost"}})
    assert lleap.simulate(model, metrics="fill_rate", runs=1, seed=1, workers=1).samples()["fill_rate"].tolist() == [1]


@pytest.mark.parametrize(
    ("written", "words"),
    [
        ({"shift": 1}, "has a shift, but no distribution"),
        ({"poisson": 6, "shfit": 1}, 'Did you mean "shift"'),
        ({"poisson": 6, "shift": {"uniform": [0, 1]}}, r"lead_time\.shift is a mapping"),
        ({"poisson": 6, "shift": -1}, "can reach -1, but must be 0 or more"),
        ({"normal": {"mean": 1, "sd": 1}, "shift": -2}, "has a mean of -1"),
        ({"poisson": 6, "shift": "$x"}, r'names "\$x", which is not a parameter'),
        ({"weibull": {"shape": 0, "scale": 1}}, "its shape must be 0.1 or more"),
        ({"weibull": {"shape": 1, "scale": -1}}, "its scale must be 0 or more"),
        ({"weibull": {"mean": 1, "sd": 1}}, r"Write \{weibull: \{shape: 1.5, scale: 10\}\}"),
        ({"pert": [1, 5, 3]}, "from low to high"),
        ({"negative_binomial": {"mean": 9, "sd": 2}}, "at least the square root of its mean"),
    ],
)
def test_bad_laws_are_refused(written, words):
    with pytest.raises(lleap.ModelError, match=words):
        delivery(written)


def test_a_rate_takes_no_shift():
    with pytest.raises(lleap.ModelError, match="has no draws to shift"):
        lleap.Demand(part="a", rate={"poisson": 2, "shift": 1})


@pytest.mark.parametrize("case", ["skewed weibull", "lumpy counts", "negative binomial", "lognormal", "discrete"])
def test_rarity_is_of_the_moments(case):
    written, law = CASES[case]
    assert rarity(Distribution(**written)) == pytest.approx(law.moment(4) / law.moment(2) ** 2)


def test_a_rare_count_is_a_stated_risk():
    model = delivery({"negative_binomial": {"mean": 0.01, "sd": 1}, "shift": 2})
    ((words, chance),) = StatedRisks(model, sources_of(model), is_exact=True).chances.items()
    assert words.startswith("A value above 2 of")
    assert chance == pytest.approx(stats.nbinom(0.01 / 99, 0.01).sf(0), rel=1e-3)


def test_the_probes_try_shifted_tails_and_derived_parameters_follow():
    model = settle(delivery({"calc": "2 * $x"}, parameters={"x": CASES["shifted exponential"][0]}))
    sources = sources_of(model)
    extremes = extremes_of(model, sources)
    values, ranks = values_for(model, sources, extremes), [0.5, *(each.ranks[0][1] for each in extremes)]
    assert values[:, 0] == pytest.approx(CASES["shifted exponential"][1].ppf(ranks))
    assert values[:, 1] == pytest.approx(2 * values[:, 0])
