"""Outages whose losses are worked by hand or known from theory."""

import math

import pytest
from known_questions import WORKSHOP
from two_levels import count_the_des_at, leave_out_the_correction, printed, use_the_leap

import lleap
from lleap.studies.stress.survival import Margin, longest_outage

SURE = {"confidence": 0.99994, "seed": 1, "workers": 1}  # four standard errors
# Ten a day are sold, and each stage takes two days. So the shop has four days in hand, and the depot three more.
DEPOT = {
    "horizon": 100,
    "parts": {
        "depot": {"stock": 50, "policy": {"base_stock": 50}},
        "shop": {"stock": 60, "policy": {"base_stock": 60}},
        "spare": {"stock": 1, "policy": {"base_stock": 1}},
    },
    "processes": {
        "idle": {"outputs": {"spare": 1}},
        "buy": {"outputs": {"depot": 1}, "lead_time": 2},
        "ship": {"inputs": {"depot": 1}, "outputs": {"shop": 1}, "lead_time": 2},
    },
    "demands": {"sales": {"part": "shop", "every": 1, "quantity": 10}},
    "metrics": ["fill_rate"],
}
WAYS = {
    "sweeps": {},
    "steps": {"disruptions": {"outage 0": {"process": "idle", "start": 1, "duration": 1, "every": 5}}},
}


@pytest.mark.parametrize("way", WAYS)
def test_losses_and_longest_outages_by_hand(way):
    """Of an outage's days, all but those in hand are late. Nine late days keep the fill rate above 0.905."""
    found = lleap.stress(lleap.Model(**DEPOT | WAYS[way]), start=20, outage=10, require="fill_rate>=0.905")
    ship, buy, idle = found.outages
    assert [each.process for each in found.outages] == ["ship", "buy", "idle"]
    assert [each.loss.value for each in found.outages] == pytest.approx([0.06, 0.03, 0])
    assert [each.confirmed.value for each in found.outages] == pytest.approx([0.06, 0.03, 0])
    for outage, longest in ((ship, 13), (buy, 16)):
        assert longest - 0.7 <= outage.longest.low <= outage.longest.value <= longest < outage.longest.high
    assert (ship.outlasts, idle.outlasts, idle.longest.value) == (False, True, 80)
    assert (found.status, found.warnings, found.table().loc["ship", "change in fill_rate"]) == (
        "converged",
        (),
        pytest.approx(-0.06),
    )


def test_the_defaults_follow_the_window():
    found = lleap.stress(lleap.Model(**DEPOT, warmup=20))
    assert (found.start, found.outage, found.require) == (20, 8, "fill_rate>=0.95")
    assert found.outages[0].loss.value == pytest.approx(4 / 80)


def test_a_metric_that_is_best_when_low_is_harmed_by_a_rise():
    """Six days' orders wait 6, 5, ... and 1 days."""
    found = lleap.stress(lleap.Model(**DEPOT), start=20, metrics="mean_wait", outage=10, require="fill_rate>=0.9")
    assert (found.metric, found.outages[0].loss.value) == ("mean_wait", pytest.approx(21 / 100))


def stress_the_workshop():
    """Also the figures that miss theory. From time 0, each day down costs the two units that it would have made."""
    found = lleap.stress(WORKSHOP, metrics="produced:a", outage=10, require="produced:a>=150", tolerance="0.5%", **SURE)
    (make,) = found.outages
    truths = {
        "normal": (found.normal["produced:a"], 195.4),
        "loss": (make.loss, 20),
        "change": (make.changes["produced:a"], -20),
        "longest": (make.longest, (195.4 - 150) / 2),
    }
    return found, [name for name, (figure, truth) in truths.items() if not figure.low <= truth <= figure.high]


@pytest.mark.parametrize("share", [None, 1, 0.9, 1.2])
def test_random_figures_are_those_of_theory_whatever_the_leap_gives(share, monkeypatch):
    if share:
        use_the_leap(monkeypatch, lambda values: share * values)
    found, missed = stress_the_workshop()
    (make,), normal = found.outages, found.normal["produced:a"]
    assert (missed, found.bucket is None, found.anchored, make.confirmed) == ([], share is None, True, make.loss)
    assert max(make.loss.high - make.loss.value, normal.high - normal.value) <= 0.005 * normal.value
    assert make.longest.high - make.longest.low < 0.2 * make.longest.value


def test_without_the_correction_they_miss(monkeypatch):
    use_the_leap(monkeypatch, lambda values: 0.9 * values)
    leave_out_the_correction(monkeypatch)
    assert stress_the_workshop()[1] == ["normal", "loss", "change", "longest"]


