"""However often a study is stopped and resumed, it ends with the answer that it would have had."""

import json
import math
import random
import subprocess
import sys
import time
from contextlib import suppress

import pytest
from study_cases import LINE, LINE_FIELDS, LINE_MEAN, KilledError, answer, make_the_des_costly, stopping_after

import lleap
from lleap import Hooks
from lleap.execution import checkpoint

ROUTES = {
    "to the DES": {"tolerance": 0.02},
    "extrapolate": {"tolerance": 0.002, "truth": "extrapolate"},
    "mc": {"tolerance": 0.6, "method": "mc"},
    "hooks": {"tolerance": 0.2, "hooks": Hooks(lead_time={"make": lambda state: state.plain + state.rng.random()})},
    "no stand-in": {"tolerance": "10%", "hooks": Hooks(metrics={"changes": lambda run: len(run.memory) + 1})},
    "no chance": {"set": {"lead": 3}},
}


@pytest.fixture(autouse=True)
def _costly_des(monkeypatch):
    make_the_des_costly(monkeypatch)


@pytest.fixture
def file(tmp_path):
    return tmp_path / "study.json"


@pytest.mark.slow
@pytest.mark.parametrize(("batches", "killed"), [(1, True), (3, False)])
@pytest.mark.parametrize("route", ROUTES)
def test_a_study_stopped_after_every_few_batches_gives_the_same_answer(route, batches, killed, file):
    options = {"seed": 3, "workers": 1} | ROUTES[route]
    whole, held, result = lleap.estimate(LINE, **options), [], None
    while result is None or result.status != "converged":
        with stopping_after(batches, killed=killed) as made, suppress(KilledError):
            result = lleap.estimate(LINE, checkpoint=file, **options)
        held += made
    assert answer(result) == answer(whole)
    with stopping_after(math.inf) as in_one_go:
        lleap.estimate(LINE, checkpoint=file.with_name("other.json"), **options)
    assert len(held) == len(in_one_go) > (0 if route == "no chance" else 5)


@pytest.mark.slow
def test_the_command_killed_outright_resumes_to_the_same_answer(file, monkeypatch):
    monkeypatch.undo()
    model = file.with_name("line.json")
    model.write_text(json.dumps(LINE_FIELDS))
    words = [sys.executable, "-m", "lleap", "estimate", model, "--method", "mc", "--tolerance", "0.1"]
    words += ["--workers", "1", "--json", "--checkpoint", file]
    with subprocess.Popen(words, stdout=subprocess.DEVNULL) as study:
        while study.poll() is None and not (file.exists() and '"started":true' in file.read_text()):
            time.sleep(0.01)
        study.kill()
    resumed = json.loads(subprocess.run(words, capture_output=True, check=True).stdout)
    whole = lleap.estimate(model, method="mc", tolerance=0.1, seed=resumed["seed"], workers=1)
    assert 0 < resumed["resumed"] < whole.levels[0].runs
    assert resumed | {"seconds": None, "resumed": None} == answer(whole)


def test_a_finished_study_makes_no_more_runs_and_keeps_its_drawn_seed(file):
    first = lleap.estimate(LINE, checkpoint=file)
    with stopping_after(math.inf) as made:
        again = lleap.estimate(LINE, checkpoint=str(file))
    assert (answer(again), made) == (answer(first), [])
    assert (first.resumed, again.resumed) == (0, sum(level.runs for level in first.levels))


def test_a_finished_study_goes_on_to_a_tighter_tolerance_in_a_file_that_does_not_grow(file):
    loose = lleap.estimate(LINE, tolerance=1, method="mc", seed=1, checkpoint=file)
    size = file.stat().st_size
    tight = lleap.estimate(LINE, tolerance=0.15, confidence=0.99, method="mc", workers=2, checkpoint=file)
    mean = tight.metrics["mean_stock:a"]
    assert (tight.status, tight.resumed) == ("converged", loose.levels[0].runs)
    assert mean.high - mean.value <= 0.15
    assert abs(mean.value - LINE_MEAN) < 4 * mean.stderr
    assert tight.levels[0].runs > 30 * loose.levels[0].runs
    assert file.stat().st_size < 1.1 * size


def test_a_far_tighter_tolerance_gets_the_ladder_that_suits_it_and_keeps_the_old_runs(file):
    loose = lleap.estimate(LINE, tolerance=50, seed=1, checkpoint=file)
    with stopping_after(1):
        lleap.estimate(LINE, tolerance=0.05, checkpoint=file)
    tight = lleap.estimate(LINE, tolerance=0.05, checkpoint=file)
    mean = tight.metrics["mean_stock:a"]
    assert (len(loose.levels), tight.status) == (1, "converged")
    assert tight.levels[-1].runs < (1.96 * mean.sd / 0.05) ** 2 / 10
    assert abs(mean.value - LINE_MEAN) < 4 * mean.stderr
    assert "which suited other buckets. They give an estimate of their own, which is pooled" in tight.warnings[0]


def test_a_looser_tolerance_is_answered_at_once_and_loses_nothing(file):
    options = {"method": "mc", "seed": 1}
    with stopping_after(30):
        stopped = lleap.estimate(LINE, tolerance=0.3, checkpoint=file, **options)
    loose = lleap.estimate(LINE, tolerance=5, checkpoint=file, **options)
    assert (stopped.status, loose.status, loose.metrics) == ("out_of_time", "converged", stopped.metrics)
    tight = lleap.estimate(LINE, tolerance=0.3, checkpoint=file, **options)
    assert answer(tight) == answer(lleap.estimate(LINE, tolerance=0.3, **options))


def test_the_time_for_one_sitting_does_not_choose_the_truth(file):
    assert lleap.estimate(LINE, max_seconds=1e-9, seed=1).warnings[0].startswith("The DES is too slow")
    assert lleap.estimate(LINE, max_seconds=1e-9, seed=1, checkpoint=file).status == "out_of_time"
    assert answer(lleap.estimate(LINE, truth="des", checkpoint=file)) == answer(lleap.estimate(LINE, seed=1))


def test_an_extrapolation_goes_on_as_one_if_no_truth_is_asked_for(file):
    first = lleap.estimate(LINE, truth="extrapolate", checkpoint=file)
    assert answer(lleap.estimate(LINE, checkpoint=file)) == answer(first)


def test_hooks_with_random_numbers_of_their_own_may_be_resumed(file):
    hooks = Hooks(lead_time={"make": lambda state: state.plain + random.random()})
    lleap.estimate(LINE, hooks=hooks, tolerance=1, checkpoint=file)
    assert lleap.estimate(LINE, hooks=hooks, tolerance=1, checkpoint=file).resumed


@pytest.mark.parametrize(("allowance", "saved_in_time"), [(math.inf, True), (-math.inf, False)])
def test_each_batch_is_saved_as_it_ends_unless_writing_is_slow(allowance, saved_in_time, file, monkeypatch):
    monkeypatch.setattr(checkpoint, "_WRITING_ALLOWANCE", allowance)
    seen = []
    result = lleap.estimate(
        LINE, tolerance=1, method="mc", seed=1, checkpoint=file, progress=lambda _: seen.append(file.read_text())
    )
    assert len(set(seen)) == (len(seen) if saved_in_time else 1)
    assert lleap.estimate(LINE, tolerance=1, method="mc", checkpoint=file).resumed == result.levels[0].runs
