"""The engines that take part in a validation, and why any other is left out."""

from collections.abc import Callable
from contextlib import ExitStack

from lleap.mlmc.problem import Job
from lleap.model.errors import ModelError
from lleap.model.metrics import USERS
from lleap.studies.bucket_engines import BUCKET_ENGINES, approximated_features, missing_features
from lleap.studies.runner import Task
from lleap.studies.sampler import Engines
from lleap.studies.stand_ins import NoStandInError, engine_metrics
from lleap.studies.study import Study
from lleap.studies.workers.executors import AnyExecutor

PAIRED_STREAM = 0
"""The luck of the DES's runs, which every engine shares."""


class Entrant:
    """One time-bucket engine. It `converges` if it is known to approach the DES as its bucket shrinks."""

    def __init__(self, name: str, study: Study, engines: Engines) -> None:
        self.name = name
        self.engines = engines
        self.approximated = approximated_features(name, study.model)
        self.converges = not self.approximated and study.hooks is None
        if study.hooks and any(metric.kind == USERS for metric in study.metrics):
            # Only a run shows whether a user's metric has a value on this engine.
            engines.runner.run(Task(Job((engines.buckets().coarsest,), PAIRED_STREAM, range(2)), beside_des=True))


def enter_engines(
    study: Study, should_stop: Callable[[], bool], executor: AnyExecutor | None, stack: ExitStack
) -> tuple[list[Entrant], dict[str, str]]:
    """Those that can run the model, which stay open as long as `stack`, and the reason for each that cannot."""
    entrants, left_out = [], {}
    for name in BUCKET_ENGINES:
        if missing := missing_features(name, study.model, engine_metrics(study)):
            left_out[name] = f"It lacks what this model uses: {'; '.join(missing)}."
            continue
        try:
            entrants.append(Entrant(name, study, stack.enter_context(Engines(study, should_stop, name, executor))))
        except NoStandInError as reason:
            left_out[name] = f"{reason}."
    if not entrants:
        reasons = [f'The engine "{name}" is left out. {reason}' for name, reason in left_out.items()]
        raise ModelError("\n".join([*reasons, "That leaves only the DES, so there is nothing to validate."]))
    return entrants, left_out
