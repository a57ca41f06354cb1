"""A checkpoint is never mixed with another study, and a file that cannot be used is never touched."""

import errno
import json
import os
import re
from functools import partial

import pytest
from study_cases import LINE, LINE_FIELDS, answer, make_the_des_costly, stopping_after
from typer.testing import CliRunner

import lleap
from lleap import Hooks
from lleap.cli.commands import app
from lleap.formats import example_text

QUICK = {"seed": 1, "tolerance": "20%"}


@pytest.fixture(autouse=True)
def _costly_des(monkeypatch):
    make_the_des_costly(monkeypatch)


@pytest.fixture
def file(tmp_path):
    return tmp_path / "study.json"


def refused(file, message, model=LINE, **options):
    before = file.read_bytes()
    with pytest.raises(lleap.ModelError, match=re.escape(message)):
        lleap.estimate(model, checkpoint=file, **QUICK | options)
    return file.read_bytes() == before


def line(**changes):
    return lleap.Model(**LINE_FIELDS | changes)


def later_by(delay):
    return Hooks(lead_time={"make": lambda state: state.plain + delay})


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"seed": 2}, "study.json is of another study: the seed is 2 and was 1. Undo that to resume it, or name"),
        ({"model": line(horizon=21)}, 'the model differs under "horizon"'),
        ({"model": line(parts={"a": {"stock": 1}})}, 'the model differs under "parts"'),
        ({"model": line(warmup=1)}, 'the model differs under "warmup"'),
        ({"set": {"rate": 3}}, 'the parameter "rate" is 3 and was 2'),
        ({"set": {"lead": {"integers": [2, 7]}}}, "is {integers: [2, 7]} and was {integers: [2, 6]}"),
        ({"metrics": "produced:a"}, 'the metrics are "produced:a" and were "mean_stock:a"'),
        ({"truth": "extrapolate"}, 'the truth is "extrapolate" and was "des"'),
        ({"method": "mc"}, 'the method is "mc" and was "mlmc"'),
        ({"engine": "bucket"}, 'the engine is "bucket" and was "leap"'),
        ({"hooks": later_by(0)}, 'hooks.lead_time["make"] is new'),
    ],
)
def test_another_study_is_refused(change, message, file):
    lleap.estimate(LINE, checkpoint=file, **QUICK)
    assert refused(file, message, **change)


def test_the_order_of_entries_is_part_of_a_model(file):
    lleap.estimate(line(parts={"a": {}, "b": {}}), checkpoint=file, **QUICK)
    assert refused(file, 'differs under "parts"', line(parts={"b": {}, "a": {}}))


def test_the_same_model_in_other_words_is_resumed(file):
    first = lleap.estimate(LINE, checkpoint=file, **QUICK)
    reworded = file.with_name("line.yaml")
    reworded.write_text(
        "# A comment\nname: Another name\nwarmup: 0\nparameters: {lead: {integers: [2.0, 6]}}\n"
        "processes: {make: {lead_time: $lead, rate: 2, outputs: {a: 1}}}\nparts: {a: {stock: 0}}\nhorizon: 2e1\n"
    )
    again = lleap.estimate(reworded, metrics="mean_stock:a", checkpoint=file, **QUICK)
    assert again.resumed
    assert answer(again) == answer(first)


def rare(state, size=1):
    return state.plain + size * (state.time > 100)


@pytest.mark.parametrize(
    ("stored", "given", "message"),
    [
        (later_by(1), None, 'hooks.lead_time["make"] is missing'),
        (later_by(1), later_by(2), "is another function"),
        (later_by(0), Hooks(lead_time={"make": rare}), "is another function"),
        (
            Hooks(lead_time={"make": partial(rare, size=2)}),
            Hooks(lead_time={"make": partial(rare, size=3)}),
            "another f",
        ),
    ],
)
def test_other_hooks_are_refused(stored, given, message, file):
    lleap.estimate(LINE, hooks=stored, checkpoint=file, **QUICK)
    assert refused(file, message, hooks=given)


def test_a_hook_that_counts_its_calls_is_still_the_same(file):
    calls = 0

    def counting(state):
        nonlocal calls
        calls += 1
        return state.plain

    for _ in range(2):
        result = lleap.estimate(LINE, hooks=Hooks(lead_time={"make": counting}), checkpoint=file, **QUICK)
    assert result.resumed


