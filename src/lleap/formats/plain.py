"""A model as the mappings and lists that a file would give for it, with defaults left out."""

from collections.abc import Mapping
from datetime import datetime
from typing import Any

from lleap.model.calc import is_calc, text_of
from lleap.model.correlations import Correlation
from lleap.model.frozen import Frozen
from lleap.model.laws import ARGUMENT_KEYS, FORMS, listed_pairs
from lleap.model.model import Model
from lleap.model.network import Policy
from lleap.model.values import Distribution

_MOST_WHOLE = 1e15


def plain_model(model: Model) -> dict[str, Any]:
    return {"format": model.format, **plain(model)}


def plain(held: object) -> Any:
    if isinstance(held, float):
        return int(held) if held.is_integer() and abs(held) < _MOST_WHOLE else held
    if isinstance(held, Distribution):
        return {held.kind: _arguments(held)} | ({"shift": plain(held.shift)} if held.shift else {})
    if isinstance(held, Correlation):
        return [*held.names, plain(held.coefficient)]
    if isinstance(held, Frozen):
        known = type(held).model_fields
        fields = {name.removesuffix("_"): plain(entry) for name, entry in held if entry != known[name].default}
        return "to_order" if isinstance(held, Policy) and fields == {"base_stock": 0} else fields
    if isinstance(held, Mapping):
        return {_calc_as_text(key): plain(entry) for key, entry in held.items()}
    if isinstance(held, datetime):
        return held.isoformat(" ").removesuffix(" 00:00:00")
    if isinstance(held, str):
        return {"calc": text_of(held)} if is_calc(held) else str(held)
    return list(map(plain, held)) if isinstance(held, tuple | list) else held


def _calc_as_text(held: Any) -> Any:
    """For a key, which cannot be a mapping."""
    return f"calc({text_of(held)})" if is_calc(held) else plain(held)


def _arguments(distribution: Distribution) -> Any:
    form, numbers = FORMS[distribution.kind], plain(distribution.arguments)
    if distribution.kind == "discrete":
        return plain(dict(listed_pairs(distribution)))
    if keys := ARGUMENT_KEYS.get(distribution.kind):
        return dict(zip(keys, numbers, strict=True))
    return numbers[0] if form == "mean" else numbers
