"""The engines that take part in a validation, and why any other is left out."""

from collections.abc import Callable
from contextlib import ExitStack

import numpy as np

from lleap.mlmc.problem import Floats, Job
from lleap.model.errors import ModelError
from lleap.model.metrics import USERS
from lleap.studies.bucket_engines import BUCKET_ENGINES, approximated_features, missing_features
from lleap.studies.sampler import Engines
from lleap.studies.stand_ins import NoStandInError, engine_metrics
from lleap.studies.study import Study

PAIRED_STREAM = 0
"""The luck of the DES's runs, which every engine shares."""


class Entrant:
    """One time-bucket engine. It `converges` if it is known to approach the DES as its bucket shrinks."""

    def __init__(self, name: str, study: Study, engines: Engines, should_stop: Callable[[], bool]) -> None:
        self.name = name
        self.engines = engines
        self.approximated = approximated_features(name, study.model)
        self.converges = not self.approximated and study.hooks is None
        self._should_stop = should_stop
        self._run_coupled = engines.coupled.run_coupled
        if study.hooks and any(metric.kind == USERS for metric in study.metrics):
            # Only a run shows whether a user's metric has a value on this engine.
            trial = engines.replications(Job((), PAIRED_STREAM, range(2)))
            self._run_coupled(trial, [engines.buckets().coarsest], True, lambda: False)

    def run_beside_des(self, job: Job) -> Floats | None:
        """With the DES's luck but without its runs. Shaped (rungs, runs, metrics), or None if told to stop."""
        found = self._run_coupled(self.engines.replications(job), job.rungs, True, self._should_stop)
        return None if found is None else np.array([leaps.values for leaps in found])


def enter_engines(
    study: Study, should_stop: Callable[[], bool], stack: ExitStack
) -> tuple[list[Entrant], dict[str, str]]:
    """Those that can run the model, which stay open as long as `stack`, and the reason for each that cannot."""
    entrants, left_out = [], {}
    for name in BUCKET_ENGINES:
        if missing := missing_features(name, study.model, engine_metrics(study)):
            left_out[name] = f"It lacks what this model uses: {'; '.join(missing)}."
            continue
        try:
            entrants.append(Entrant(name, study, stack.enter_context(Engines(study, should_stop, name)), should_stop))
        except NoStandInError as reason:
            left_out[name] = f"{reason}."
    if not entrants:
        reasons = [f'The engine "{name}" is left out. {reason}' for name, reason in left_out.items()]
        raise ModelError("\n".join([*reasons, "That leaves only the DES, so there is nothing to validate."]))
    return entrants, left_out