DISTORTIONS = {
    "half the harm": lambda rates: (1 + rates) / 2,
    "twice the harm": lambda rates: 2 * rates - 1,
    "no harm": lambda rates: 0 * rates + 1,
    "wrong only near the bound": lambda rates: rates - 0.02 * (abs(rates - 0.915) < 0.01),
}


@pytest.mark.parametrize("distortion", DISTORTIONS)
def test_the_des_corrects_every_loss_and_longest_outage(distortion, monkeypatch):
    use_the_leap(monkeypatch, DISTORTIONS[distortion])
    found = lleap.stress(lleap.Model(**DEPOT), start=20, outage=10, require="fill_rate>=0.905")
    assert [each.loss.value for each in found.outages] == pytest.approx([0.06, 0.03, 0])
    for outage, longest in zip(found.outages, (13, 16), strict=False):
        assert longest - 1 <= outage.longest.low <= longest < outage.longest.high <= longest + 1
    assert (found.outages[2].outlasts, found.warnings) == (True, ())
    assert "The figures are the DES's. They come from the leap" in printed(found)


@pytest.mark.parametrize("distortion", DISTORTIONS)
def test_without_the_correction_the_longest_outage_is_wrong(distortion, monkeypatch):
    use_the_leap(monkeypatch, DISTORTIONS[distortion])
    leave_out_the_correction(monkeypatch)
    found = lleap.stress(lleap.Model(**DEPOT), start=20, outage=10, require="fill_rate>=0.905")
    (ship,) = (each.longest for each in found.outages if each.process == "ship")
    assert not ship.low <= 13 < ship.high


def test_a_des_that_is_too_slow_only_confirms_the_worst(monkeypatch):
    use_the_leap(monkeypatch, lambda values: values / 2)
    count_the_des_at(monkeypatch, 10)
    found = lleap.stress(lleap.Model(**DEPOT), start=20, outage=10)
    assert (found.outages[0].loss.value, found.outages[0].confirmed.value) == pytest.approx((0.03, 0.06))
    assert (found.anchored, found.normal["fill_rate"].value, "on the DES" in printed(found)) == (False, 1, True)
    assert "the figures are the leap's" in found.warnings[0]
    assert "For ship, the DES finds another loss" in found.warnings[1]


def test_a_leap_that_saves_little_is_left_out(monkeypatch):
    count_the_des_at(monkeypatch, 0.2)
    monkeypatch.setattr("lleap.execution.engines.Engines._bucket_cost", lambda *_: 0.1)
    assert lleap.stress(lleap.Model(**DEPOT)).bucket is None


@pytest.mark.slow
def test_with_hooks_the_des_makes_the_runs():
    """A day more on the road leaves one day less in hand."""
    hooks = lleap.Hooks(lead_time={"ship": lambda state: state.plain + 1})
    found = lleap.stress(lleap.Model(**DEPOT), start=20, outage=10, hooks=hooks, tolerance="20%", workers=1)
    assert (found.bucket, found.outages[0].loss.value) == (None, pytest.approx(0.07))


def test_a_requirement_that_fails_anyway_leaves_no_outage():
    found = lleap.stress(lleap.Model(**DEPOT), require="delivered>=2000")
    assert ({each.longest.high for each in found.outages}, found.warnings[0][:19]) == ({0}, "Even with no outage")


def test_with_no_time_every_process_is_listed_as_unknown():
    found = lleap.stress(lleap.Model(**DEPOT), max_seconds=1e-9)
    assert (found.status, [math.isnan(each.loss.value) for each in found.outages]) == ("out_of_time", [True] * 3)


@pytest.mark.parametrize("crossing", [0.3, 7, 41.5, 299])
def test_the_search_brackets_the_crossing_in_few_trials(crossing):
    def measure(length):
        return Margin(min(crossing - length, 20), 0.01 * crossing)

    known = {0.0: measure(0)}
    found = longest_outage(known, measure, measure, 365, 0.25, 4)
    assert 0.9 * crossing - 0.25 <= found.low <= found.value <= crossing < found.high <= 1.1 * crossing + 0.25
    assert len(known) < 25