def test_a_hook_whose_data_has_changed_is_found_out_by_its_results(file):
    data = {"delay": 1}
    hooks = Hooks(lead_time={"make": lambda state: state.plain + data["delay"]})
    lleap.estimate(LINE, hooks=hooks, checkpoint=file, **QUICK)
    assert lleap.estimate(LINE, hooks=hooks, checkpoint=file, **QUICK).resumed
    data["delay"] = 2
    assert refused(file, "the hooks give other results", hooks=hooks)


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda _: example_text("push"), "is not a checkpoint"),
        (lambda _: json.dumps(LINE_FIELDS), "is not a checkpoint"),
        (lambda _: "", "is empty"),
        (lambda text: text[: len(text) // 2], "is damaged"),
        (lambda text: text.replace('"count":', '"count":1', 1), "is damaged"),
        (lambda text: text.replace('"lleap_checkpoint":1', '"lleap_checkpoint":"one"'), "is damaged"),
        (lambda text: text.replace('"lleap_checkpoint":1', '"lleap_checkpoint":2'), "has version 2, but"),
    ],
)
def test_a_file_that_cannot_be_used_is_left_alone(spoil, message, file):
    lleap.estimate(LINE, checkpoint=file, **QUICK)
    file.write_text(spoil(file.read_text()))
    assert refused(file, message)


def test_the_file_is_standard_json_and_may_be_laid_out_anew(file):
    with stopping_after(0):  # the level is still empty, and its range infinite
        lleap.estimate(LINE, method="mc", checkpoint=file, **QUICK)
    assert '"-inf"' in file.read_text()
    whole = json.loads(file.read_text(), parse_constant=pytest.fail)
    file.write_text(json.dumps(whole, indent=2, sort_keys=True), encoding="utf-8-sig", newline="\r\n")
    resumed = lleap.estimate(LINE, method="mc", checkpoint=file, **QUICK)
    assert answer(resumed) == answer(lleap.estimate(LINE, method="mc", **QUICK))


def fill_the_disk(monkeypatch):
    def fail(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(os, "fsync", fail)


@pytest.mark.parametrize(
    ("name", "message"), [("no/study.json", "no such folder"), (".", "it is a folder"), ("study.json", "No space left")]
)
def test_a_place_that_cannot_be_written_is_refused_before_any_work(name, message, tmp_path, monkeypatch):
    fill_the_disk(monkeypatch)
    with stopping_after(1) as made, pytest.raises(lleap.ModelError, match=message):
        lleap.estimate(LINE, checkpoint=tmp_path / name)
    assert not made


@pytest.mark.parametrize("given", [True, "", 3])
def test_what_is_not_a_files_name_is_refused(given):
    with pytest.raises(lleap.ModelError, match="Give the name of a file"):
        lleap.estimate(LINE, checkpoint=given)


def test_a_disk_that_fills_midway_loses_neither_the_answer_nor_the_file(file, monkeypatch):
    make_the_des_costly(monkeypatch)
    whole = lleap.estimate(LINE, **QUICK)
    with pytest.MonkeyPatch.context() as patch:
        result = lleap.estimate(LINE, checkpoint=file, progress=lambda _: fill_the_disk(patch), **QUICK)
    assert result.metrics == whole.metrics
    assert "could not be written to the end: No space left" in result.warnings[0]
    resumed = lleap.estimate(LINE, checkpoint=file, **QUICK)
    assert 0 < resumed.resumed < sum(level.runs for level in whole.levels)
    assert answer(resumed) == answer(whole)


def test_a_second_study_on_one_file_is_refused(file):
    refusals = []
    lleap.estimate(LINE, checkpoint=file, progress=lambda _: refusals.append(refused(file, "is in use")), **QUICK)
    assert set(refusals) == {True}


def test_the_command_refuses_the_model_as_its_own_checkpoint(tmp_path):
    model = tmp_path / "push.yaml"
    model.write_text(example_text("push"))
    done = CliRunner().invoke(app, ["estimate", str(model), "--checkpoint", str(model)], catch_exceptions=False)
    assert (done.exit_code, model.read_text(), list(tmp_path.iterdir())) == (2, example_text("push"), [model])
