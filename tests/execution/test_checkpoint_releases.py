"""A checkpoint opens whole in every later release, whatever numbers its engines give.

The files in `checkpoints/` were stored by release 0.1.0. Never change them, nor the numbers here that describe them.
"""

import json
import shutil
from pathlib import Path

import pytest
from study_cases import LINE, LINE_MEAN, answer, make_the_des_costly, stopping_after

import lleap
from lleap.execution import checkpoint
from lleap.leap.engine import Leap
from lleap.mlmc.records import read_state, state_record

STORED = Path(__file__).parent / "checkpoints"
CASES = {
    "1-in-a-job.json": ({}, 54, "12.9531"),
    "1-finished.json": ({}, 544, "12.531"),
    "1-extrapolated.json": ({"truth": "extrapolate"}, 560, "12.531"),
    "1-mc.json": ({"method": "mc"}, 9, "12.3528"),
}


@pytest.fixture(autouse=True)
def _costly_des(monkeypatch):
    make_the_des_costly(monkeypatch)


@pytest.fixture
def file(tmp_path):
    return tmp_path / "study.json"


def attempts(file):
    return json.loads(file.read_text())["contents"]["attempts"]


def release_anew(monkeypatch, shift):
    """Other code, whose leap is `shift` higher at every bucket."""
    run_coupled = Leap.run_coupled

    def shifted(*arguments):
        found = run_coupled(*arguments)
        return found and [leaps._replace(values=leaps.values + shift) for leaps in found]

    monkeypatch.setattr(Leap, "run_coupled", shifted)
    monkeypatch.setattr(checkpoint, "code_fingerprint", lambda: "later")


@pytest.mark.parametrize("name", CASES)
def test_a_stored_file_opens_whole(name, file):
    options, runs, value = CASES[name]
    shutil.copy(STORED / name, file)
    (stored,) = attempts(file)
    assert state_record(read_state(stored["state"], 1)).items() >= stored["state"].items()
    result = lleap.estimate(LINE, checkpoint=file, max_seconds=1e-9, tolerance=1e-6, **options)
    assert (result.seed, result.resumed) == (7, runs)
    assert attempts(file)[0]["state"]["levels"] == stored["state"]["levels"]
    assert value in " ".join([f"{result.metrics['mean_stock:a'].value:.6g}", *result.warnings])


@pytest.mark.parametrize("name", CASES)
def test_a_stored_file_goes_on_to_a_true_interval(name, file):
    shutil.copy(STORED / name, file)
    result = lleap.estimate(LINE, checkpoint=file, tolerance=0.3 if "mc" in name else 0.02, **CASES[name][0])
    mean = result.metrics["mean_stock:a"]
    assert result.status == "converged"
    assert abs(mean.value - LINE_MEAN) < 4 * mean.stderr + mean.bias


def test_a_release_with_the_same_numbers_goes_on_exactly(file, monkeypatch):
    with stopping_after(6):
        lleap.estimate(LINE, seed=1, tolerance=0.02, checkpoint=file)
    release_anew(monkeypatch, 0)
    resumed = lleap.estimate(LINE, tolerance=0.02, checkpoint=file)
    assert answer(resumed) == answer(lleap.estimate(LINE, seed=1, tolerance=0.02))


@pytest.mark.parametrize("probed", [True, False])
def test_runs_of_other_engines_are_pooled_where_one_ladder_would_mislead(probed, file, monkeypatch):
    old = lleap.estimate(LINE, seed=1, tolerance=0.05, checkpoint=file)
    stored = attempts(file)
    release_anew(monkeypatch, 5)
    if not probed:
        monkeypatch.setattr(checkpoint, "_has_changed", lambda *_: False)
    with stopping_after(30 if not probed else 10**6):
        new = lleap.estimate(LINE, tolerance=0.02, checkpoint=file)
    mean = new.metrics["mean_stock:a"]
    assert (abs(mean.value - LINE_MEAN) < 4 * mean.stderr) == probed
    if probed:
        assert mean.high - mean.value <= 0.02
        assert f"pooled with the levels here: mean_stock:a {old.metrics['mean_stock:a'].value:.6g}" in new.warnings[0]
        assert attempts(file)[:1] == stored
        assert answer(lleap.estimate(LINE, tolerance=0.02, checkpoint=file)) == answer(new)


def test_an_extrapolation_by_other_engines_stands_beside_the_new_one(file, monkeypatch):
    lleap.estimate(LINE, seed=1, truth="extrapolate", checkpoint=file)
    release_anew(monkeypatch, 1e-3)
    result = lleap.estimate(LINE, checkpoint=file)
    assert "kept, but left out" in result.warnings[0]
    assert result.metrics["mean_stock:a"].value == pytest.approx(sum(e.means["mean_stock:a"] for e in result.levels))
