"""`Study`: the checked model, metrics and options that every study starts from."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property
from typing import Literal, TypeAlias

from lleap.analysis.chances.sources import ChanceSource, sources_of
from lleap.analysis.chances.stated import StatedRisks
from lleap.exact.support import missing_features
from lleap.execution.columns import Columns
from lleap.mlmc.problem import Job
from lleap.model.errors import ModelError
from lleap.model.hooks import Hooks, hook_labels
from lleap.model.laws import Number
from lleap.model.metrics import Metric
from lleap.model.model import Model
from lleap.model.settling import has_chance_within, is_random
from lleap.sampling.replications import Replications, draw_replications

ModelSource: TypeAlias = Model | str | os.PathLike[str]

_MOST_LABELS = 5


@dataclass(frozen=True)
class Study:
    """A settled model with its metrics and options. `knobs` are the constants that settling took out, for hooks.

    `others` are scenarios to run with common random numbers, and `slot` is the width that they all share. Given a
    `template`, engines are built on that in place of the model, and so serve any values of the parameters that it
    leaves free. `free_values` are this study's.
    """

    model: Model
    metrics: tuple[Metric, ...]
    seed: int
    workers: int
    confidence: float
    warnings: tuple[str, ...]
    hooks: Hooks | None = None
    knobs: Mapping[str, Number] = field(default_factory=dict)
    seed_is_drawn: bool = False
    others: tuple["Study", ...] = ()
    slot: Fraction | None = None
    template: Model | None = None
    free_values: Mapping[str, float] = field(default_factory=dict)
    truth_engine: Literal["des", "exact"] | None = None  # None for whichever answers sooner

    @cached_property
    def is_exact(self) -> bool:
        """Whether the ground truth's runs are the exact engine's, though SimPy may stand in for it."""
        if self.truth_engine == "des" or self.hooks is not None:
            return False
        return not any(missing_features(each.engine_model, each.metrics) for each in self.scenarios)

    def on(self, truth_engine: Literal["des", "exact"] | None) -> "Study":
        return replace(self, truth_engine=truth_engine, others=tuple(each.on(truth_engine) for each in self.others))

    @property
    def metric_names(self) -> list[str]:
        return [metric.name for metric in self.metrics]

    @cached_property
    def columns(self) -> Columns:
        return Columns(self.metrics)

    @cached_property
    def sources(self) -> list[ChanceSource]:
        return sources_of(self.model)

    @cached_property
    def stated_risks(self) -> StatedRisks:
        return StatedRisks(self.model, self.sources, self.is_exact)

    @property
    def timed(self) -> list[int]:
        """The places of the time-to metrics."""
        return self.columns.timed

    @property
    def engine_model(self) -> Model:
        return self.model if self.template is None else self.template

    @property
    def scenarios(self) -> tuple["Study", ...]:
        return self, *self.others

    @property
    def quantities(self) -> int:
        """How many numbers a run gives."""
        return self.columns.width

    @cached_property
    def random(self) -> bool:
        """Whether runs may differ. There is no telling what a user's function does."""
        return self.hooks is not None or any(is_random(each.model) for each in self.scenarios)

    def replications(self, job: Job, redrawn: range = range(0)) -> Replications:
        """The luck of a job's runs, each with a row of values for the parameters of `engine_model`."""
        drawn = draw_replications(self.model, self.seed, job.stream, job.blocks, job.points, redrawn)
        return drawn.with_constants(self.free_values) if self.free_values else drawn

    def compile_draws(self) -> None:
        """Compile the DES's random draws, if it makes any."""
        if any(has_chance_within(each.model) for each in self.scenarios):
            from lleap.sampling.des_draws import prepare_draws

            prepare_draws()


def refuse_hooks(study: Study, subject: str, remedy: str) -> None:
    if study.hooks is not None:
        labels = hook_labels(study.hooks)
        more = f" and {len(labels) - _MOST_LABELS:,} more" if len(labels) > _MOST_LABELS else ""
        raise ModelError(
            f"Only the DES calls hooks, so {subject} would leave out {', '.join(labels[:_MOST_LABELS])}{more}. {remedy}"
        )
