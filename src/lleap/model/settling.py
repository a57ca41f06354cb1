"""Settling a model: overriding parameters, and replacing the constant ones ("knobs") by their values."""

import math
from collections.abc import Collection, Mapping
from typing import Any, TypeAlias

from lleap.model.errors import ModelError, PlacedError, one_per_line, shown, suggestion
from lleap.model.fields import read_parameters, values_in
from lleap.model.frozen import Frozen, unchecked_copy
from lleap.model.graphs import by_depth
from lleap.model.laws import Number, spelt
from lleap.model.model import Model
from lleap.model.network import Demand
from lleap.model.parameters import parameter_needs
from lleap.model.reading import FrozenMap, read_text
from lleap.model.values import Distribution, Value

Overrides: TypeAlias = Mapping[str, float | Mapping[str, Any] | Distribution]
_NOT_SETTLED = ("name", "time_unit", "parameters")


def settle(model: Model, overrides: Overrides | None = None, free: Collection[str] = ()) -> Model:
    """The model with `overrides` applied and each constant parameter replaced by its value.

    Distributions remain as parameters, each after those that it mentions, and then the constants left `free`.
    """
    model = overridden(model, overrides)
    knobs, drawn = _knobs_and_drawn(model, free)
    kept = {**drawn, **{name: model.parameters[name] for name in free}}
    if list(kept) == list(model.parameters):
        return model
    fields = {name: _replaced(held, knobs) for name, held in model if knobs and name not in _NOT_SETTLED}
    return unchecked_copy(model, {**fields, "parameters": FrozenMap(kept)})


def knob_values(model: Model) -> dict[str, Number]:
    """The parameters that settling takes out. Each is a constant, or the `$name` of one that is drawn."""
    return {name[1:]: value for name, value in _knobs_and_drawn(model)[0].items()}


def _knobs_and_drawn(model: Model, free: Collection[str] = ()) -> tuple[dict[str, Number], dict[str, Distribution]]:
    knobs: dict[str, Number] = {}
    drawn: dict[str, Distribution] = {}
    for name in by_depth(parameter_needs(model)):
        value = _replaced(model.parameters[name], knobs)
        if isinstance(value, Distribution):
            drawn[name] = value
        elif name not in free:
            knobs[f"${name}"] = value
    return knobs, drawn


def overridden(model: Model, overrides: Overrides | None) -> Model:
    """The model with other values for some of its parameters, checked again."""
    if not overrides:
        return model
    if not isinstance(overrides, Mapping):
        raise ModelError(f'The values to set are {shown(overrides)}. Give a mapping such as {{"target": 60}}.')
    if unknown := [str(name) for name in overrides if read_text(str(name)) not in model.parameters]:
        raise ModelError(one_per_line([_not_a_parameter(name, model) for name in unknown]))
    try:
        values = read_parameters(overrides)
    except PlacedError as error:
        raise ModelError(one_per_line([f"The new value of {each.sentence()}" for each in error.faults])) from None
    given = {name: getattr(model, name) for name in model.model_fields_set}
    try:
        return Model(**{**given, "parameters": {**model.parameters, **values}})
    except PlacedError as error:
        setting = ", ".join(f"{name}={spelt(value)}" for name, value in values.items())
        raise ModelError(one_per_line([f"With {setting}: {each.sentence()}" for each in error.faults])) from None


def _not_a_parameter(name: str, model: Model) -> str:
    otherwise = "" if model.parameters else "Add it under parameters, and write $name where it applies."
    return f"Cannot set {shown(name)}, which is not a parameter. {suggestion(name, model.parameters, otherwise)}"


def is_random(model: Model) -> bool:
    """Whether anything in a settled model varies between replications."""
    return any(isinstance(value, Distribution) for value in model.parameters.values()) or has_chance_within(model)


def has_chance_within(model: Model) -> bool:
    """Whether replications with the same values of the parameters may still differ."""
    return (
        any(sum(each.probability != 0 for each in owner.outcomes) > 1 for owner in model.processes.values())
        or any(each.probability not in (0, 1) for each in model.disruptions.values())
        or any(map(has_random_forecast, model.demands.values()))
        or any(isinstance(value, Distribution) for _, value, _ in values_in(unchecked_copy(model, {"parameters": {}})))
    )


def has_random_forecast(demand: Demand) -> bool:
    if demand.forecast is None:
        return False
    error = demand.forecast.error
    return demand.every is None or demand.noise != 0 or (error is not None and error.cv != 0)


def _replaced(held: Any, knobs: Mapping[str, Number]) -> Any:
    """`held` with the knobs' values put in, or the same object if it mentions none."""
    if isinstance(held, str):
        return knobs.get(held, held)
    if isinstance(held, Frozen):
        fields = {name: _replaced(getattr(held, name), knobs) for name in held.model_fields_set}
        changed = {name: new for name, new in fields.items() if new is not getattr(held, name)}
        return unchecked_copy(held, changed) if changed else held
    if isinstance(held, Mapping):
        entries: dict[Any, Value] = {}
        for key, entry in held.items():
            _add(entries, _replaced(key, knobs), _replaced(entry, knobs))
        return held if entries == held else FrozenMap(entries)
    if isinstance(held, tuple):
        items = tuple(_replaced(item, knobs) for item in held)
        return held if items == held else items
    return held


def _add(entries: dict[Any, Any], key: Any, entry: Any) -> None:
    """Knobs can make two times of a schedule one, and the runs of both must survive."""
    if isinstance(entries.get(key), float) and isinstance(entry, float):
        entries[key] += entry
        return
    while key in entries:
        if isinstance(key, str):
            raise ModelError(f"Two times of one schedule both come to {key}. Make them one entry.")
        key = math.nextafter(key, math.inf)  # An uncertain count cannot be added to, but this is one instant.
    entries[key] = entry
