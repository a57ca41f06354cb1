"""What every study starts from: a settled model, its metrics, and options that have been checked."""

import os
import secrets
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from numbers import Integral, Real
from typing import Any, TypeAlias

from lleap.formats import load
from lleap.model.errors import ModelError, shown, suggestion
from lleap.model.hooks import Hooks, checked_hooks, hook_labels
from lleap.model.metrics import Metric, choose_metrics
from lleap.model.network import Model
from lleap.model.parameters import is_random, knob_values, overridden, settle
from lleap.model.values import Number
from lleap.model.warnings import model_warnings

ModelSource: TypeAlias = Model | str | os.PathLike[str]

_MOST_WORKERS = 1024
_MOST_LABELS = 5


@dataclass(frozen=True)
class Study:
    """`timed` lists the time-to metrics, by their places in `metrics`. `knobs` are for the hooks to read.

    `others` are scenarios to run beside this one with the same luck. Their quantities follow its own.
    """

    model: Model
    metrics: tuple[Metric, ...]
    timed: list[int]
    seed: int
    workers: int
    confidence: float
    warnings: tuple[str, ...]
    hooks: Hooks | None = None
    knobs: Mapping[str, Number] = field(default_factory=dict)
    seed_is_drawn: bool = False
    others: tuple["Study", ...] = ()

    @property
    def scenarios(self) -> tuple["Study", ...]:
        return self, *self.others

    @property
    def quantities(self) -> int:
        """The metrics, then for each time-to metric whether it was never reached."""
        return len(self.metrics) + len(self.timed)

    @property
    def random(self) -> bool:
        """Whether runs may differ. There is no telling what a user's function does."""
        return self.hooks is not None or any(is_random(each.model) for each in self.scenarios)


def prepare(
    source: ModelSource,
    metrics: str | Sequence[str] | None,
    overrides: Mapping[str, Any] | None,
    seed: int | None,
    workers: int | None,
    confidence: float,
    hooks: Hooks | None = None,
    needed: Sequence[str] = (),
) -> Study:
    """The `needed` metrics are added to the others."""
    if not isinstance(confidence, Real) or not 0.5 <= confidence < 1:
        raise ModelError(f"confidence is {shown(confidence)}. Give a share from 0.5 to below 1, such as 0.95.")
    drawn = seed is None
    seed = secrets.randbelow(10**9) if drawn else whole_number("seed", seed, 0, 2**64 - 1)
    workers = _cores() if workers is None else whole_number("workers", workers, 1, _MOST_WORKERS)
    written = overridden(source if isinstance(source, Model) else load(source), overrides)
    model = settle(written)
    hooks = checked_hooks(hooks, model)
    users, priced = hooks.metrics if hooks else (), bool(hooks and hooks.cost)
    chosen = choose_metrics(model, _names(metrics), users, priced=priced)
    if needed:
        chosen = choose_metrics(model, [*(metric.name for metric in chosen), *needed], users)
    timed = [index for index, metric in enumerate(chosen) if metric.count is not None]
    warnings = tuple(model_warnings(written, chosen, hooked=hooks is not None))
    return Study(model, chosen, timed, seed, workers, float(confidence), warnings, hooks, knob_values(written), drawn)


def _names(metrics: object) -> list[str]:
    if metrics is None or isinstance(metrics, str):
        return [] if metrics is None else [metrics]
    names = list(metrics) if isinstance(metrics, Iterable) else [metrics]
    if any(map(callable, metrics.values() if isinstance(metrics, Mapping) else names)):
        raise ModelError('metrics holds a function. Give it as hooks=lleap.Hooks(metrics={"name": function}).')
    if not all(isinstance(name, str) for name in names):
        raise ModelError(f'metrics is {shown(metrics)}. Give a name or a list of names, such as ["fill_rate"].')
    return list(map(str, names))


def refuse_hooks(study: Study, subject: str, remedy: str) -> None:
    """For work that would leave the hooks out."""
    if study.hooks is not None:
        labels = hook_labels(study.hooks)
        more = f" and {len(labels) - _MOST_LABELS:,} more" if len(labels) > _MOST_LABELS else ""
        raise ModelError(
            f"Only the DES calls hooks, so {subject} would leave out {', '.join(labels[:_MOST_LABELS])}{more}. {remedy}"
        )


def whole_number(option: str, value: object, lowest: int, highest: int) -> int:
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    if isinstance(value, bool) or not isinstance(value, Integral) or not lowest <= int(value) <= highest:
        raise ModelError(f"{option} is {shown(value)}. Give a whole number from {lowest} to {highest:,}.")
    return int(value)


def reporter(progress: Callable[[float], None] | None) -> Callable[[float], None]:
    if progress and not callable(progress):
        raise ModelError(f"progress is {shown(progress)}. Give a function of the share done, such as print.")
    return progress or (lambda _: None)


def one_of(option: str, value: object, choices: Sequence[str]) -> None:
    if value not in choices:
        raise ModelError(f"{option} is {shown(value)}, which is not known. {suggestion(str(value), choices)}")


def _cores() -> int:
    from loky import cpu_count  # unlike the standard one, it heeds a container's limits

    return int(cpu_count())
