"""Saving an estimate to a file as it runs, and resuming it."""

import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace

from lleap.execution.attempt import Attempt, Strategy
from lleap.execution.engines import Engines
from lleap.execution.fingerprints import code_fingerprint
from lleap.execution.identity import Identity, differences, identify
from lleap.execution.stand_ins import NoStandInError
from lleap.execution.study import Study
from lleap.formats.checkpoint_file import CheckpointFile
from lleap.mlmc.estimator import Estimator
from lleap.mlmc.problem import Goal, Job, Risk
from lleap.mlmc.records import Record
from lleap.mlmc.state import EstimatorState, Probe
from lleap.model.errors import ModelError

_MOST_DIFFERENCES = 5
_WRITING_SHARE = 0.1  # of the time, which only a slow disk or a large cluster comes to
_WRITING_ALLOWANCE = 0.05  # seconds, for the tiny batches with which a study begins


class Checkpoint:
    """An open checkpoint, refused if it is of another study. A seed or `truth` left open is taken from the file.

    The last of the `attempts` is the current one. The others cannot or should not be continued.
    """

    def __init__(
        self,
        file: CheckpointFile,
        stored: Record | None,
        study: Study,
        truth: str | None,
        method: str,
        engine: str,
        risks: Sequence[Risk],
    ) -> None:
        self._file = file
        with self._reading():
            before = Identity(**stored["study"]) if stored else None
        self.study = replace(study, seed=before.seed) if before and study.seed_is_drawn else study
        # The time allowed is for one sitting, and must not decide what the whole study is.
        self.truth = truth or (before.truth if before else "des")
        self._identity = identify(self.study, self.truth, method, engine, risks)
        if before and (found := differences(before, self._identity)):
            raise self._another_study(found)
        with self._reading():
            self._same_code = bool(stored and stored["code"] == code_fingerprint())
            self.attempts = [Attempt.read(each, study.columns) for each in stored["attempts"]] if stored else []
        self.stored_runs = sum(attempt.state.runs for attempt in self.attempts)
        self._failure: OSError | None = None
        self._opened = time.perf_counter()
        self._writing = 0.0

    def take_up(self, engines: Engines, goal: Goal, plan: Strategy) -> Attempt:
        """Resume the stored attempt, or start one on new random streams. Fails if the file cannot be written."""
        last = self.attempts[-1] if self.attempts else None
        if last is None:
            self.attempts.append(Attempt(plan))
        elif last.averages_ratios or not self._can_continue(last, engines):
            self.attempts.append(Attempt(plan, EstimatorState(next_stream=last.state.next_stream)))
        else:
            engines.des = last.des
            if Estimator(engines, goal, state=last.state).has_outgrown_its_ladder():
                last.outgrown = True
                state = EstimatorState(next_stream=last.state.next_stream, pilot=last.state.pilot)
                self.attempts.append(Attempt(last.plan, state, replace(last.des)))
        self.save()
        if self._failure:
            raise self._file.unwritable(self._failure.strerror)
        return self.attempts[-1]

    def after_batch(self) -> None:
        if self._writing <= _WRITING_ALLOWANCE + _WRITING_SHARE * (time.perf_counter() - self._opened):
            self.save()

    def save(self) -> None:
        """A failure is only noted, as the answer matters more than the file, and a later write may succeed."""
        started = time.perf_counter()
        attempts = [attempt.record() for attempt in self.attempts]
        try:
            self._file.write({"study": vars(self._identity), "code": code_fingerprint(), "attempts": attempts})
            self._failure = None
        except OSError as error:
            self._failure = error
        self._writing += time.perf_counter() - started

    def warnings(self) -> list[str]:
        if self._failure is None:
            return []
        return [
            f"The checkpoint {self._file.name} could not be written to the end: {self._failure.strerror}. "
            "It holds an earlier state, which can be resumed. This answer is whole."
        ]

    def _can_continue(self, attempt: Attempt, engines: Engines) -> bool:
        hooked = self.study.hooks is not None
        if self._same_code and not hooked:
            return True
        state = attempt.state
        buckets = [rung for level in state.levels for rung in level.rungs if rung]
        if not engines.can_run([*buckets, *(state.pilot.buckets if state.pilot else ())]):
            return False
        changed = next((probe for probe in state.probes if _has_changed(probe, engines)), None)
        if changed is None or not self._same_code:
            return changed is None
        if _is_repeatable(changed.job, engines):
            raise self._another_study(["the hooks give other results for the same runs"])
        return True  # they draw random numbers of their own, so the probes tell nothing

    def _another_study(self, found: list[str]) -> ModelError:
        more = f"; and {len(found) - _MOST_DIFFERENCES} more" if len(found) > _MOST_DIFFERENCES else ""
        return ModelError(
            f"The checkpoint {self._file.name} is of another study: {'; '.join(found[:_MOST_DIFFERENCES])}{more}. "
            "Undo that to resume it, or name another file to start afresh."
        )

    @contextmanager
    def _reading(self) -> Iterator[None]:
        try:
            yield
        except (LookupError, TypeError, ValueError):
            raise self._file.damaged() from None


def _has_changed(probe: Probe, engines: Engines) -> bool:
    try:
        return not probe.matches(engines.sample(probe.job))
    except NoStandInError:
        return True


def _is_repeatable(job: Job, engines: Engines) -> bool:
    try:
        return Probe.of(job, engines.sample(job)).matches(engines.sample(job))
    except NoStandInError:
        return True
