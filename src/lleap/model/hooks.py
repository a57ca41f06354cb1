"""Hooks: users' Python functions in place of a model's values. They are kept apart from it, so it stays data."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, fields
from typing import TYPE_CHECKING, Any, Protocol

from lleap.model.errors import ModelError, one_per_line, shown, suggestion
from lleap.model.metrics import is_built_in
from lleap.model.model import Model
from lleap.model.reading import FrozenMap, read_text

if TYPE_CHECKING:
    import numpy as np
    import pandas as pd


class State(Protocol):
    """The network at the moment of a call. It is read-only, and holds only until the hook returns."""

    @property
    def time(self) -> float:
        """The clock, from 0."""

    @property
    def name(self) -> str:
        """The process or the part that this hook was given for."""

    @property
    def plain(self) -> float:
        """What the model would use now without the hook. Returning it changes nothing."""

    @property
    def lot(self) -> int:
        """The runs in the lot that is being timed or priced; 0 in an ordering rule."""

    @property
    def stock(self) -> Mapping[str, int]:
        """For each part, the units on hand, claimed or not."""

    @property
    def position(self) -> Mapping[str, int]:
        """For each part, its stock and what is on order, less the open claims."""

    @property
    def backlog(self) -> Mapping[str, int]:
        """For each part, the units that demands and ordered runs claim beyond its stock."""

    @property
    def waiting(self) -> Mapping[str, int]:
        """For each process, the runs that are ordered and have not started."""

    @property
    def under_way(self) -> Mapping[str, int]:
        """For each process, the runs that have started and have not arrived."""

    @property
    def parameters(self) -> Mapping[str, float]:
        """The value of each parameter in this run."""

    @property
    def rng(self) -> np.random.Generator:
        """This hook's own random numbers in this run. They follow from the seed, and move no other draw."""

    @property
    def memory(self) -> dict[str, Any]:
        """For hooks to keep what they like. All hooks share it, and each run begins with it empty."""


class Run(Protocol):
    """One finished run of the simulation, as a user's metric sees it."""

    def metric(self, name: str) -> float:
        """Any built-in metric, whether or not the study reports it."""

    def trace(self) -> pd.DataFrame:
        """Stock, backlog and starts from time 0, in the columns time, kind, name and value."""

    @property
    def parameters(self) -> Mapping[str, float]:
        """The value of each parameter in this run."""

    @property
    def memory(self) -> Mapping[str, Any]:
        """What the hooks left in `State.memory`."""


@dataclass(frozen=True, kw_only=True)
class Hooks:
    """Functions for the DES to call, each under the name of what it concerns.

    `lead_time` and `cost` replace those fields of a process, for each lot. `order` gives the units to order of
    a part whenever its policy reviews. `metrics` adds metrics under names of your own.
    """

    lead_time: Mapping[str, Callable[[State], float]] = field(default_factory=dict)
    cost: Mapping[str, Callable[[State], float]] = field(default_factory=dict)
    order: Mapping[str, Callable[[State], float]] = field(default_factory=dict)
    metrics: Mapping[str, Callable[[Run], float]] = field(default_factory=dict)

    def __post_init__(self) -> None:
        for kind in fields(self):
            object.__setattr__(self, kind.name, _read_functions(kind.name, getattr(self, kind.name)))


def hook_label(kind: str, name: str) -> str:
    """A hook as messages name it."""
    return f"hooks.{kind}[{shown(name)}]"


def hook_labels(hooks: Hooks) -> list[str]:
    return [hook_label(kind.name, name) for kind in fields(hooks) for name in getattr(hooks, kind.name)]


def checked_hooks(hooks: object, model: Model) -> Hooks | None:
    """None if there is nothing to call. Raises `ModelError` unless the hooks fit the model."""
    if hooks is None:
        return None
    if not isinstance(hooks, Hooks):
        raise ModelError(f'hooks is {shown(hooks)}. Give lleap.Hooks, such as Hooks(lead_time={{"ship": function}}).')
    if problems := list(_misfits(hooks, model)):
        raise ModelError(one_per_line(problems))
    return hooks if hook_labels(hooks) else None


def _read_functions(kind: str, given: object) -> Mapping[str, Any]:
    if not isinstance(given, Mapping):
        raise ModelError(f'hooks.{kind} is {shown(given)}. Give a mapping such as {{"name": function}}.')
    for name, function in given.items():
        if not isinstance(name, str) or not name:
            raise ModelError(f"A name in hooks.{kind} is {shown(name)}. Give the name as text.")
        if not callable(function):
            raise ModelError(f"{hook_label(kind, name)} is {shown(function)}. Give a function of one argument.")
    return FrozenMap({read_text(name): function for name, function in given.items()})


def _misfits(hooks: Hooks, model: Model) -> Iterator[str]:
    for kind, noun, known in (
        ("lead_time", "process", model.processes),
        ("cost", "process", model.processes),
        ("order", "part", model.parts),
    ):
        for name in (name for name in getattr(hooks, kind) if name not in known):
            yield f"hooks.{kind} names {shown(name)}, which is not a {noun}. {suggestion(name, known)}"
    for name in hooks.order:
        if name in model.parts and model.parts[name].policy is None:
            yield (
                f"hooks.order names {shown(name)}, which has no policy to say when it is reviewed and who supplies "
                'it. Give it the policy nearest to your rule, or "to_order".'
            )
    for name in filter(is_built_in, hooks.metrics):
        yield f"hooks.metrics names {shown(name)}, which is kept for a built-in metric. Choose another name."
