"""A stress test's steps: the baseline, each loss, a DES check of the worst, and the longest outages."""

import math
from collections.abc import Callable
from contextlib import suppress
from functools import partial

import numpy as np

from lleap.analysis.rare_events import runs_for_rare_risks
from lleap.execution.engines import Engines
from lleap.execution.requirements import Requirement
from lleap.execution.results import Figure
from lleap.execution.single_bucket import ChosenBucket
from lleap.execution.study import Study
from lleap.execution.tolerance import Tolerance
from lleap.mlmc.level import LEAST_RUNS, LevelRuns
from lleap.model.replication import Stopped
from lleap.studies.stress.question import StressQuestion
from lleap.studies.stress.survival import Margin, longest_outage
from lleap.studies.stress.trials import Down, OutageTrials, TrialMeans

_CONFIRMED = 3
_URGENT = 10  # the losses that are narrowed before the longest outages are sought
_SEARCH = 10.0  # nominal seconds for all the longest outages, if that allows more than the fewest runs
_LENGTHS = 8  # that a search tries, about
_MOST_SEARCH_RUNS = 4096
_MOST_AT_ONCE = 2**16
_FINEST_STEP = 1 / 300  # of the time from the start to the horizon


class StressTest:
    """Runs the steps. Findings are kept in its fields, by process index, so that it may stop at any point."""

    def __init__(
        self, study: Study, engines: Engines, rung: ChosenBucket, question: StressQuestion, tolerance: Tolerance
    ) -> None:
        self._study = study
        self._engines = engines
        self._rung = rung
        self._question = question
        self._tolerance = tolerance
        self._trials = OutageTrials(study, engines, rung.bucket)
        self._fewest = max(LEAST_RUNS, runs_for_rare_risks(study.model)[0]) if study.random else 1
        self._levels: dict[int, LevelRuns] = {}
        self.normal: TrialMeans | None = None
        self.changes: dict[int, TrialMeans] = {}
        self.confirmed: dict[int, TrialMeans] = {}
        self.longest: dict[int, Figure] = {}

    @property
    def requirement(self) -> Requirement:
        question = self._question
        return question.requirement(self._study.metrics, self.normal.value[question.ranking] if self.normal else np.nan)

    def ranked(self) -> list[int]:
        """The processes that have been tried, the worst first."""
        sign = 1 if self._question.best_when_high else -1
        return sorted(self.changes, key=lambda process: sign * self.changes[process].value[self._question.ranking])

    def unreached(self, change: TrialMeans | None = None) -> float:
        """The share of runs that never meet the required metric, if that is a time."""
        study, metric = self._study, self._question.required
        if metric not in study.timed:
            return 0.0
        column = len(study.metrics) + study.timed.index(metric)
        return sum(float(found.value[column]) for found in (self.normal, change) if found)

    def follow(self, report: Callable[[float], None]) -> bool:
        """Run the steps, and return whether all ended."""
        processes = range(len(self._study.model.processes))
        with suppress(Stopped):
            self._find_normal()
            for process in processes:  # a first look at all comes before a close one at any
                self._try(process, self._fewest)
                report(0.2 * process / len(processes))
            self._narrow(self.ranked()[:_URGENT])
            for process in self.ranked()[:_CONFIRMED] if self._rung.des_runs else ():
                down = Down(process, self._question.outage)
                self.confirmed[process] = self._trials.anchored_change(self._levels[process], down, self._rung.des_runs)
            for done, process in enumerate(self.ranked()):
                report(0.4 + 0.5 * done / len(processes))
                self.longest[process] = self._search(process)
            self._narrow(self.ranked())
            return True
        return False

    def _find_normal(self) -> None:
        """The DES's correction is left out of the tolerance, as more runs of the leap could not narrow it."""
        level = self._trials.normal(None, self._fewest)
        self.normal = self._trials.found(level)
        while self._is_wide(self.normal, self._question.required):
            self.normal = self._trials.found(self._trials.normal(level, _more(level.runs)))
        if (paired := self._rung.paired) is not None:
            self.normal = self._trials.anchored_normal(level, paired)

    def _narrow(self, processes: list[int]) -> None:
        for process in processes:
            while self._is_wide(found := self.changes[process], self._question.ranking):
                self._try(process, _more(found.runs))

    def _is_wide(self, found: TrialMeans, metric: int) -> bool:
        """A share is of the normal level, or of the change if that is larger, as when nothing is normally lost."""
        assert self.normal is not None
        size = max(abs(self.normal.value[metric]), abs(found.value[metric]))
        wanted = self._tolerance.absolute + self._tolerance.relative * size
        return bool(0 < wanted < found.reach[metric])

    def _try(self, process: int, runs: int) -> None:
        self._levels[process] = self._trials.change(
            Down(process, self._question.outage), self._levels.get(process), runs
        )
        self.changes[process] = self._trials.found(self._levels[process])

    def _search(self, process: int) -> Figure:
        question, processes = self._question, len(self._study.model.processes)
        affordable = _SEARCH / (_LENGTHS * processes * self._engines.cost([self._rung.bucket]))
        runs = max(int(min(affordable, self.changes[process].runs * 4, _MOST_SEARCH_RUNS)), self._fewest)
        runs = 1 << runs.bit_length() - 1 if runs > 2 * self._fewest else runs  # so that processes share normal runs
        known = {0.0: self._margin(None), question.outage: self._margin(self.changes[process])}
        measure = partial(self._margin_after, process, runs if self._study.random else 1)
        step = max(self._rung.bucket, 2.0 ** math.floor(math.log2(_FINEST_STEP * question.most)))
        return longest_outage(known, measure, question.most, step)

    def _margin_after(self, process: int, runs: int, length: float) -> Margin:
        return self._margin(self._trials.found(self._trials.change(Down(process, length), None, runs)))

    def _margin(self, change: TrialMeans | None) -> Margin:
        assert self.normal is not None
        metric = self._question.required
        value, reach = (change.value[metric], change.reach[metric]) if change else (0.0, 0.0)
        margin = self.requirement.margin(self.normal.value[metric] + value)
        if self.requirement.is_missed(self.unreached(change)):
            return Margin(-abs(float(margin)) or -1.0, 0.0)
        return Margin(float(margin), float(np.hypot(self.normal.reach[metric], reach)))


def _more(runs: int) -> int:
    return runs + min(runs, _MOST_AT_ONCE)
