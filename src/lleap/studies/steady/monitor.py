"""The stopping rule of the long run."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from lleap.arrays import Floats
from lleap.execution.tolerance import Tolerance
from lleap.model.replication import Stopped
from lleap.studies.steady.batches import batch_means
from lleap.studies.steady.cycles import Cycles
from lleap.studies.steady.drift import Drift
from lleap.studies.steady.long_run import LongRun
from lleap.studies.steady.question import SteadyQuestion
from lleap.studies.steady.rare_draws import RareDraws
from lleap.studies.steady.ratios import Averages, Ledger
from lleap.studies.steady.results import Method

_MOST_LOOKS = 1024
_FIRST_GAP = 1 / 4096  # of the time before which the run is not expected to end
_GROWTH = 1.15  # of the run, from one verdict to the next
_LEAST_WORK = 200_000  # orders, lots and their inputs
_WORK_IN_AN_EVENT = 4  # more than is usual, so that the first verdict comes early
_AMPLE = 1000  # times the least time, for a model in which little happens
_FAR_WITHIN = 0.1  # of the tolerance


class Finding(NamedTuple):
    averages: Averages
    method: Method
    warmup: float


class Monitor:
    """Watches the run and ends it, by simulated time and counted work only, so that a seed gives one answer."""

    def __init__(
        self, question: SteadyQuestion, run: LongRun, cycles: Cycles | None, tolerances: Sequence[Tolerance]
    ) -> None:
        self.drift = Drift(question)
        self.endless: list[str] = []
        self.has_converged = self.has_met_horizon = False
        self._question = question
        self._run = run
        self._cycles = cycles
        self._absolute, self._relative = np.array(tolerances, float).T
        self._looks = Ledger(_MOST_LOOKS, 1 + run.width)
        self._rare = RareDraws(question.study.model)
        self._next_verdict = 0.0

    def follow(self, report: Callable[[float], None]) -> None:
        run, looks, least_time = self._run, self._looks, self._question.least_time
        gap = _FIRST_GAP * float(np.clip(_LEAST_WORK * run.gap / _WORK_IN_AN_EVENT, least_time, _AMPLE * least_time))
        with suppress(Stopped):
            while (time := len(looks) * looks.stride * gap) < run.horizon:
                while run.step_towards(time):
                    self._keep_up()
                looks.add(np.concatenate([[time], run.figures()])[None])
                if time >= self._next_verdict and len(looks) > _MOST_LOOKS // 2 and self._is_over(report):
                    return
            self.has_met_horizon = True

    def finding(self, *, may_fall_back: bool) -> Finding | None:
        """The estimate by cycles, or by batch means if there will be none or it `may_fall_back`."""
        confidence = self._question.study.confidence
        self._keep_up()
        if (cycles := self._cycles) and not cycles.has_given_up:
            if cycles.method and (averages := cycles.averages(confidence)):
                return Finding(averages, cycles.method, cycles.began)
            if not may_fall_back:
                return None
        found = batch_means(*self.history(), self._question.start, confidence)
        return found and Finding(found[0], "batch_means", found[1])

    def history(self) -> tuple[Floats, Floats]:
        """The times of the looks, and the totals then."""
        rows = self._looks.rows[:, : self._first_level].copy()
        return rows[:, 0], rows[:, 1:]

    def too_few_draws(self) -> list[str]:
        return self._rare.unmet(self._run.counts())

    def doubtful(self, averages: Averages) -> np.ndarray:
        """Which intervals are unsound. If deterministic, or far within the tolerance, a rough one will do."""
        is_ample = averages.half_width <= _FAR_WITHIN * self._wanted(averages)
        return np.asarray(~(averages.sound | is_ample) & self._question.study.random)

    @property
    def _first_level(self) -> int:
        return 1 + 2 * len(self._absolute)

    def _keep_up(self) -> None:
        if self._cycles:
            self._cycles.keep_up(self._run.take_log(), self._run.now)

    def _wanted(self, averages: Averages) -> Floats:
        return np.asarray(self._absolute + self._relative * np.abs(averages.value))

    def _is_over(self, report: Callable[[float], None]) -> bool:
        now, least_time = self._run.now, self._question.least_time
        self._next_verdict = _GROWTH * now
        self.endless = self.drift.endless(now, self._looks.rows[:, self._first_level :])
        is_long = now >= least_time and (self._run.work() >= _LEAST_WORK or now >= _AMPLE * least_time)
        if not is_long or self.endless or (found := self.finding(may_fall_back=False)) is None:
            return is_long and bool(self.endless)
        reach, wanted = found.averages.half_width, self._wanted(found.averages)
        report(float(np.min(np.divide(wanted, reach, out=np.ones_like(reach), where=reach > wanted)) ** 2))
        is_sound = not (self.drift.moving or self.too_few_draws() or self.doubtful(found.averages).any())
        self.has_converged = is_sound and bool((reach <= wanted).all())
        return self.has_converged
