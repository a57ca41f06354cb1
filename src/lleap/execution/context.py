"""The set-up that every study shares: its seed, workers, time allowed, progress and stopping."""

import math
import secrets
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import ExitStack
from numbers import Real
from typing import TypedDict

from lleap.analysis.warnings import model_warnings
from lleap.des.support import refuse_unsupported
from lleap.exact.loading import KERNEL
from lleap.execution.engines import Engines
from lleap.execution.results import Status, View
from lleap.execution.stopping import Stopwatch
from lleap.execution.study import ModelSource, Study
from lleap.execution.workers.executors import AnyExecutor, check_executor
from lleap.formats import load
from lleap.model.arguments import positive_number, whole_number
from lleap.model.errors import ModelError, shown
from lleap.model.hooks import Hooks, checked_hooks
from lleap.model.metrics import choose_metrics
from lleap.model.model import Model
from lleap.model.settling import Overrides, knob_values, overridden, settle

_MOST_WORKERS = 1024


class Facts(TypedDict):
    """The fields of every `Result`."""

    status: Status
    seed: int
    seconds: float
    confidence: float
    warnings: tuple[str, ...]
    _study: Study
    _view: View


class Execution(ExitStack):
    """One call of a study, with its options checked. The engines that it opens are closed by its `with` block."""

    def __init__(
        self,
        seed: int | None,
        workers: int | None,
        confidence: float = 0.95,
        progress: Callable[[float], None] | None = None,
        executor: AnyExecutor | None = None,
        hooks: Hooks | None = None,
        max_seconds: float = math.inf,
    ) -> None:
        super().__init__()
        self.max_seconds = positive_number("max_seconds", max_seconds, may_be_infinite=True)
        check_executor(executor)
        if progress and not callable(progress):
            raise ModelError(f"progress is {shown(progress)}. Give a function of the share done, such as print.")
        self.progress = progress or (lambda _: None)
        self.stopwatch = Stopwatch(self.max_seconds, may_hang=hooks is not None)
        self._seed = secrets.randbelow(10**9) if seed is None else whole_number("seed", seed, 0, 2**64 - 1)
        self._workers = _cores() if workers is None else whole_number("workers", workers, 1, _MOST_WORKERS)
        self._seed_is_drawn, self._confidence = seed is None, _confidence(confidence)
        self._executor, self._hooks = executor, hooks

    def study(
        self,
        source: ModelSource,
        metrics: str | Sequence[str] | None = None,
        overrides: Overrides | None = None,
        needed: Sequence[str] = (),
    ) -> Study:
        """Load, check and settle a model, and choose its metrics. The `needed` ones are added to those."""
        written = overridden(source if isinstance(source, Model) else load(source), overrides)
        model = settle(written)
        hooks = checked_hooks(self._hooks, model)
        users, priced = hooks.metrics if hooks else (), bool(hooks and hooks.cost)
        chosen = choose_metrics(model, _names(metrics), users, priced=priced)
        if needed:
            chosen = choose_metrics(model, [*(metric.name for metric in chosen), *needed], users)
        refuse_unsupported(model, chosen)
        warnings = tuple(model_warnings(written, chosen, hooked=hooks is not None))
        options = self._seed, self._workers, self._confidence
        return Study(model, chosen, *options, warnings, hooks, knob_values(written), self._seed_is_drawn)

    def engines(self, study: Study, engine: str | None, *, with_des: bool = True) -> Engines:
        """Build and compile the DES and the bucket `engine`, so that the stopwatch times the runs alone."""
        if with_des and study.is_exact and study.random:
            KERNEL.prepare()  # first, so that two kernels are compiled side by side
        engines = self.enter_context(Engines(study, self.stopwatch.should_stop, engine, self._executor))
        for runner in engines.runner.scenarios if with_des else ():
            runner.truth.prepare()
        return engines

    def facts(self, study: Study, view: View, status: Status, warnings: Iterable[str]) -> Facts:
        return Facts(
            status=status,
            seed=study.seed,
            seconds=self.stopwatch.seconds,
            confidence=study.confidence,
            warnings=tuple(warnings),
            _study=study,
            _view=view,
        )


def _names(metrics: object) -> list[str]:
    if metrics is None or isinstance(metrics, str):
        return [] if metrics is None else [metrics]
    names = list(metrics) if isinstance(metrics, Iterable) else [metrics]
    if any(map(callable, metrics.values() if isinstance(metrics, Mapping) else names)):
        raise ModelError('metrics holds a function. Give it as hooks=lleap.Hooks(metrics={"name": function}).')
    if not all(isinstance(name, str) for name in names):
        raise ModelError(f'metrics is {shown(metrics)}. Give a name or a list of names, such as ["fill_rate"].')
    return list(map(str, names))


def _confidence(given: object) -> float:
    if not isinstance(given, Real) or not 0.5 <= float(given) < 1:
        raise ModelError(f"confidence is {shown(given)}. Give a share from 0.5 to below 1, such as 0.95.")
    return float(given)


def _cores() -> int:
    from loky import cpu_count  # unlike the standard one, it heeds a container's limits

    return int(cpu_count())
