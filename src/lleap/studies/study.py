"""What every study starts from: a settled model, its metrics, and options that have been checked."""

import math
import os
import secrets
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from numbers import Integral, Real
from typing import Any, TypeAlias

from lleap.formats import load
from lleap.model.errors import ModelError, shown, suggestion
from lleap.model.metrics import Metric, choose_metrics
from lleap.model.network import Model
from lleap.model.parameters import overridden, settle
from lleap.model.warnings import model_warnings

ModelSource: TypeAlias = Model | str | os.PathLike[str]

_MOST_WORKERS = 1024


@dataclass(frozen=True)
class Study:
    """`timed` lists the time-to metrics, by their places in `metrics`."""

    model: Model
    metrics: tuple[Metric, ...]
    timed: list[int]
    seed: int
    workers: int
    confidence: float
    warnings: tuple[str, ...]


def prepare(
    source: ModelSource,
    metrics: str | Sequence[str] | None,
    overrides: Mapping[str, Any] | None,
    seed: int | None,
    workers: int | None,
    confidence: float,
) -> Study:
    if not isinstance(confidence, Real) or not 0.5 <= confidence < 1:
        raise ModelError(f"confidence is {shown(confidence)}. Give a share from 0.5 to below 1, such as 0.95.")
    seed = secrets.randbelow(10**9) if seed is None else whole_number("seed", seed, 0, 2**64 - 1)
    workers = _cores() if workers is None else whole_number("workers", workers, 1, _MOST_WORKERS)
    written = overridden(source if isinstance(source, Model) else load(source), overrides)
    model = settle(written)
    chosen = choose_metrics(model, [metrics] if isinstance(metrics, str) else metrics)
    timed = [index for index, metric in enumerate(chosen) if metric.count is not None]
    return Study(model, chosen, timed, seed, workers, float(confidence), tuple(model_warnings(written)))


def whole_number(option: str, value: object, lowest: int, highest: int) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral) or not lowest <= int(value) <= highest:
        raise ModelError(f"{option} is {shown(value)}. Give a whole number from {lowest} to {highest:,}.")
    return int(value)


def positive_number(option: str, value: object, *, may_be_infinite: bool = False) -> float:
    if isinstance(value, Real) and float(value) > 0 and (may_be_infinite or math.isfinite(value)):
        return float(value)
    raise ModelError(f"{option} is {shown(value)}. Give a number above zero.")


def one_of(option: str, value: object, choices: Sequence[str]) -> None:
    if value not in choices:
        raise ModelError(f"{option} is {shown(value)}, which is not known. {suggestion(str(value), choices)}")


def _cores() -> int:
    from loky import cpu_count  # unlike the standard one, it heeds a container's limits

    return int(cpu_count())
