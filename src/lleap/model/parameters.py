"""Setting parameters, and putting the constant ones in their places."""

from collections.abc import Mapping
from graphlib import TopologicalSorter
from typing import Any

from pydantic import BaseModel

from lleap.model.errors import ModelError, shown, suggestion
from lleap.model.network import Model
from lleap.model.values import Distribution


def settle(
    model: Model, overrides: Mapping[str, float | Mapping[str, Any] | Distribution] | None = None
) -> Model:
    """The model with `overrides` applied and each constant parameter replaced by its value."""
    for name in overrides or {}:
        if name not in model.parameters:
            raise ModelError(f"{shown(name)} is not a parameter. {suggestion(name, model.parameters)}")
    if overrides:
        model = Model(**{**dict(model), "parameters": {**model.parameters, **overrides}})
    needs = {
        name: [each[1:] for each in getattr(value, "arguments", [value]) if isinstance(each, str)]
        for name, value in model.parameters.items()
    }
    knobs: dict[str, Any] = {}
    drawn = {}
    for name in TopologicalSorter(needs).static_order():
        value = _replaced(model.parameters[name], knobs)
        if isinstance(value, Distribution):
            drawn[name] = value
        else:
            knobs[f"${name}"] = value
    settled: Model = _replaced(model, knobs) if knobs else model
    return settled.model_copy(update={"parameters": drawn})


def is_random(model: Model) -> bool:
    """Whether anything in a settled model varies between replications."""
    return (
        _has_distribution(model)
        or any(len(process.outcomes) > 1 for process in model.processes.values())
        or any(each.probability not in (0, 1) for each in model.disruptions.values())
    )


def _has_distribution(value: Any) -> bool:
    if isinstance(value, Distribution):
        return True
    if isinstance(value, BaseModel):
        value = dict(value)
    if isinstance(value, Mapping):
        value = tuple(value.values())
    return isinstance(value, tuple) and any(map(_has_distribution, value))


def _replaced(value: Any, knobs: Mapping[str, Any]) -> Any:
    if isinstance(value, BaseModel):
        return value.model_copy(update=_replaced(dict(value), knobs))
    if isinstance(value, Mapping):
        return {_replaced(key, knobs): _replaced(each, knobs) for key, each in value.items()}
    if isinstance(value, tuple):
        return tuple(_replaced(each, knobs) for each in value)
    return knobs.get(value, value) if isinstance(value, str) else value
