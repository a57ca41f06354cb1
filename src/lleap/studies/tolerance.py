"""Tolerances as users write them: `2`, `0.5%`, `fill_rate=0.002`."""

import math
from collections.abc import Mapping, Sequence
from numbers import Real
from typing import NamedTuple, TypeAlias

from lleap.model.errors import ModelError, shown, suggestion

Tolerances: TypeAlias = float | str | Mapping[str, float | str] | Sequence[float | str]


class Tolerance(NamedTuple):
    absolute: float
    relative: float


_DEFAULT = Tolerance(0, 0.01)


def read_tolerances(given: Tolerances, metrics: Sequence[str]) -> list[Tolerance]:
    """One for each metric. An entry without a metric's name is for all that have none of their own."""
    entries: list[tuple[str, object]]
    if isinstance(given, Mapping):
        entries = [(str(name), value) for name, value in given.items()]
    else:
        entries = [_split(entry) for entry in (given if isinstance(given, list | tuple) else [given])]
    found: dict[str, Tolerance] = {}
    for name, value in entries:
        if name and name not in metrics:
            raise ModelError(
                f"tolerance names {shown(name)}, which is not among the metrics. {suggestion(name, metrics)}"
            )
        found[name] = _read(value)
    return [found.get(name, found.get("", _DEFAULT)) for name in metrics]


def _split(entry: object) -> tuple[str, object]:
    if not isinstance(entry, str):
        return "", entry
    name, _, value = entry.rpartition("=")
    return name, value


def _read(value: object) -> Tolerance:
    text = str(float(value)) if isinstance(value, Real) else str(value).strip()
    try:
        size = float(text.removesuffix("%"))
    except ValueError:
        size = math.nan
    if not 0 < size < math.inf:
        raise ModelError(f"tolerance is {shown(value)}. Give a half-width above zero, such as 2 or 0.5%.")
    return Tolerance(0, size / 100) if text.endswith("%") else Tolerance(size, 0)
