"""Outages whose losses are worked by hand or known from theory."""

import math

import pytest
from known_questions import WORKSHOP

import lleap
from lleap.leap.engine import Leap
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


def test_a_random_loss_is_that_of_theory():
    """From time 0, each day down costs the two units that the server would have made."""
    found = lleap.stress(WORKSHOP, metrics="produced:a", outage=10, require="produced:a>=150", **SURE)
    (make,) = found.outages
    for figure, truth in ((make.loss, 20), (make.confirmed, 20), (make.longest, (195.4 - 150) / 2)):
        assert figure.low <= truth <= figure.high < 1.25 * truth
    assert make.loss.high - make.loss.value <= 0.002 * found.normal["produced:a"].high


def test_the_des_overrules_a_leap_that_is_wrong(monkeypatch):
    run = Leap._run
    monkeypatch.setattr(Leap, "_run", lambda *given: (leaps := run(*given))._replace(values=leaps.values / 2))
    found = lleap.stress(lleap.Model(**DEPOT), start=20, outage=10)
    assert (found.outages[0].loss.value, found.outages[0].confirmed.value) == pytest.approx((0.03, 0.06))
    assert "For ship, the DES finds another loss" in found.warnings[0]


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
    found = longest_outage(known, measure, 365, 0.25)
    assert 0.9 * crossing - 0.25 <= found.low <= found.value <= crossing < found.high <= 1.1 * crossing + 0.25
    assert len(known) < 25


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
