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
        check_metric_name("tolerance", name, metrics)
        found[name] = _read(value)
    return [found.get(name, found.get("", _DEFAULT)) for name in metrics]


def check_metric_name(option: str, name: str, metrics: Sequence[str]) -> None:
    if name and name not in metrics:
        raise ModelError(f"{option} names {shown(name)}, which is not among the metrics. {suggestion(name, metrics)}")


def read_share(option: str, written: object) -> float:
    share = read_figure(option, written)
    if not 0 < share < 1:
        raise ModelError(f"{option} is {shown(written)}. Give a share between 0 and 1, such as 0.05.")
    return share


def read_figure(option: str, written: object) -> float:
    """A finite number, of which `5%` is 0.05."""
    number, is_percentage = parse_number(written)
    if not math.isfinite(number):
        raise ModelError(f"{option} is {shown(written)}. Give a number, such as 0.05 or 300.")
    return number / 100 if is_percentage else number


def _split(entry: object) -> tuple[str, object]:
    if not isinstance(entry, str):
        return "", entry
    name, _, value = entry.rpartition("=")
    return name, value


def _read(value: object) -> Tolerance:
    size, is_percentage = parse_number(value)
    if not 0 < size < math.inf:
        raise ModelError(f"tolerance is {shown(value)}. Give a half-width above zero, such as 2 or 0.5%.")
    return Tolerance(0, size / 100) if is_percentage else Tolerance(size, 0)


def parse_number(value: object) -> tuple[float, bool]:
    text = str(float(value)) if isinstance(value, Real) else str(value).strip()
    try:
        return float(text.removesuffix("%")), text.endswith("%")
    except ValueError:
        return math.nan, False
