"""Building the scenarios, and the one study that runs them all."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import product
from pathlib import PurePath
from typing import Any

from lleap.exact.support import runs_singly
from lleap.execution.bucket_engines import missing_features
from lleap.execution.fingerprints import model_fingerprints
from lleap.execution.study import ModelSource, Study
from lleap.formats import load
from lleap.leap.sweep.scope import can_sweep
from lleap.model.errors import ModelError, shown
from lleap.model.features import features, named
from lleap.model.fields import read_parameters
from lleap.model.laws import spelt
from lleap.model.model import Model
from lleap.model.settling import overridden, settle
from lleap.model.values import Value
from lleap.sampling.keys import slot_width

_MOST_SCENARIOS = 100  # every pair of them is tracked
# Engines work these out once from a model's constants, so those cannot be left free.
_LAID_OUT = named(model="calendars", demand="forecast waiting", cover="cover", policy="expedite")


@dataclass(frozen=True)
class Variant:
    """One scenario's model. `varied` are its values from the grid, and `source` indexes the model that it varies."""

    name: str
    model: Model
    varied: Mapping[str, Value]
    source: int


def read_variants(
    model: ModelSource, other: ModelSource | None, vary: Mapping[str, Any] | None, settings: Mapping[str, Any] | None
) -> list[Variant]:
    """Each model with each point of the grid. The last name of `vary` changes fastest."""
    sources = [model] if other is None else [model, other]
    models = [source if isinstance(source, Model) else load(source) for source in sources]
    grid = _grid(vary or {}, settings or {}, len(models))
    variants = []
    for source, (label, each) in enumerate(zip(_labels(sources), models, strict=True)):
        for point in grid:
            # What only the other model has is left out, and what neither has is refused as usual.
            elsewhere = {name for some in models for name in some.parameters} - set(each.parameters)
            values = {name: value for name, value in {**(settings or {}), **point}.items() if name not in elsewhere}
            changed = overridden(each, values)
            varied = read_parameters(point)
            words = [label, *(f"{name}={spelt(value)}" for name, value in varied.items())]
            variants.append(Variant(", ".join(filter(None, words)), changed, varied, source))
    return _uniquely_named(variants)


def together(studies: Sequence[Study], variants: Sequence[Variant]) -> tuple[Study, list[int]]:
    """The study of the distinct scenarios, and the place of each scenario among those."""
    meanings = [(model_fingerprints(study.model), study.hooks and study.knobs) for study in studies]
    firsts = [meanings.index(meaning) for meaning in meanings]
    distinct = sorted(set(firsts))
    slot, templates = slot_width(*(study.model for study in studies)), dict[int, Model]()
    pooled = {metric.name for study in studies for metric in study.metrics if metric.is_pooled}  # so that rows match

    def alike(study: Study) -> Study:
        metrics = tuple(replace(metric, is_pooled=metric.name in pooled) for metric in study.metrics)
        return replace(study, slot=slot, metrics=metrics)

    first, *others = (_on_template(alike(studies[each]), variants[each], templates) for each in distinct)
    return replace(first, others=tuple(others)), [distinct.index(first) for first in firsts]


def _on_template(study: Study, variant: Variant, templates: dict[int, Model]) -> Study:
    """Scenarios that differ only in numbers share engines, unless those would be slower than their own."""
    values = {name: value for name, value in variant.varied.items() if name in variant.model.parameters}
    numbers = {name: value for name, value in values.items() if isinstance(value, float)}
    if study.hooks or not numbers or numbers != values:
        return study
    if not _LAID_OUT.isdisjoint(features(study.model)):
        return study
    if variant.source not in templates:
        templates[variant.source] = settle(variant.model, free=numbers)
    template = templates[variant.source]
    if _shortcuts(template, study) != _shortcuts(study.model, study):
        return study
    return replace(study, template=template, free_values=numbers)


def _shortcuts(model: Model, study: Study) -> object:
    """What engines decide once from a model's constants."""
    in_leap = not missing_features("leap", model, study.metrics) and (True, can_sweep(model, study.metrics))
    return in_leap, features(model).keys(), [runs_singly(each) for each in model.processes.values()]


def _grid(vary: object, settings: object, models: int) -> list[dict[str, Any]]:
    if not isinstance(vary, Mapping) or not isinstance(settings, Mapping):
        raise ModelError('vary and set must be mappings, such as vary={"target": [40, 50]} and set={"rate": 6}.')
    lists = {}
    for name, values in vary.items():
        if name in settings:
            raise ModelError(f"{shown(name)} is both set and varied. Keep one of the two.")
        is_list = isinstance(values, Iterable) and not isinstance(values, str | Mapping)
        lists[name] = list(values) if is_list else []
        if not lists[name]:
            raise ModelError(f"vary gives {shown(name)} as {shown(values)}. Give a list of values, such as [40, 50].")
    count = models * math.prod(map(len, lists.values()))
    if count < 2:
        raise ModelError(
            "There is only one scenario. Name a second model, or vary a parameter over two values or more."
        )
    if count > _MOST_SCENARIOS:
        raise ModelError(
            f"That makes {count:,} scenarios, and the most is {_MOST_SCENARIOS}. "
            "Begin with a coarser grid, and then narrow it."
        )
    return [dict(zip(lists, point, strict=True)) for point in product(*lists.values())]


def _labels(sources: Sequence[ModelSource]) -> list[str]:
    if len(sources) == 1:
        return [""]
    short = [each.name if isinstance(each, Model) else PurePath(each).name for each in sources]
    whole = [each.name if isinstance(each, Model) else str(each) for each in sources]
    return next(names for names in (short, whole, ["first", "second"]) if all(names) and names[0] != names[1])


def _uniquely_named(variants: list[Variant]) -> list[Variant]:
    names = [variant.name for variant in variants]
    return [
        replace(variant, name=f"{variant.name} ({number})") if names.count(variant.name) > 1 else variant
        for number, variant in enumerate(variants, 1)
    ]
