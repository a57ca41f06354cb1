"""The models and checkpoints that the release wrote open whole, whatever digits today's engines give."""

import json
import shutil
from collections.abc import Mapping
from pathlib import Path

import jsonschema
import pytest
import yaml
from release_data import RELEASE, recorded
from release_models import EVERY_FIELD, FORMS, HISTORIES, STARTER, estimate_with

import lleap

MODELS = {"every-field": EVERY_FIELD, "starter": STARTER, "histories": HISTORIES}
FILES = {f"{name}/model{form}": fields for name, fields in MODELS.items() for form in FORMS}
FILES["histories/by-hand.yaml"] = HISTORIES
STUDIES = recorded("checkpoints")
TYPES = (
    *(lleap.Model, lleap.Part, lleap.Policy, lleap.Process),
    *(lleap.Outcome, lleap.Demand, lleap.Disruption, lleap.Distribution),
)


def in_order(held):
    """Mappings as lists, since the order of entries breaks ties."""
    if isinstance(held, (Mapping, *TYPES)):
        return [(key, in_order(entry)) for key, entry in dict(held).items()]
    return [in_order(entry) for entry in held] if isinstance(held, tuple) else held


def objects_in(held):
    if isinstance(held, TYPES):
        yield held
    if isinstance(held, (Mapping, tuple, *TYPES)):
        for entry in held if isinstance(held, tuple) else dict(held).values():
            yield from objects_in(entry)


@pytest.mark.parametrize("file", FILES)
def test_a_stored_model_loads_whole(file):
    loaded, expected = lleap.load(RELEASE / "models" / file), lleap.Model(**FILES[file])
    assert in_order(loaded) == in_order(expected)
    assert loaded == expected


@pytest.mark.parametrize("file", [file for file in FILES if file.endswith((".yaml", ".json"))])
def test_a_stored_model_fits_the_schema(file):
    written = yaml.safe_load((RELEASE / "models" / file).read_text(encoding="utf-8"))
    written = json.loads(json.dumps(written, default=str))  # as an editor sees it, with dates and keys as text
    validator = jsonschema.validators.validator_for(lleap.schema())(lleap.schema())
    validator.validate(written)
    assert not validator.is_valid(written | {"no_such_key": 1})


def test_the_model_of_every_field_leaves_none_at_its_default():
    objects = list(objects_in(lleap.Model(**EVERY_FIELD)))
    facts = recorded("python")
    for kind in TYPES:
        for field in kind.model_fields:
            if (fact := facts.get(f"lleap.{kind.__name__}({field})")) and "default" in fact and field != "format":
                default = in_order(fact["default"])
                assert any(in_order(getattr(each, field)) != default for each in objects if type(each) is kind), field
    assert len({each.kind for each in objects if type(each) is lleap.Distribution}) == 10
    assert len({metric.partition(":")[0] for metric in EVERY_FIELD["metrics"]}) == 13


def test_another_order_of_entries_is_noticed():
    turned = STARTER | {"parts": dict(reversed(STARTER["parts"].items()))}
    assert in_order(lleap.Model(**turned)) != in_order(lleap.Model(**STARTER))


def copy_of(name, folder):
    return shutil.copy(RELEASE / "checkpoints" / f"{name}.json", folder)


@pytest.mark.parametrize("name", STUDIES)
def test_a_stored_checkpoint_resumes(name, tmp_path):
    stored, result = STUDIES[name], estimate_with(copy_of(name, tmp_path), name)
    assert (result.seed, result.resumed, result.status) == (stored["seed"], stored["runs"], "converged")
    for metric, (value, stderr) in stored["means"].items():
        # Other engines add runs of their own, which may move a mean by its error: four standard errors are allowed.
        mean = result.metrics[metric]
        assert mean.value == pytest.approx(value, abs=4 * (stderr + mean.stderr)), metric


def test_runs_that_averaged_their_ratios_are_kept_and_not_pooled(tmp_path):
    file = copy_of("every-field", tmp_path)
    (stored,) = json.loads(Path(file).read_text())["contents"]["attempts"]
    for _ in range(2):  # the second time from the file that the first wrote
        (note,) = (each for each in estimate_with(file, "every-field").warnings if "checkpoint's runs" in each)
        assert "the mean of each run's ratio" in note
        assert "kept, but left out" in note
        assert f"mean_wait {STUDIES['every-field']['means']['mean_wait'][0]:.6g}" in note
    kept, _ = json.loads(Path(file).read_text())["contents"]["attempts"]
    assert kept["state"]["levels"] == stored["state"]["levels"]


@pytest.mark.parametrize(
    ("name", "change"),
    [
        ("every-field", {"set": {"when": 5}}),
        ("knobs", {"set": {}}),
        ("tails", {"at_most": None}),
        ("interrupted", {"seed": 8}),
    ],
)
def test_another_study_is_noticed(name, change, tmp_path):
    with pytest.raises(lleap.ModelError, match="another study"):
        estimate_with(copy_of(name, tmp_path), name, **change)
