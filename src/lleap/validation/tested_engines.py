"""The engines that take part in a validation, and why any other is left out."""

from lleap.execution.bucket_engines import BUCKET_ENGINES, approximated_features, missing_features
from lleap.execution.context import Execution
from lleap.execution.engines import Engines
from lleap.execution.runner import Task
from lleap.execution.stand_ins import NoStandInError, engine_metrics
from lleap.execution.study import Study
from lleap.mlmc.problem import Job
from lleap.model.errors import ModelError
from lleap.model.metric_kinds import USERS

PAIRED_STREAM = 0
"""The luck of the DES's runs, which every engine shares."""


class TestedEngine:
    """One time-bucket engine. It `converges` if it is known to approach the DES as its bucket shrinks."""

    def __init__(self, name: str, study: Study, engines: Engines) -> None:
        self.name = name
        self.engines = engines
        self.approximated = approximated_features(name, study.model)
        self.converges = not self.approximated and study.hooks is None
        if study.hooks and any(metric.kind == USERS for metric in study.metrics):
            # Only a run shows whether a user's metric has a value on this engine.
            engines.runner.run(Task(Job((engines.buckets().coarsest,), PAIRED_STREAM, range(2)), beside_des=True))


def open_engines(execution: Execution, study: Study) -> tuple[list[TestedEngine], dict[str, str]]:
    """Those that can run the model, and the reason for each that cannot."""
    all_tested, left_out = [], {}
    for name in BUCKET_ENGINES:
        if missing := missing_features(name, study.model, engine_metrics(study)):
            left_out[name] = f"It lacks what this model uses: {'; '.join(missing)}."
            continue
        try:
            all_tested.append(TestedEngine(name, study, execution.engines(study, name, with_des=False)))
        except NoStandInError as reason:
            left_out[name] = f"{reason}."
    if not all_tested:
        reasons = [f'The engine "{name}" is left out. {reason}' for name, reason in left_out.items()]
        raise ModelError("\n".join([*reasons, "That leaves only the DES, so there is nothing to validate."]))
    return all_tested, left_out
