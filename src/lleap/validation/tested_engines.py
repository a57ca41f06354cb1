"""The engines that take part in a validation, and why any other is left out."""

from collections.abc import Iterable, Mapping, Sequence

from lleap.exact import support as exact_support
from lleap.execution.bucket_engines import BUCKET_ENGINES, approximated_features, missing_features
from lleap.execution.context import Execution
from lleap.execution.engines import Engines
from lleap.execution.runner import Task
from lleap.execution.stand_ins import NoStandInError, engine_metrics
from lleap.execution.study import Study
from lleap.mlmc.problem import Job
from lleap.model.arguments import one_of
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


def read_engines(given: object) -> list[str]:
    """The names of the engines to test. None, or an empty list, means all."""
    known = ["exact", *BUCKET_ENGINES]
    names = (
        [] if given is None else list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    )
    for name in names:
        one_of("engine", name, known)
    return [name for name in known if name in names or not names]


def open_engines(execution: Execution, study: Study, names: Sequence[str]) -> tuple[list[TestedEngine], dict[str, str]]:
    """The bucket engines that can run the model, and the reason for each engine that cannot."""
    all_tested, left_out = [], {}
    if "exact" in names and not study.is_exact:
        missing = exact_support.missing_features(study.model, study.metrics)
        left_out["exact"] = "Only SimPy calls hooks." if study.hooks is not None else _lacks(missing)
    for name in (name for name in names if name != "exact"):
        if missing := missing_features(name, study.model, engine_metrics(study)):
            left_out[name] = _lacks(missing)
            continue
        try:
            all_tested.append(TestedEngine(name, study, execution.engines(study, name, with_des=False)))
        except NoStandInError as reason:
            left_out[name] = f"{reason}."
    if len(left_out) == len(names):
        raise ModelError(_nothing_left(left_out))
    return all_tested, left_out


def _lacks(missing: Sequence[str]) -> str:
    return f"It lacks what this model uses: {'; '.join(missing)}."


def _nothing_left(left_out: Mapping[str, str]) -> str:
    reasons = [f'The engine "{name}" is left out. {reason}' for name, reason in left_out.items()]
    return "\n".join([*reasons, "That leaves only the DES, so there is nothing to validate."])
