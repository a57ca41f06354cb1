"""The runs of the ground truth, made by the exact engine wherever it can and by SimPy otherwise."""

import threading
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import cached_property
from typing import TYPE_CHECKING, TypeVar

import numpy as np

from lleap.arrays import Floats
from lleap.des.course import DesCourse
from lleap.des.hooked_simulator import HookedSimulator
from lleap.des.simulator import Simulator
from lleap.exact.loading import KERNEL
from lleap.exact.records import TooLongError
from lleap.exact.support import missing_features
from lleap.execution.study import Study
from lleap.model.metrics import Tally
from lleap.model.model import Model
from lleap.model.readout import Readings, readings_of
from lleap.model.replication import Course, Replication, ShouldStop, Stopped
from lleap.sampling.replications import Replications

if TYPE_CHECKING:
    from lleap.exact.engine import ExactCourse, ExactEngine

Found = TypeVar("Found")


class GroundTruth:
    """One scenario's runs, by the study's `truth_engine`. They raise `Stopped` if told to stop. Threads may share it.

    SimPy also takes a run that the exact engine gives up on, since it can be interrupted and says what never ends.
    """

    def __init__(self, study: Study) -> None:
        self._study = study
        self._one_at_a_time = threading.Lock()  # the DES learns what hooks read, and threads would not speed it

    def prepare(self) -> None:
        """Do what should not be timed."""
        if self._study.truth_engine == "exact":
            KERNEL.load()
        elif self._study.is_exact and self._study.random:
            KERNEL.prepare()
        if self._study.is_exact and KERNEL.is_loaded:
            self._exact  # noqa: B018
        else:
            self._study.compile_draws()

    def run_all(self, replications: Replications, should_stop: ShouldStop) -> tuple[Readings, int]:
        """The metrics of each, and the work of all."""
        if should_stop():
            raise Stopped
        if self._study.is_exact and KERNEL.is_loaded:
            with suppress(TooLongError):
                return self._exact.run_all(replications, should_stop)
        runs = [self.run_one(replications[run : run + 1], should_stop) for run in range(len(replications))]
        return readings_of(runs), sum(run.work for run in runs)

    def run_one(
        self, luck: Replications, should_stop: ShouldStop, *, trace: bool = False, observe: bool = False
    ) -> Replication:
        def on_simpy(stop: ShouldStop) -> Replication:
            with self._one_at_a_time:
                run = None if stop() else self._simulator.run(*luck, trace=trace, observe=observe, should_stop=stop)
            if run is None:
                raise Stopped
            return run

        if not self._study.is_exact:
            return on_simpy(should_stop)
        if self._study.truth_engine == "exact":
            KERNEL.load()
        return _on_either(
            lambda: self._exact.run_one(luck, should_stop, trace=trace, observe=observe), on_simpy, should_stop
        )

    @cached_property
    def _simulator(self) -> Simulator:
        study = self._study
        if study.hooks is None:
            return Simulator(study.engine_model, study.metrics, study.slot)
        return HookedSimulator(study.engine_model, study.metrics, study.hooks, study.knobs, study.slot)

    @cached_property
    def _exact(self) -> "ExactEngine":
        from lleap.exact.engine import ExactEngine

        return ExactEngine(self._study.engine_model, self._study.metrics, self._study.slot)


class TruthCourse:
    """A `Course` of the ground truth. `begin` puts it at time 0, with the luck of one replication.

    If the engine changes on the way, the new one repeats the run so far, so the caller sees no difference.
    """

    def __init__(
        self,
        model: Model,
        tallies: Sequence[Tally],
        should_stop: ShouldStop,
        *,
        logged: bool = False,
        most_span: float | None = None,
    ) -> None:
        self._model, self._tallies, self._logged, self._most_span = model, tallies, logged, most_span
        self._should_stop = self._simpy_should_stop = should_stop
        self._is_exact = not missing_features(model, ())

    def begin(self, luck: Replications) -> None:
        self._luck, self._now = luck, -1.0
        self._course: Course | None = None
        self._entries: list[Floats] = []

    def advance(self, until: float) -> None:
        if self._is_exact:
            _on_either(lambda: self._on_exact(until), lambda stop: self._on_simpy(until, stop), self._should_stop)
        else:
            self._on_simpy(until, self._should_stop)

    def tallies(self) -> Floats:
        assert self._course is not None
        return self._course.tallies()

    def work(self) -> int:
        return self._course.work() if self._course else 0

    def take_log(self) -> Floats:
        entries, self._entries = self._entries, []
        return entries[0] if len(entries) == 1 else np.concatenate([np.empty((0, 5)), *entries])

    def _on_exact(self, until: float) -> None:
        if self._course is not self._exact:
            self._exact.begin(self._luck)
            self._take_over(self._exact)
        self._is_exact = False  # for good, should it give up
        self._go_on(until)
        self._is_exact = True

    def _on_simpy(self, until: float, should_stop: ShouldStop) -> None:
        self._simpy_should_stop = should_stop
        if not isinstance(self._course, DesCourse):
            (luck,) = self._luck
            stop = lambda: self._simpy_should_stop()  # noqa: E731  # whichever is given later
            self._take_over(
                DesCourse(self._model, self._tallies, luck, stop, logged=self._logged, most_span=self._most_span)
            )
        self._go_on(until)

    def _take_over(self, course: Course) -> None:
        if self._now >= 0:
            course.advance(self._now)
            course.take_log()
        self._course = course

    def _go_on(self, until: float) -> None:
        assert self._course is not None
        self._course.advance(until)
        self._now = until
        if self._logged:
            self._entries.append(self._course.take_log())

    @cached_property
    def _exact(self) -> "ExactCourse":
        from lleap.exact.engine import ExactCourse

        return ExactCourse(
            self._model, self._tallies, self._should_stop, logged=self._logged, most_span=self._most_span
        )


def _on_either(
    on_exact: Callable[[], Found], on_simpy: Callable[[ShouldStop], Found], should_stop: ShouldStop
) -> Found:
    """SimPy stands in until the kernel is due, and is dropped in mid-run then."""
    if not KERNEL.is_due():
        with KERNEL.waiting(), suppress(Stopped):
            return on_simpy(lambda: should_stop() or KERNEL.is_due())
    if should_stop():
        raise Stopped
    KERNEL.load()
    try:
        return on_exact()
    except TooLongError:
        return on_simpy(should_stop)