@pytest.mark.parametrize(("worst", "width", "looks"), [(100, 60, 4), (100, 3, 4), (30, 4, 64)])
def test_the_search_finds_a_failure_below_lengths_that_pass(worst, width, looks):
    """The margin dips below zero within `width` of the `worst` length. The widest dip leads the search there."""

    def measure(length):
        return Margin(min(abs(length - worst) - width, 200 if looks == 4 else 1), 0)

    found = longest_outage({0.0: measure(0)}, measure, measure, 365, 0.25, looks)
    assert 0.95 * (worst - width) <= found.low <= worst - width < found.high <= 1.05 * (worst - width)


def test_a_short_outage_may_fail_where_a_long_one_passes():
    """The lot arrives 10 days after the outage, for an order of day 50. If it never does, nothing has waited."""
    model = lleap.Model(
        horizon=100,
        parts={"a": {}},
        processes={"buy": {"outputs": {"a": 1}, "lead_time": 10, "schedule": {0: 10}}},
        demands={"sales": {"part": "a", "at": [50], "quantity": 10}},
        metrics=["mean_wait"],
    )
    (found,) = lleap.stress(model, outage=5, require="mean_wait<=10.2").outages
    assert not found.outlasts
    assert 48 <= found.longest.low <= 50.2 < found.longest.high <= 52.5


def test_a_cost_that_falls_again_is_not_borne_for_ever():
    """After an outage of over 40 days, ten units come too late for the order and are held until day 100.

    That costs 100 * (90 - T) where it cost 100 * (40 - T), and so is over 4,500 from T = 40 to 45 only.
    """
    model = lleap.Model(
        horizon=100,
        parts={"a": {"holding_cost": 10}},
        processes={"buy": {"outputs": {"a": 1}, "lead_time": 10, "schedule": {0: 10}}},
        demands={"sales": {"part": "a", "at": [50], "quantity": 10, "unmet": "lost"}},
        metrics=["total_cost"],
    )
    (found,) = lleap.stress(model, outage=5, require="total_cost<=4500").outages
    assert 38 <= found.longest.low <= 40 < found.longest.high <= 42


def test_a_limit_on_waits_says_that_it_cannot_see_lost_sales():
    demands = {"sales": DEPOT["demands"]["sales"] | {"unmet": "lost"}}
    found = lleap.stress(lleap.Model(**DEPOT | {"demands": demands}), require="mean_wait<=1")
    assert any("Units that are lost never wait" in warning for warning in found.warnings)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"start": 100}, "start is 100. Give a time from 0 to before the horizon"),
        ({"outage": 0}, "outage is 0"),
        ({"require": "0.95"}, "Write a metric, >= or <="),
        ({"require": "fil_rate>=0.9"}, 'Did you mean "fill_rate"'),
    ],
)
def test_bad_options_are_named(options, message):
    with pytest.raises(lleap.ModelError, match=message):
        lleap.stress(lleap.Model(**DEPOT), **options)


def test_a_model_without_processes_is_refused():
    with pytest.raises(lleap.ModelError, match="no process to take down"):
        lleap.stress(lleap.Model(horizon=1, parts={"a": {}}))


def test_a_time_that_is_never_reached_does_not_meet_a_deadline():
    """A unit a day needs 60 of the 100 days, so 40 can be spared. The horizon itself would pass for under 150."""
    line = {"horizon": 100, "parameters": {"rate": 1}, "parts": {"a": {}}}
    line = lleap.Model(**line, processes={"make": {"outputs": {"a": 1}, "rate": "$rate"}})
    rule = "time_to_produce:a:60<=150"
    found = lleap.stress(line, require=rule, outage=500)
    assert (found.outages[0].longest.value, found.outages[0].outlasts) == (pytest.approx(40, rel=0.05), False)
    assert any(each.startswith("The horizon cuts the outage to 100") for each in found.warnings)
    assert [each.meets for each in lleap.compare(line, vary={"rate": [1, 0.1]}, require=rule).scenarios] == [
        True,
        False,
    ]


def test_a_share_above_one_is_refused():
    with pytest.raises(lleap.ModelError, match=r"at most 1\. Write a share like 0\.95"):
        lleap.stress(lleap.Model(**DEPOT), require="fill_rate>=95")


def test_serving_nobody_is_no_gain_in_waits():
    """Orders of days 0 to 99 have waited 50.5 days on average at the horizon. With no outage they wait 2, or 1."""
    parts, buy = {"a": {"policy": "to_order"}}, {"outputs": {"a": 1}, "lead_time": 2}
    model = lleap.Model(horizon=100, parts=parts, processes={"buy": buy}, demands={"sales": {"part": "a", "every": 1}})
    (found,) = lleap.stress(model, outage=100, metrics="mean_wait").outages
    assert found.loss.value == pytest.approx(50.5 - 1.99)
