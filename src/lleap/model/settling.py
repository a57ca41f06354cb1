"""Settling a model: overriding parameters, and replacing the constant ones ("knobs") by their values."""

import math
from collections.abc import Collection, Iterable, Mapping
from typing import Any, TypeAlias

from lleap.model.calc import HELD_AS, is_calc, text_of, with_knobs
from lleap.model.errors import ModelError, PlacedError, one_per_line, shown, suggestion
from lleap.model.fields import read_parameters, values_in
from lleap.model.frozen import Frozen, unchecked_copy
from lleap.model.graphs import by_depth
from lleap.model.laws import Number, mentions, numbers_of, spelt
from lleap.model.model import Model
from lleap.model.network import Demand
from lleap.model.reading import FrozenMap, read_text
from lleap.model.values import Distribution, Value

Overrides: TypeAlias = Mapping[str, float | Mapping[str, Any] | Distribution]
_NOT_SETTLED = ("name", "time_unit", "parameters")


def settle(model: Model, overrides: Overrides | None = None, free: Collection[str] = ()) -> Model:
    """The model with `overrides` applied, and each constant parameter and each calc of constants replaced by its value.

    Distributions and other calcs remain as parameters, each after those that it mentions, and then the constants left
    `free`. A calc in a field becomes a parameter of its own, so that engines meet only numbers and `$name`s.
    """
    model = overridden(model, overrides)
    hoisted = _hoisted_calcs(model) if _has_calc(vars(model).values()) else {}
    knobs, kept = _knobs_and_kept(model, hoisted, free)
    kept |= {name: model.parameters[name] for name in free}
    if not (knobs or hoisted) and list(kept) == list(model.parameters):
        return model
    knobs |= {calc: knobs.get(name, name) for calc, name in hoisted.items()}
    fields = {name: _replaced(held, knobs) for name, held in model if knobs and name not in _NOT_SETTLED}
    return unchecked_copy(model, {**fields, "parameters": FrozenMap(kept)})


def knob_values(model: Model) -> dict[str, Number]:
    """The parameters that settling takes out. Each is a constant, or the `$name` of one that is kept."""
    return {name[1:]: value for name, value in _knobs_and_kept(model, {})[0].items()}


def _has_calc(entries: Iterable[Any]) -> bool:
    """Several times quicker than listing the values, which most models can so be spared."""
    for held in entries:
        if held is None or type(held) is float:
            continue
        if isinstance(held, str):
            if held.startswith(HELD_AS):
                return True
        elif isinstance(held, tuple | dict):
            if held and (_has_calc(held) or (isinstance(held, dict) and _has_calc(held.values()))):
                return True
        elif hasattr(held, "__pydantic_fields_set__") and _has_calc(vars(held).values()):
            return True
    return False


def _hoisted_calcs(model: Model) -> dict[str, str]:
    """The `$name` to stand for each calc that is not a parameter already. No user's name can begin with `$`."""
    return {
        number: f"$$({text_of(number)})"
        for place, value, _ in values_in(model, constants=False)
        if not isinstance(value, float) and (place[0] != "parameters" or isinstance(value, Distribution))
        for number in numbers_of(value)
        if isinstance(number, str) and is_calc(number)
    }


def _knobs_and_kept(
    model: Model, hoisted: Mapping[str, str], free: Collection[str] = ()
) -> tuple[dict[str, Number], dict[str, Value]]:
    values: dict[str, Value] = {name[1:]: calc for calc, name in hoisted.items()}
    for name, value in model.parameters.items():
        values[name] = _replaced(value, hoisted) if hoisted and isinstance(value, Distribution) else value
    # Beside drawn parameters, a calc keeps its column even if it is constant. A template with `free` knobs may
    # need it, and is run on the replications of the model in which those knobs have their values.
    keeps_calcs = any(isinstance(value, Distribution) for value in values.values())
    knobs: dict[str, Number] = {}
    kept: dict[str, Value] = {}
    for name in by_depth({name: mentions(value) for name, value in values.items()}):
        is_derived = isinstance(written := values[name], str) and is_calc(written)
        value = with_knobs(str(written), knobs) if is_derived else _replaced(written, knobs)
        if isinstance(value, Distribution) or is_calc(value) or (is_derived and keeps_calcs):
            kept[name] = value
        if not (isinstance(value, Distribution) or is_calc(value) or name in free):
            knobs[f"${name}"] = value
    return knobs, kept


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
    if model.correlations:  # a parameter that is now known no longer moves with any other
        known = {name for name, value in values.items() if not isinstance(value, Distribution)}
        given["correlations"] = [each for each in model.correlations if known.isdisjoint(each.names)]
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
